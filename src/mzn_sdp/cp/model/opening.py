"""Opening a model: taking its solve item out, so that each call can bring its own."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from ...errors import InputError
from ...result import SENSES
from . import printing
from .comparisons import Names, bounds_an_argument, guards
from .data import Interface
from .files import GRAPH_NAME, STOCK_NAME, File, Model
from .flatzinc import FlatModel, Variable
from .source import Edit, Item, apply

#: Solve annotations that do not branch, and so cannot be part of a seq_search.
_NOT_A_SEARCH = re.compile(r"restart_|relax_and_|warm_start|on_restart|goal_hierarchy")

#: Types whose values are not plain integers or Booleans.
_NOT_WHOLE = frozenset({"any", "set", "opt", "tuple", "record"})


@dataclass(frozen=True)
class Opened:
    """A model without a solve item. It declares these names for the calls:

    mzn_sdp_x, mzn_sdp_objective (negated if it is minimised), mzn_sdp_search, and mzn_sdp_own for
    the modeller's other variables.
    With their values known, checking a set takes no search.
    """

    #: The file to include.
    name: str
    texts: dict[str, str]
    interface: Interface
    #: The modeller's data files.
    data: list[str] = field(default_factory=list)
    #: The names of the solve item's annotations that are not part of the search.
    annotations: list[str] = field(default_factory=list)
    #: Whether MiniZinc may decide some comparison of decimals in floating point.
    unguarded: bool = False


def open_model(model: Model, guessing: bool = False, spared: Collection[str] = ()) -> Opened:
    """With `guessing`, it gets the additions that rest on a guess of its types.

    The items at the `spared` places, each a file and a line, get none.
    """
    texts = model.copies()
    searches: list[str] = []
    others: list[str] = []
    names, unguarded = Names.of(model.items), False
    # If the solve item is garbled, MiniZinc will name the line of the syntax error.
    if not _solve_item_is_garbled(model):
        home, solve = _solve_item(model)
        edits = _name_the_parts(solve, model.sense, searches, others)
        for file in model.files:
            own = file.relinks + _output_marks(model, file) + _search_on_integers(file)
            for item in file.kept:
                additions = list(guards(item, names))
                unguarded |= bounds_an_argument(item, names)
                if guessing and not (additions and spared and _is_at(file, item, spared)):
                    own += additions
                else:
                    # In a spared item, one addition was a wrong guess and is no loss.
                    unguarded |= len(additions) > (1 if guessing else 0)
            texts[file.name] = apply(file.text, own + (edits if file is home else []))
    search = f"seq_search([{', '.join(searches)}])"
    variables = _own_variables(model, names) if guessing else "[]"
    includes = (f'include "{name}";\n' for name in (model.entry.name, GRAPH_NAME) if name in texts)
    texts["opened.mzn"] = "".join(includes) + _declarations(variables, search)
    data = [file.name for file in model.data]
    return Opened("opened.mzn", texts, model.interface, data, others, unguarded)


def open_flattened(
    flat: FlatModel, name: str, model: Model, shown: set[Variable] | None = None
) -> Opened:
    """A flattened model in place of its source. Its output has only x and what is `shown`."""
    search = (
        model.own_search and shown is None and printing.search_text(flat)
    ) or "mzn_sdp_by_promise"
    text = printing.model_text(flat, shown or ())
    objective = printing.objective_text(flat) if model.sense else "objective"
    text += f"var int: mzn_sdp_objective :: add_to_output = {objective};\n"
    text += _declarations(printing.own_text(flat), search)
    return Opened(name, {name: text}, Interface({"n", "weight", "edge_cliques", "search_order"}))


def _is_at(file: File, item: Item, places: Collection[str]) -> bool:
    return any(file.place(token) in places for token in item.tokens)


def _declarations(own: str, search: str) -> str:
    return (
        "array[int] of var bool: mzn_sdp_x :: add_to_output = x;\n"
        f"array[int] of var int: mzn_sdp_own :: add_to_output = {own};\n"
        f"ann: mzn_sdp_search = {search};\n"
    )


def _own_variables(model: Model, names: Names) -> str:
    """An array of the modeller's integer and Boolean variables that have no definition."""
    parts = ["[]"]
    for item in model.items if all(item.kind != "type" for item in model.items) else ():
        name = item.declared()
        if name is None or name.text == "x" or not item.declares_variable():
            continue
        kind = {token.text for token in item.tokens if token.start < name.start}
        defined = any(token.text == "=" for token in item.outer)
        if not (defined or kind & _NOT_WHOLE or name.text in names.floats):
            entries = f"array1d({name.text})" if kind & {"array", "list"} else f"[{name.text}]"
            parts.append(f"[mzn_sdp_entry + 0 | mzn_sdp_entry in {entries}]")
    return " ++ ".join(parts)


