"""Complete a model with the values that the graph and the user's data have for its names.

JSON, Python objects and vertex attributes all take one way: the declared type decides what a value
means. MiniZinc reads .dzn texts itself, and the few JSON values that no type here describes.
"""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ....errors import InputError
from ....formats.shared import cells
from ....graph.columns import Column
from ....graph.graph import Graph
from ....graph.instance import Instance
from ....text import label_text
from ..data import array, render
from ..source import Item, items
from . import given
from .declarations import STOCK_PARAMETERS, Declarations, Declared
from .enums import Enums
from .literals import ForMiniZinc, Literal, Vertices, string
from .stand_ins import restored

#: MiniZinc skips a key that starts with an underscore, and 2.6.4 refuses an object with no key.
_REMARK = {"_": "Values that are not here are in mzn_sdp_graph.mzn."}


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


class _Value(NamedTuple):
    value: Any
    #: None for an attribute of the graph.
    file: DataFile | None

    @property
    def origin(self) -> str:
        return str(self.file.path) if self.file else self.value.origin


class _Assignment(NamedTuple):
    parameter: Declared
    literal: Literal
    text: str

    @property
    def checked(self) -> str:
        """The text, behind the checks whose messages name the user's file."""
        checks = " /\\ ".join(self.literal.checks)
        return f'assert({checks}, "", {self.text})' if checks else self.text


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
    assignments = _assignments(names, values, enums, graph)
    taken = {each.parameter.name for each in assignments}
    taken.update(name for name, members in enums.items() if members.known)
    copies = {file.name: _rest(file, own, taken, names) for file, own in entries}
    # A JSON text stands for its values, unless they depend on the labels or it leaves them out.
    labelled = [each for each in assignments if each.literal.has_keys or each.literal.has_labels]
    decisive = _text(names, graph, enums, {a.parameter.written: a.text for a in labelled}, False)
    text = _text(names, graph, enums, {a.parameter.written: a.checked for a in assignments}, True)
    notices = [*_order_notice(names, graph, assignments), *_notices(assignments, enums, names)]
    return Supplied(names, text, copies, notices, ([decisive, *dzn], json))


def _values(
    names: Declarations, entries: list[tuple[DataFile, Mapping[str, Any]]], graph: Graph
) -> dict[str, _Value]:
    """The value that an attribute or the data has for each parameter and enum, by name."""
    values = {}
    # An entry by label whose name the model lacks counts as an attribute: its case may differ.
    further = {
        name: _Value(value, file)
        for file, own in entries
        for name, value in own.items()
        if name not in names.all and given.keyed(value)
    }
    for name in (each.name for each in names.unset_arrays()):
        column = cells.find(graph.attributes, name) if graph.n else Column([])
        if found := cells.find(further, name) or (column and _Value(column, None)):
            values[name] = found
    for file, own in entries:
        for name, value in own.items():
            if name in names.enums or (name in names.all and names.all[name].is_own_parameter):
                if name in values or names.definition(name) is not None:
                    where = values[name].origin if name in values else "the model or a .dzn text"
                    raise InputError(f"{file.path}: `{name}` has a value already, from {where}")
                values[name] = _Value(value, file)
    return values


def _assignments(
    names: Declarations, values: dict[str, _Value], enums: Enums, graph: Graph
) -> list[_Assignment]:
    """Write each value. An enum that nothing defines first gets the members that they name."""
    vertices = Vertices(graph.labels)

    def written() -> Iterator[_Assignment]:
        for name, own in values.items():
            if parameter := names.all.get(name):
                literal = Literal(parameter, own.origin, vertices, enums)
                with contextlib.suppress(ForMiniZinc):
                    yield _Assignment(parameter, literal, literal.text(own.value))

    undefined = {enum: members for enum, members in enums.items() if members.source == "values"}
    first = list(written()) if undefined else []
    for enum, members in undefined.items():
        users = [each for each in first if enum in each.literal.met]
        # Beside arrays over the vertices or the enum, a further text is more likely misspelt.
        defining = [each for each in users if each.parameter.type.lists(enum)] or users
        members.names = {text: "" for each in defining for text in each.literal.met[enum]}
        if not users and not any(enum in each.parameter.type.enums for each in first):
            del enums[enum]  # MiniZinc will say that it has no value.
    enums.name_members({name for name in ("label", "neighbours") if names.lacks(name)})
    return list(written())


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
        shown={
            enum: (array(map(string, each.names)), array(map(string, each.in_json())))
            for enum, each in own.items()
            if each.has_stand_ins
        },
        values=values,
    )


def _rest(file: DataFile, entries: Mapping[str, Any], taken: set[str], names: Declarations) -> str:
    """What is left of a JSON text for MiniZinc's own reader, which cuts integers to 32 bits."""
    rest = dict[str, Any](_REMARK)
    for name, value in entries.items():
        own = name in names.all or name in names.enums
        if name in taken or (given.keyed(value) and not own and "set" not in value):
            continue
        try:
            text = re.sub(r'"(?:[^"\\]|\\.)*"|\d+\.\d+', "", given.json_text(value))
            if any(int(digits) >= 2**31 for digits in re.findall(r"\d+", text)):
                raise ValueError("it has an integer of more than 32 bits, so use a .dzn file")
            if name in STOCK_PARAMETERS:
                raise ValueError("the graph gives it its value")
        except (TypeError, ValueError) as error:
            if own:
                raise InputError(f"{file.path}: `{name}` cannot go to MiniZinc: {error}") from None
        else:
            rest[name] = value
    return given.json_text(rest)


def _order_notice(
    names: Declarations, graph: Graph, assignments: list[_Assignment]
) -> Iterator[str]:
    """Show the order of the vertices for data by position, unless the labels count them."""
    labels = graph.labels
    by_label = {each.parameter.name for each in assignments if each.literal.goes_by_label}
    name = next((name for name in names.positional_arrays() if name not in by_label), None)
    if name and not any(list(labels) == list(range(first, first + graph.n)) for first in (1, 0)):
        first = ", ".join(map(label_text, labels[:5])) + ", ..." * (graph.n > 5)
        yield (
            f"the values of `{name}` go by position, and the vertices are in the order {first}: to "
            f"match them by label, leave `{name}` unset and give it as a column of --attributes"
        )


def _notices(assignments: list[_Assignment], enums: Enums, names: Declarations) -> Iterator[str]:
    for each in assignments:
        yield from each.literal.notices
        entry = (each.parameter.type.parts or [each.parameter.type])[-1]
        members = enums.get(entry.enum)
        if entry.optional and members and members.has_stand_ins and "show" in names.words:
            text = next(restored(name) for name in members.names.values() if name[0] != "'")
            yield (
                f"`show` does not give {label_text(text)} for the optional `{each.parameter.name}`"
                ", as that text is no name in MiniZinc: use `show(deopt(...))`"
            )
