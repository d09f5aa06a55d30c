"""Complete a model with the values that the graph and the user's data have for its names.

JSON, Python objects and vertex attributes all take one way: the declared type decides what a value
means. MiniZinc reads .dzn texts itself, and the few JSON values that no type here describes.
"""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from ....errors import InputError
from ....formats.shared import cells
from ....graph.columns import Column
from ....graph.graph import Graph
from ....graph.instance import Instance
from ....graph.selection import Vertices
from ....text import label_text
from ..data import array, render
from ..source import Item, items
from . import given
from .declarations import STOCK_PARAMETERS, Declarations
from .enums import Enums
from .given import Given
from .literals import ForMiniZinc, Literal, string

#: MiniZinc skips a key that starts with an underscore, and 2.6.4 refuses an object with no key.
_REMARK = '"_": "Values that are not here are in mzn_sdp_graph.mzn."'


class DataFile(Protocol):
    #: As the user would name it.
    path: Path
    #: Of the copy that MiniZinc gets. It ends in .dzn or .json.
    name: str
    text: str


@dataclass
class Supplied:
    """What a model gets beside its own files."""

    names: Declarations
    #: MiniZinc items that give the model its values. Empty if it needs none.
    text: str = ""
    #: New texts for the copies of data files, by name.
    copies: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    #: The MiniZinc texts and the JSON texts that together decide the model's values.
    sources: tuple[Sequence[str], Sequence[str]] = ((), ())

    def fingerprint(self) -> list[str]:
        """Texts that change with the data, but not with file names or MiniZinc comments."""
        minizinc, json = self.sources
        return [*(item.digest for text in minizinc for item in items(text)), *json]


def supply(model: Sequence[Item], data: Sequence[DataFile], graph: Graph | None) -> Supplied:
    """Find the values for a model's names. Without a graph, only the names are read."""
    dzn = [file.text for file in data if file.name.endswith(".dzn")]
    files = [file for file in data if file.name.endswith(".json")]
    json = [file.text for file in files if file.text != "{}"]
    entries = [(file, given.entries(file.text, str(file.path))) for file in files]
    names = Declarations(model, dzn, json, {name for _, own in entries for name in own})
    if graph is None:
        return Supplied(names, sources=(dzn, json))
    values = _values(names, entries, graph)
    enums = Enums(names, {name: own.value for name, own in values.items()})
    literals = _literals(names, values, enums, graph)
    taken = {*literals, *(name for name, members in enums.items() if members.known)}
    copies = {file.name: _rest(file, own, taken, names) for file, own in entries}
    written = {each.parameter.written: each for each in literals.values()}
    # A JSON text stands for its values, unless they depend on the labels or it leaves them out.
    matched = {name: each.text for name, each in written.items() if each.is_matched}
    decisive = _text(names, graph, enums, matched, False)
    text = _text(names, graph, enums, {name: each.checked for name, each in written.items()}, True)
    notices = [*_order_notices(names, graph, enums, literals), *_notices(literals, enums, names)]
    return Supplied(names, text, copies, notices, ([decisive, *dzn], json))


def _values(
    names: Declarations, entries: list[tuple[DataFile, Mapping[str, Any]]], graph: Graph
) -> dict[str, Given]:
    """The value that an attribute or the data has for each parameter and enum, by name."""
    data = [(name, Given(own[name], str(file.path))) for file, own in entries for name in own]
    # An entry by label whose name the model lacks counts as an attribute: its case may differ.
    further = {name: own for name, own in data if name not in names.all and given.keyed(own.value)}
    values = {}
    for name in (each.name for each in names.unset_arrays()):
        column = cells.find(graph.attributes, name) if graph.n else Column([])
        if found := cells.find(further, name) or (column and Given(column, column.origin)):
            values[name] = found
    for name, own in data:
        if name in names.enums or (name in names.all and names.all[name].is_own_parameter):
            if name in values or names.definition(name) is not None:
                where = values[name].origin if name in values else "the model or a .dzn text"
                raise InputError(f"{own.origin}: `{name}` has a value already, from {where}")
            values[name] = own
    return values


def _literals(
    names: Declarations, values: dict[str, Given], enums: Enums, graph: Graph
) -> dict[str, Literal]:
    """Write each value. An enum that nothing defines first gets the members that they name."""
    vertices, parameters = Vertices(graph.labels), [names.all[n] for n in values if n in names.all]

    def written() -> Iterator[Literal]:
        for parameter in parameters:
            with contextlib.suppress(ForMiniZinc):
                yield Literal(parameter, values[parameter.name], vertices, enums)

    undefined = {enum: members for enum, members in enums.items() if members.is_open}
    first = list(written()) if undefined else []
    for enum, members in undefined.items():
        users = [each for each in first if enum in each.met]
        # Beside arrays over the vertices or the enum, a further text is more likely misspelt.
        defining = [each for each in users if each.parameter.type.lists(enum)] or users
        members.names = {text: "" for each in defining for text in each.met[enum]}
        if not users and not any(enum in each.type.enums for each in parameters):
            del enums[enum]  # MiniZinc will say that it has no value.
    enums.name_members({name for name in ("label", "neighbours") if names.lacks(name)})
    return {each.parameter.name: each for each in written()}