def _name_the_parts(
    solve: Item, sense: str | None, searches: list[str], others: list[str]
) -> list[Edit]:
    """The item's objective becomes `mzn_sdp_objective`, and each annotation gets a name."""
    edits = [Edit(solve.tokens[0].start, solve.tokens[0].end, "")]
    outer = solve.outer
    for token, following in zip(outer, [*outer[1:], outer[-1]], strict=True):
        separator = "; " if len(edits) > 1 else ""
        if token.text in SENSES:
            declaration = "any: mzn_sdp_objective :: add_to_output ="
            if sense == "satisfy":
                declaration += " 0"
            elif sense:  # The product also turns a Boolean or an enum into an integer.
                declaration += f" {-1 if sense == 'minimize' else 1} * ("
                edits.append(Edit(solve.tokens[-1].end, solve.tokens[-1].end, ")"))
            edits.append(Edit(token.start, token.end, separator + declaration))
            break
        if token.text == "::":
            name = f"mzn_sdp_annotation_{len(edits)}"
            (others if _NOT_A_SEARCH.match(following.text) else searches).append(name)
            edits.append(Edit(token.start, token.end, f"{separator}ann: {name} ="))
    return edits


def _solve_item_is_garbled(model: Model) -> bool:
    """Whether a lost semicolon or bracket hides it, or hides the include that brings it."""
    if any(item.kind == "solve" for item in model.items):
        return False
    signs = {"solve", f'"{STOCK_NAME}"'}
    return any(item.words & signs for item in model.items if item.kind != "include")


def _solve_item(model: Model) -> tuple[File, Item]:
    found = model.solve_items
    if not found or not any("x" in item.words for item in model.items):
        missing = "the variables x" if found else "a solve item"
        raise InputError(
            f"{model.entry.path} lacks {missing}: "
            f'start it with the line include "{STOCK_NAME}"; or edit a copy of that file'
        )
    file, item = found[0]
    place = file.place(item.tokens[0])
    if len(found) > 1:
        other = found[1][0].place(found[1][1].tokens[0])
        raise InputError(f"{other}: a second solve item, after that at {place}: remove one")
    if item.words.isdisjoint(SENSES):
        raise InputError(f"{place}: the solve item lacks `maximize`, `minimize` or `satisfy`")
    return file, item


def _output_marks(model: Model, file: File) -> list[Edit]:
    """Report all of the modeller's variables, unless they have picked some themselves."""
    picked = any("add_to_output" in item.words for item in model.items)
    marks = []
    for item in file.items:
        name = item.declared()
        if name is None or name.text in ("x", "objective"):
            continue
        said = {token.text for token in item.outer}
        wanted = "output" in said or (not picked and item.declares_variable())
        if wanted and not said & {"add_to_output", "no_output"}:
            marks.append(Edit(name.end, name.end, " :: add_to_output"))
    return marks


def _search_on_integers(file: File) -> list[Edit]:
    """The portable Chuffed crashes on a bool_search with a fixed variable. This is its equal."""
    tokens = (token for item in file.kept for token in item.tokens)
    return [Edit(t.start, t.end, "int_search") for t in tokens if t.text == "bool_search"]
