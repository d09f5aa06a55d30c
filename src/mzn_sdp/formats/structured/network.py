"""What the formats with vertex attributes share: their nodes, labels and weights."""

import re

import numpy as np

from ...graph.arrays import Ints
from ...graph.columns import Records
from ...graph.weights import Exact
from ..shared.numerals import NUMBER, Weights
from ..shared.parsed import Parsed, as_integers
from ..shared.source import Source, quote

MOST_ATTRIBUTES = 1000

_COUNTER = re.compile("n?[0-9]+")


class Network:
    """A file's nodes by id, in its order, and its edges."""

    def __init__(self, source: Source) -> None:
        self.source = source
        #: Each node's attributes as text, so that weights stay exact.
        self.nodes: dict[str, dict[str, str]] = {}
        #: The line of each node.
        self.lines: dict[str, int | None] = {}
        self.defaults: dict[str, str] = {}
        #: The attributes that the file declares to be text.
        self.textual: set[str] = set()
        #: The line of the second value, for each node and attribute that has two.
        self._disputed: dict[tuple[str, str], int] = {}
        self._edges: list[tuple[str, str, int | None]] = []

    def add_node(self, name: str, attributes: dict[str, str], line: int | None = None) -> None:
        if name in self.nodes:
            raise self.source.error(f"the node {quote(name)} is declared twice", line)
        self.nodes[name], self.lines[name] = attributes, line
        self.source.check_items(len(self.nodes) + len(self._edges))

    def add_edge(self, u: str, v: str, line: int | None = None) -> None:
        self._edges.append((u, v, line))
        self.source.check_items(len(self.nodes) + len(self._edges))

    def put(self, node: str, key: str, value: str, line: int) -> None:
        """Give a node an attribute. A second value is an error only to whoever reads it."""
        if self.nodes[node].setdefault(key, value) != value:
            self._disputed.setdefault((node, key), line)

    def has_counters(self) -> bool:
        """Whether the ids only count the nodes."""
        return all(map(_COUNTER.fullmatch, self.nodes))

    def convert(self, label: str | None = None, pairs: Ints | None = None) -> Parsed:
        """Make the graph. The attribute `label` names the vertices, if each has its own."""
        names = self._names(self.source.request.label_attribute, label)
        for name, line in zip(names, self.lines.values(), strict=True):
            if not name.isascii():
                self.source.check_text(name, line)
        pairs, weights = self._pairs() if pairs is None else pairs, self._weights()
        rows: dict[str, dict] = dict(self.nodes)
        for node, key in self._disputed:
            rows[node][key] = ...
        records = Records([*rows.values()], self.defaults, self.textual, self.source.name)
        return Parsed(as_integers(names) or names, pairs, weights, records)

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
        present = Records([*self.nodes.values()], self.defaults).names
        alike = (name for name in present if name.lower() == wanted.lower())
        key = wanted if wanted in present else next(alike, wanted)
        if flag and key not in present:
            known = ", ".join(map(quote, list(present)[:10])) or "none"
            raise self.source.error(f"no vertex has {quote(wanted)} for {flag}; they have {known}")
        for (_, disputed), line in self._disputed.items():
            if disputed == key and (flag or wanted == "weight"):
                raise self.source.error(f"this node has two values of {quote(key)}", line)
        return [own.get(key, self.defaults.get(key)) for own in self.nodes.values()]

    def _names(self, chosen: str | None, usual: str | None) -> list[str]:
        """The labels, from the attribute that the user chose, or the usual one, or the ids."""
        ids, note = list(self.nodes), self.source.note
        if chosen == "id":
            return ids
        if key := chosen or usual:
            values = self._values(key, "--label-attribute" if chosen else None)
            names = [name for name in values if name is not None]
            if len(set(names)) == len(ids):
                return names
            if chosen:
                raise self.source.error(
                    f"{quote(chosen)} cannot name the vertices (--label-attribute), as its values "
                    "are missing or repeated"
                )
            if names:
                note("the vertices are named by id, as their labels are missing or repeated")
        if self.has_counters() and len({*self._values("name")} - {None}) == len(ids) > 0:
            note("the vertices are named by id; --label-attribute name uses their names")
        return ids

    def _weights(self) -> list[Exact] | None:
        chosen = self.source.request.own_weights
        values = self._values(chosen or "weight", "--weight-attribute" if chosen else None)
        weights = Weights(self.source, len(values))
        for v, (text, line) in enumerate(zip(values, self.lines.values(), strict=True)):
            if text is not None:
                weights.put(v, text, line)
        if values and values.count(None) == len(values):
            first = next(iter(self.nodes.values()))
            if numeric := [key for key in first if key != "label" and NUMBER.fullmatch(first[key])]:
                self.source.note(
                    "every vertex weighs 1; --weight-attribute takes the weights from an "
                    f"attribute such as {quote(numeric[0])}"
                )
        return weights.or_ones(f"no attribute {quote(chosen or 'weight')}")
