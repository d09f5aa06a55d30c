"""What the formats with vertex attributes share: their limits, labels and weights."""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...graph import limits
from ...graph.arrays import Ints
from ...graph.columns import Records
from ...graph.weights import Exact
from ..shared.messages import quote
from ..shared.parsed import Parsed, as_integers
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import not_text
from ..shared.weight_text import NUMBER, Weights

MOST_ATTRIBUTES = 1000

_COUNTER = re.compile("n?[0-9]+")
_ADVICE = "for this format: DIMACS, METIS and edge lists can be larger"


def check_bytes(source: Source) -> None:
    if len(source.data) > limits.MAX_NETWORKX_BYTES:
        most = limits.MAX_NETWORKX_BYTES // 2**20
        raise source.error(f"it is larger than the limit of {most} MiB {_ADVICE}")


def check_items(source: Source, count: int) -> None:
    if count > limits.MAX_NETWORKX_ITEMS:
        raise source.error(
            f"it has more than the limit of {limits.MAX_NETWORKX_ITEMS:,} vertices and edges "
            f"{_ADVICE}"
        )


def check_depth(source: Source, depth: int, line: int) -> None:
    if depth > limits.MAX_NESTING:
        raise source.error(f"it is nested deeper than the limit of {limits.MAX_NESTING}", line)


def pairs_of(graph: Any) -> Ints:
    index = {node: v for v, node in enumerate(graph)}
    ends = (index[end] for edge in graph.edges() for end in edge)
    return np.fromiter(ends, np.int32).reshape(-1, 2)


class Node(NamedTuple):
    #: As text, so that weights stay exact.
    attributes: dict[str, str]
    line: int | None


class Network:
    """A file's nodes by id, in its order, and its edges."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[str, Node] = {}
        self.defaults: dict[str, str] = {}
        #: The attributes that the file declares to be text.
        self.textual: set[str] = set()
        #: The nodes and attributes that have two values.
        self.disputed: set[tuple[str, str]] = set()
        #: For each attribute, the first line that gives a node a second value of it.
        self.conflicts: dict[str, int] = {}
        self._edges: list[tuple[str, str, int | None]] = []

    def add_node(self, name: str, attributes: dict[str, str], line: int | None) -> None:
        if name in self.nodes:
            raise self.source.error(f"the node {quote(name)} is declared twice", line)
        self.nodes[name] = Node(attributes, line)
        check_items(self.source, len(self.nodes) + len(self._edges))

    def add_edge(self, u: str, v: str, line: int | None) -> None:
        self._edges.append((u, v, line))
        check_items(self.source, len(self.nodes) + len(self._edges))

    def has_counters(self) -> bool:
        """Whether the ids only count the nodes."""
        return all(map(_COUNTER.fullmatch, self.nodes))

    def convert(
        self, request: Request, label: str | None = None, pairs: Ints | None = None
    ) -> Parsed:
        """`label` is the attribute that names the vertices in this format, if they all have it."""
        names = self._names(request.label_attribute, label)
        for name, node in zip(names, self.nodes.values(), strict=True):
            if any("\ud800" <= c <= "\udfff" for c in name if not name.isascii()):
                raise not_text(self.source, name, node.line)
        labels: Sequence[Hashable] = as_integers(names) or names
        pairs = self._pairs() if pairs is None else pairs
        return Parsed(labels, pairs, self._weights(request.own_weights), self._records())

    def _records(self) -> Records:
        rows: dict[str, dict[str, Any]] = {
            name: node.attributes for name, node in self.nodes.items()
        }
        for name, key in self.disputed:
            rows[name] = rows[name] | {key: ...}
        return Records(list(rows.values()), self.defaults, self.textual, self.source.name)

    def _pairs(self) -> Ints:
        index = {name: v for v, name in enumerate(self.nodes)}
        for u, v, line in self._edges:
            if u not in index or v not in index:
                end = quote(v if u in index else u)
                raise self.source.error(f"this edge ends at {end}, which is no node", line)
        ends = (index[end] for edge in self._edges for end in edge[:2])
        return np.fromiter(ends, np.int32).reshape(-1, 2)

    def _values(self, wanted: str, flag: str | None = None) -> list[str | None]:
        """Each node's value of an attribute. One that the user named by `flag` must exist."""
        owned = (key for node in self.nodes.values() for key in node.attributes)
        present = dict.fromkeys([*self.defaults, *owned])
        alike = (name for name in present if name.lower() == wanted.lower())
        key = wanted if wanted in present else next(alike, wanted)
        if flag and key not in present:
            known = ", ".join(map(quote, list(present)[:10])) or "none"
            raise self.source.error(f"no vertex has {quote(wanted)} for {flag}; they have {known}")
        if key in self.conflicts and (flag or wanted == "weight"):
            raise self.source.error(
                f"this node has two values of {quote(key)}", self.conflicts[key]
            )
        return [node.attributes.get(key, self.defaults.get(key)) for node in self.nodes.values()]

    def _names(self, chosen: str | None, usual: str | None) -> list[str]:
        if chosen == "id":
            return list(self.nodes)
        if key := chosen or usual:
            values = self._values(key, "--label-attribute" if chosen else None)
            names = [name for name in values if name is not None]
            if len(set(names)) == len(self.nodes):
                return names
            if chosen:
                raise self.source.error(
                    f"{quote(chosen)} cannot name the vertices (--label-attribute), as its values "
                    "are missing or repeated"
                )
            if names:
                self.source.note(
                    "the vertices are named by id, as their labels are missing or repeated"
                )
        if self.has_counters() and len({*self._values("name")} - {None}) == len(self.nodes) > 0:
            self.source.note(
                "the vertices are named by id; --label-attribute name uses their names"
            )
        return list(self.nodes)

    def _weights(self, chosen: str | None) -> list[Exact] | None:
        wanted = chosen or "weight"
        values = self._values(wanted, "--weight-attribute" if chosen else None)
        weights = Weights(self.source, len(values))
        for v, (text, node) in enumerate(zip(values, self.nodes.values(), strict=True)):
            if text is not None:
                weights.put(v, text, node.line)
        if values and values.count(None) == len(values):
            first = next(iter(self.nodes.values())).attributes
            numeric = [k for k, value in first.items() if k != "label" and NUMBER.fullmatch(value)]
            if numeric:
                self.source.note(
                    "every vertex weighs 1; --weight-attribute takes the weights from an "
                    f"attribute such as {quote(numeric[0])}"
                )
        return weights.or_ones(f"no attribute {quote(wanted)}")
