"""A graph as the user gave it: their labels, their vertex order and exact weights."""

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
from ..text import counted
from .arrays import Ints
from .columns import Column, Records
from .limits import MAX_EDGES, excess
from .weights import Exact, exact_weights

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
        ends = np.asarray(pairs).reshape(-1, 2)
        loop = ends[:, 0] == ends[:, 1]
        loops = tuple(sorted(set(ends[loop, 0].tolist())))
        if notify and loops:
            notify(f"ignored {counted(len(loops), 'self-loop')}")
        keys = edge_keys(ends[~loop] if loops else ends, n)
        if refusal := excess(n, len(keys)):
            raise InputError(refusal)
        edges = np.empty((len(keys), 2), np.int32)
        edges[:, 0], edges[:, 1] = np.divmod(keys, max(n, 1))
        return cls(labels, [1] * n if weights is None else weights, edges, loops)

    @classmethod
    def from_networkx(
        cls, graph: Any, weight: str | None = "weight", notify: Notify | None = None
    ) -> "Graph":
        """Convert any networkx graph. A vertex without the `weight` attribute weighs 1."""
        nodes = dict(iter(graph.nodes(data=True)))
        labels = list(nodes)
        index = {label: i for i, label in enumerate(labels)}
        weights = exact_weights(labels, [own.get(weight, 1) for own in nodes.values()])
        # Several times quicker than `graph.edges`, though it gives each edge twice.
        lists = {label: list(around) for label, around in graph.adjacency()}
        heads = np.fromiter(map(index.__getitem__, chain.from_iterable(lists.values())), np.int32)
        tails = np.repeat([index[label] for label in lists], list(map(len, lists.values())))
        built = cls.build(labels, np.column_stack([tails.astype(np.int32), heads]), weights, notify)
        marked = [i for i, attributes in enumerate(nodes.values()) if attributes.get(_LOOP) is True]
        loops = tuple(sorted({*built.loops, *marked}))
        return replace(built, loops=loops, attributes=Records(list(nodes.values())))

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


def arc_keys(tails: Ints, heads: Ints, n: int) -> Ints:
    """A number for each arc, in ascending order."""
    keys = tails.astype(np.int64)
    keys *= n
    keys += heads.astype(np.int64, copy=False)
    keys.sort()
    return keys


def edge_keys(pairs: Ints, n: int) -> Ints:
    """A number for each distinct edge, in ascending order."""
    u, v = pairs.T
    keys = arc_keys(np.minimum(u, v), np.maximum(u, v), n)
    return np.concatenate([keys[:1], keys[1:][keys[1:] > keys[:-1]]])
