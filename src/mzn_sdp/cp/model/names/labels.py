"""The graph in the user's own terms: its labels, neighbours and attributes, as MiniZinc text.

A model gets only what it uses. A user's text goes in as a string, or as a checked enum member.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from ....errors import InputError
from ....formats.attributes import values
from ....graph.attributes import Column
from ....graph.graph import Graph
from ....graph.instance import Instance
from ....text import label_text
from ..comparisons import Names
from ..data import render
from .declarations import Declarations, Declared

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t", "\r": "\\x0d"})
_NO_TEXT = re.compile("[\0\ud800-\udfff]")


def graph_text(names: Declarations, graph: Graph) -> str:
    """The items that complete a model for this graph. Empty if it needs none."""
    label, vertex = names.lacks("label"), names.lacks("vertex", function=True)
    neighbours = None
    if names.lacks("neighbours"):
        instance = Instance.from_edges([0] * graph.n, graph.edges)
        neighbours = [(instance.neighbours(v) + 1).tolist() for v in range(graph.n)]
    filler = _Filler(names, graph)
    arrays = dict(filter(None, map(filler.fill, names.unset_arrays())))
    if not (label or vertex or arrays or neighbours is not None):
        return ""
    return render(
        "graph.mzn",
        labels=[_string(str(each)) for each in graph.labels] if label or vertex else None,
        label=label,
        vertex=vertex,
        neighbours=neighbours,
        enums=filler.enums,
        arrays=arrays,
    )


def order_notice(names: Declarations, graph: Graph) -> str | None:
    """For data by position, unless the labels count the vertices."""
    labels = graph.labels
    if any(list(labels) == list(range(first, first + graph.n)) for first in (1, 0)):
        return None
    if (name := next(names.positional_arrays(), None)) is None:
        return None
    first = ", ".join(map(label_text, labels[:5])) + ", ..." * (graph.n > 5)
    return (
        f"the values of `{name}` go by position, and the vertices are in the order {first}: to "
        f"match them by label, leave `{name}` unset and give it as a column of --attributes"
    )


def by_label(
    outputs: dict[str, Any], names: Declarations, labels: Sequence[Hashable]
) -> dict[str, Any]:
    """A `Vertex` becomes its label, and an array over the vertices a dictionary."""

    def named(value: Any, by_vertex: list[bool], is_vertex: bool) -> Any:
        if isinstance(value, list):
            parts = [named(part, by_vertex[1:], is_vertex) for part in value]
            keyed = by_vertex[:1] == [True] and len(parts) == len(labels)
            return dict(zip(labels, parts, strict=True)) if keyed else parts
        return labels[value - 1] if is_vertex and type(value) is int else value

    return outputs | {
        each.name: named(outputs[each.name], each.by_vertex(), each.entry[-1:] == ["Vertex"])
        for each in names.all
        if each.name in outputs
    }


class _Filler:
    """Turns attributes into the values of arrays, by the type that the model declares."""

    def __init__(self, names: Declarations, graph: Graph) -> None:
        self._names, self._graph = names, graph
        #: The members of the enums that nothing else defines, as they are met.
        self.enums: dict[str, dict[str, None]] = {}

    def fill(self, array: Declared) -> tuple[str, str] | None:
        """Its name and its value. None leaves it to MiniZinc to say that it has no value."""
        graph = self._graph
        column = values.find(graph.attributes, array.name) if graph.n else Column([])
        if column is None:
            return None
        token = array.item.declared()
        assert token is not None
        return token.text, f"[{', '.join(self._entries(array, column))}]"

    def _entries(self, array: Declared, column: Column) -> Iterator[str]:
        kind = [word for word in array.entry if word not in ("par", "opt")]
        if not {"set", "tuple", "record"}.isdisjoint(kind):
            raise InputError(
                f"an attribute cannot fill `{array.name}`, whose entries are not single values: "
                "give it with --data"
            )
        wanted, texts = self._converted(kind, array, column)
        for label, cell, text in zip(self._graph.labels, column.cells, texts, strict=True):
            if cell is None and "opt" in array.entry:
                yield "<>"
            elif cell is None or cell is ...:
                has = "no value" if cell is None else "two different values"
                raise InputError(f"the vertex {label_text(label)} has {has} for `{array.name}`")
            elif text is None:
                raise InputError(_misfit(array, label, cell, wanted))
            else:
                yield text

    def _converted(
        self, kind: list[str], array: Declared, column: Column
    ) -> tuple[str, list[str | None]]:
        """What the type takes, in words, and each cell's text in MiniZinc if it is that."""
        cells, labels = column.cells, self._graph.labels
        if kind == ["string"]:
            return "text", [_string(str(cell)) for cell in cells]
        if kind == ["bool"]:
            truths = map(values.truth, cells)
            return "true or false", [None if t is None else str(t).lower() for t in truths]
        if kind == ["Vertex"]:
            number = {str(label): str(v) for v, label in enumerate(labels, 1)}
            return "the label of a vertex", [number.get(str(cell)) for cell in cells]
        if len(kind) == 1 and kind[0] in self._names.enums:
            return "a name that an enum can have", self._members(kind[0], array, column)
        numbers = values.numbers(column)
        if Names.of(self._names.items).has_float(kind):
            return "a number", [None if each is None else repr(float(each)) for each in numbers]
        whole = [str(n) if isinstance(n, int) and abs(n) < 2**63 else None for n in numbers]
        return "a whole number (for decimals, declare it `of float`)", whole

    def _members(self, enum: str, array: Declared, column: Column) -> list[str | None]:
        texts = [None if cell is None else str(cell) for cell in column.cells]
        if not self._names.is_set(enum):
            quoted = [
                f"'{t}'" if t and t.isprintable() and not {*"'\\\""} & {*t} else None for t in texts
            ]
            self.enums.setdefault(enum, {}).update(dict.fromkeys(filter(None, quoted)))
            return quoted
        # Only MiniZinc knows the members, and a bare name could mean something else to it.
        misfits = (
            _misfit(array, label, text, f"a member of {enum}")
            for label, text in zip(self._graph.labels, texts, strict=True)
        )
        return [
            text
            and f"mzn_sdp_member({enum}, [show(mzn_sdp_e) | mzn_sdp_e in {enum}], "
            f"{_string(text)}, {_string(misfit)})"
            for text, misfit in zip(texts, misfits, strict=True)
        ]


def _misfit(array: Declared, label: Hashable, cell: object, wanted: str) -> str:
    return (
        f"the vertex {label_text(label)} has {label_text(str(cell))} for `{array.name}`, "
        f"which takes {wanted}"
    )


def _string(text: str) -> str:
    if _NO_TEXT.search(text):
        raise InputError(f"{label_text(text)} has a character that MiniZinc's strings cannot hold")
    return f'"{text.translate(_ESCAPES)}"'
