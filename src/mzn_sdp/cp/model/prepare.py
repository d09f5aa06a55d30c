"""Preparing a model: taking its solve item out, so that each call can bring its own."""

import re
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...result import SENSES
from . import printing
from .data import Interface, render, template
from .files import GRAPH_NAME, STOCK_NAME, File, Model
from .flatzinc import FlatModel, Variable
from .outputs import Outputs
from .source import Edit, Item, apply

#: Solve annotations that do not branch, and so cannot be part of a seq_search.
_NOT_A_SEARCH = re.compile(r"restart_|relax_and_|warm_start|on_restart")

#: The words of types whose values are not single numbers or Booleans.
_COMPOUND = frozenset({"any", "set", "opt", "tuple", "record", "type"})


@dataclass(frozen=True)
class Prepared:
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
    #: The outputs whose declared types MiniZinc has to put together from several variables.
    compound: list[str] = field(default_factory=list)

    def main(self, each: bool = False) -> str:
        """The model that a job solves. `each` is the job's."""
        return render("solve.mzn", prepared=self.name, annotations=self.annotations, each=each)

    def with_x_free(self) -> "Prepared":
        """The same, with constraints in place of data for the vertices that a call fixes.

        MiniZinc fails on some models, such as one with a set comprehension, if a part of x is data.
        """
        return replace(self, interface=self.interface._replace(x_as_data=False))


def prepare_model(model: Model) -> Prepared:
    """Copy a model's files, with declarations in place of its solve item."""
    texts = model.copies()
    searches: list[str] = []
    others: list[str] = []
    outputs = Outputs(model)
    # If the solve item is garbled, MiniZinc will name the line of the syntax error.
    if not _solve_item_is_garbled(model):
        home, solve = _solve_item(model)
        edits = _name_the_parts(solve, model.sense, searches, others)
        for file in model.files:
            own = file.relinks + outputs.edits[file.name] + _search_on_integers(file)
            texts[file.name] = apply(file.text, own + (edits if file is home else []))
    search = f"seq_search([{', '.join(searches)}])"
    includes = (f'include "{name}";\n' for name in (model.entry.name, GRAPH_NAME) if name in texts)
    texts["opened.mzn"] = "".join(includes) + _declarations(_own_variables(model), search)
    texts["opened.mzn"] += outputs.text + template("integers.mzn") if model.custom else ""
    data = [file.name for file in model.data]
    return Prepared("opened.mzn", texts, model.interface, data, others, outputs.compound)


def prepare_flattened(
    flat: FlatModel, name: str, model: Model, shown: set[Variable] | None = None
) -> Prepared:
    """A flattened model in place of its source. Its output has only x and what is `shown`."""
    search = (
        model.own_search and shown is None and printing.search_text(flat)
    ) or "mzn_sdp_by_promise"
    text = printing.model_text(flat, shown or ())
    objective = printing.objective_text(flat) if model.sense else "objective"
    text += f"var int: mzn_sdp_objective :: add_to_output = {objective};\n"
    text += _declarations(printing.own_text(flat), search)
    return Prepared(name, {name: text}, Interface({"n", "weight", "edge_cliques", "search_order"}))


def _declarations(own: str, search: str) -> str:
    return (
        "array[int] of var bool: mzn_sdp_x :: add_to_output = x;\n"
        f"array[int] of var int: mzn_sdp_own :: add_to_output = {own};\n"
        f"ann: mzn_sdp_search = {search};\n"
    )


def _own_variables(model: Model) -> str:
    """An array of the modeller's integer and Boolean variables that have no definition."""
    parts = []
    for _, item, kind in model.declarations():
        name, defined = item.declared(), any(token.text == "=" for token in item.outer)
        if name and name.text != "x" and "var" in kind and not (defined or kind & _COMPOUND):
            entries = f"array1d({name.text})" if kind & {"array", "list"} else f"[{name.text}]"
            parts.append(f"mzn_sdp_integers({entries})")
    return " ++ ".join(parts) or "[]"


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
    for home in model.files:
        for token in (t for each in home.kept for t in each.tokens if t.text == "goal_hierarchy"):
            raise InputError(
                f"{home.place(token)}: goal_hierarchy is not supported: combine the goals in one "
                "objective, each with a factor above all that the later ones can add"
            )
    if item.words.isdisjoint(SENSES):
        raise InputError(f"{place}: the solve item lacks `maximize`, `minimize` or `satisfy`")
    return file, item


def _search_on_integers(file: File) -> list[Edit]:
    """The portable Chuffed crashes on a bool_search with a fixed variable. This is its equal."""
    tokens = (token for item in file.kept for token in item.tokens)
    return [Edit(t.start, t.end, "int_search") for t in tokens if t.text == "bool_search"]