def _text(
    names: Declarations, graph: Graph, enums: Enums, values: dict[str, str], whole: bool
) -> str:
    """The items for MiniZinc. Unless `whole`, the enums that the data defines are left out."""
    label, vertex = names.lacks("label"), names.lacks("vertex", function=True)
    neighbours = None
    if names.lacks("neighbours"):
        instance = Instance.from_edges([0] * graph.n, graph.edges)
        neighbours = [(instance.neighbours(v) + 1).tolist() for v in range(graph.n)]
    sources = ("values", "data") if whole else ("values",)
    own = {enum: each for enum, each in enums.items() if each.known and each.source in sources}
    if not (label or vertex or values or own or neighbours is not None):
        return ""
    return render(
        "graph.mzn",
        labels=[string(str(each)) for each in graph.labels] if label or vertex else None,
        label=label,
        vertex=vertex,
        neighbours=neighbours,
        enums={enum: each.names.values() for enum, each in own.items()},
        shown={enum: _shown(each.names) for enum, each in own.items() if each.has_stand_ins},
        values=values,
    )


def _shown(members: dict[str, str]) -> tuple[str, str]:
    """How `show` is to print an enum's members, as two arrays: in text, and in JSON."""
    in_json = (f'{{"e":"{name.strip(chr(39))}"}}' for name in members.values())
    return array(map(string, members)), array(map(string, in_json))


def _rest(file: DataFile, entries: Mapping[str, Any], taken: set[str], names: Declarations) -> str:
    """What is left of a JSON text for MiniZinc's own reader, which cuts integers to 32 bits."""
    rest = [_REMARK]
    for name, value in entries.items():
        own = name in names.all or name in names.enums
        if name in taken or (given.keyed(value) and not own and "set" not in value):
            continue
        try:
            if name in STOCK_PARAMETERS:
                raise ValueError("the graph gives it its value, so leave it out")
            indexed = given.is_pandas(value) and [*value.index] != [*range(len(value))]
            if indexed or (name == "x" and given.is_pandas(value)):  # as a column of coordinates
                raise ValueError("only a parameter can be matched by its index, so leave it out")
            text = given.json_text({name: value})[1:-1]
            if name in names.all and names.all[name].type.entry.base in ("int", "vertex"):
                text = re.sub(r"(?<=\d)\.0\b", "", text)
            digits = re.findall(r"\d+", re.sub(r'"(?:[^"\\]|\\.)*"|\d+\.\d+', "", text))
            if any(int(each) >= 2**31 for each in digits):
                raise ValueError("it has an integer of more than 32 bits, so use a .dzn file")
            rest.append(text)
        except (TypeError, ValueError) as error:
            if own:
                raise InputError(f"{file.path}: `{name}` cannot go to MiniZinc: {error}") from None
    return f"{{{', '.join(rest)}}}"


def _order_notices(
    names: Declarations, graph: Graph, enums: Enums, literals: dict[str, Literal]
) -> Iterator[str]:
    """Show an order that the user did not choose, once for each that a list of values follows."""
    orders: dict[str, list[Any]]
    orders = {enum: [*own.names] for enum, own in enums.items() if own.source == "values"}
    if not any(list(graph.labels) == list(range(first, first + graph.n)) for first in (1, 0)):
        orders[""] = list(graph.labels)
    for each in names.listed_arrays():
        name = each.name
        for index in literals[name].by_position if name in literals else each.type.indices:
            if index.base in ("vertex", "enum") and len(order := orders.pop(index.enum, [])) > 1:
                what = f"members of {index.enum}" if index.enum else "vertices"
                first = ", ".join(map(label_text, order[:5])) + ", ..." * (len(order) > 5)
                by_label = f"label, leave `{name}` unset and give it as a column of --attributes"
                how = "name, give a dictionary" if index.enum else by_label
                cause = f"the values of `{name}` go by position, and the {what} are in the order"
                yield f"{cause} {first}: to match them by {how}"


def _notices(literals: dict[str, Literal], enums: Enums, names: Declarations) -> Iterator[str]:
    for name, each in literals.items():
        yield from each.notices
        entry = each.parameter.type.entry
        members = enums.get(entry.enum)
        if entry.optional and members and members.has_stand_ins and "show" in names.words:
            text = label_text(next(text for text, own in members.names.items() if own[0] != "'"))
            cause = "as that text is no name in MiniZinc: use `show(deopt(...))`"
            yield f"`show` does not give {text} for the optional `{name}`, {cause}"
