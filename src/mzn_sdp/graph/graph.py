"""A graph as the user gave it: their labels, their vertex order and exact weights."""

import contextlib
import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..notices import Notify
from ..result import GraphInfo
from .arrays import Ints
from .columns import Column, Records
from .limits import MAX_EDGES, MAX_VERTICES
from .weights import Exact, exact

#: The attribute that stands for a self-loop in a networkx graph, whose edges have none.
_LOOP = "self_loop"


@dataclass(frozen=True, eq=False)
class Graph:
    """A simple undirected graph on vertices 0..n-1. Make one with `Graph.build`."""

    labels: Sequence[Hashable]
    weights: Sequence[Exact]
    #: One row (u, v) with u < v for each distinct edge, in ascending order.
    edges: Ints
    #: The vertices that had a self-loop. Only a vertex cover takes notice of them.
    loops: tuple[int, ...] = ()
    #: What a model's arrays can be filled from, by name.
    attributes: Mapping[str, Column] = field(default_factory=dict)

    @classmethod
    def build(
        cls,
        labels: Sequence[Hashable],
        pairs: ArrayLike,
        weights: Sequence[Exact] | None = None,
        notify: Notify | None = None,
    ) -> "Graph":
        """Merge repeated and reversed `pairs` of vertex indices, and drop self-loops."""
        n = len(labels)
        check_size(n, 0)
        ends = np.asarray(pairs).reshape(-1, 2)
        loop = ends[:, 0] == ends[:, 1]
        loops = tuple(sorted(set(ends[loop, 0].tolist())))
        if notify and (count := len(loops)):
            notify(f"ignored {count} self-loop{'s' if count > 1 else ''}")
        keys = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64) * n
        keys += np.maximum(ends[:, 0], ends[:, 1]).astype(np.int64)
        keys = keys[~loop]
        keys.sort()
        keys = np.concatenate([keys[:1], keys[1:][keys[1:] > keys[:-1]]])
        check_size(n, len(keys))
        edges = np.empty((len(keys), 2), np.int32)
        edges[:, 0], edges[:, 1] = np.divmod(keys, max(n, 1))
        return cls(labels, [1] * n if weights is None else weights, edges, loops)

    @classmethod
    def from_networkx(
        cls, graph: Any, weight: str | None = "weight", notify: Notify | None = None
    ) -> "Graph":
        """Convert any networkx graph. A vertex without the `weight` attribute weighs 1."""
        _check_attribute(graph, weight)
        nodes = dict(iter(graph.nodes(data=True)))
        labels = list(nodes)
        index = {label: i for i, label in enumerate(labels)}
        weights = []
        for label, attributes in nodes.items():
            try:
                weights.append(1 if weight is None else exact(attributes.get(weight, 1)))
            except InputError as error:
                raise InputError(f"vertex {label!r}: {error}") from None
        # Several times quicker than `graph.edges`, though it gives each edge twice.
        lists = {label: list(around) for label, around in graph.adjacency()}
        heads = np.fromiter(map(index.__getitem__, chain.from_iterable(lists.values())), np.int32)
        tails = np.repeat([index[label] for label in lists], list(map(len, lists.values())))
        built = cls.build(labels, np.column_stack([tails.astype(np.int32), heads]), weights, notify)
        marked = [i for i, attributes in enumerate(nodes.values()) if attributes.get(_LOOP) is True]
        return replace(
            built,
            loops=tuple(sorted({*built.loops, *marked})),
            attributes=Records(list(nodes.values())),
        )

    def to_networkx(self) -> Any:
        """A `networkx.Graph` with exact weights in the attribute `weight`."""
        import networkx

        graph = networkx.Graph()
        labels = self.labels
        graph.add_nodes_from((v, {"weight": w}) for v, w in zip(labels, self.weights, strict=True))
        graph.add_edges_from((labels[u], labels[v]) for u, v in self.edges.tolist())
        graph.add_nodes_from((labels[v], {_LOOP: True}) for v in self.loops)
        return graph

    @property
    def n(self) -> int:
        return len(self.labels)

    def info(self) -> GraphInfo:
        """The size, and a digest of the weights and edges in vertex order."""
        digest = hashlib.sha256(" ".join(map(str, self.weights)).encode() + b";")
        digest.update(self.edges.astype("<i4").tobytes())
        return GraphInfo(self.n, len(self.edges), digest.hexdigest())

    @property
    def missing_edges(self) -> int:
        """How many edges the complement has."""
        return self.n * (self.n - 1) // 2 - len(self.edges)

    def complement(self) -> "Graph":
        """The graph whose stable sets are this one's cliques."""
        count = self.missing_edges
        if count > MAX_EDGES:
            raise InputError(
                f"the complement of this graph has {count:,} edges, and the limit is "
                f"{MAX_EDGES:,}: only solving with the method hybrid and no custom model finds "
                "cliques without it"
            )
        missing = np.ones((self.n, self.n), bool)
        missing[self.edges[:, 0], self.edges[:, 1]] = False
        edges, end = np.empty((count, 2), np.int32), 0
        for u in range(self.n):  # Row by row: all at once takes thrice the memory and the time.
            later = np.flatnonzero(missing[u, u + 1 :]) + (u + 1)
            edges[end : end + len(later), 0], edges[end : end + len(later), 1] = u, later
            end += len(later)
        return Graph(self.labels, self.weights, edges)

    def weight_of(self, vertices: Iterable[int]) -> Exact:
        return sum(self.weights[v] for v in vertices)

    def edges_within(self, vertices: ArrayLike) -> Ints:
        """The edges that join two of `vertices`: none for a stable set."""
        chosen = np.zeros(self.n, bool)
        chosen[np.asarray(vertices, np.int64)] = True
        return self.edges[chosen[self.edges[:, 0]] & chosen[self.edges[:, 1]]]

    def conflict(self, vertices: ArrayLike, clique: bool) -> tuple[int, int] | None:
        """The first two of `vertices` that keep them from being a stable set, or a `clique`."""
        inside = self.edges_within(vertices)
        if not clique:
            return (int(inside[0, 0]), int(inside[0, 1])) if len(inside) else None
        members = np.unique(np.asarray(vertices, np.int64))
        degree = np.bincount(inside.ravel(), minlength=self.n)[members]
        if not len(short := members[degree < len(members) - 1]):
            return None
        beside = np.append(inside[(inside == short[0]).any(axis=1)], short[0])
        return int(short[0]), int(np.setdiff1d(members, beside)[0])


def _check_attribute(graph: Any, weight: Any) -> None:
    """Refuse a `weight` that would leave every vertex at 1 without the user meaning it."""
    if weight is None or (isinstance(weight, str) and weight == "weight"):
        return
    present = dict.fromkeys(key for attributes in graph.nodes.values() for key in attributes)
    with contextlib.suppress(TypeError):  # A list or a dictionary cannot be looked up.
        if weight in present or (isinstance(weight, str) and not graph):
            return
    if not isinstance(weight, str):
        raise InputError(
            "weight takes the name of a vertex attribute, a mapping, a sequence or a Series, "
            f"and no vertex has this {type(weight).__name__} as an attribute"
        )
    known = ", ".join(repr(key) for key in list(present)[:10]) or "none"
    raise InputError(
        f"no vertex has the attribute {weight!r} for weight; they have {known}. With weight=None "
        "every vertex weighs 1"
    )


def check_size(vertices: int, edges: int) -> None:
    """Refuse a graph beyond the limits. Readers call this before they allocate."""
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(f"the graph has {count:,} {what}, and the limit is {limit:,}")
