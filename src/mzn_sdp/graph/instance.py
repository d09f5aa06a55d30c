"""The graph that the algorithms work on: adjacency arrays and 64-bit integer weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Instance:
    """Vertex v has the neighbours `indices[indptr[v]:indptr[v + 1]]`, in no set order."""

    indptr: Ints
    indices: Ints
    weight: Ints

    @classmethod
    def from_edges(cls, weight: ArrayLike, edges: ArrayLike) -> "Instance":
        """`edges` lists each edge once, in either direction."""
        weights = np.array(weight, np.int64)
        ends = np.asarray(edges, np.int32).reshape(-1, 2)
        tails = np.concatenate([ends[:, 1], ends[:, 0]])
        heads = np.concatenate([ends[:, 0], ends[:, 1]])
        indptr = np.zeros(len(weights) + 1, np.int64)
        np.cumsum(np.bincount(tails, minlength=len(weights)), out=indptr[1:])
        packed = np.sort(tails.astype(np.int64) << 32 | heads)  # Much faster than an argsort.
        return cls(indptr, packed.astype(np.int32), weights)

    @property
    def n(self) -> int:
        return len(self.weight)

    @property
    def degree(self) -> Ints:
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def tails(self) -> Ints:
        """The vertex that each entry of `indices` is a neighbour of."""
        return np.repeat(np.arange(self.n, dtype=np.int32), self.degree)

    @cached_property
    def edges(self) -> Ints:
        """One row (u, v) with u < v for each edge."""
        tails = self.tails
        forward = tails < self.indices
        return np.column_stack([tails[forward], self.indices[forward]])

    def neighbours(self, vertex: int) -> Ints:
        return self.indices[self.indptr[vertex] : self.indptr[vertex + 1]]

    def adjacency(self) -> Mask:
        """The dense adjacency matrix."""
        matrix = np.zeros((self.n, self.n), bool)
        matrix[self.tails, self.indices] = True
        return matrix

    def induced(self, vertices: Ints) -> "Instance":
        """The subgraph in which vertex i is `vertices[i]`."""
        place = np.full(self.n, -1, np.int32)
        place[vertices] = np.arange(len(vertices))
        starts = self.indptr[vertices]
        counts = self.indptr[vertices + 1] - starts
        ends = np.concatenate([[0], np.cumsum(counts)])
        heads = place[self.indices[np.repeat(starts - ends[:-1], counts) + np.arange(ends[-1])]]
        kept = heads >= 0
        indptr = np.concatenate([[0], np.cumsum(kept)])[ends]
        return Instance(indptr, heads[kept], self.weight[vertices])

    def complement(self) -> "Instance":
        return Instance.from_edges(self.weight, np.argwhere(np.triu(~self.adjacency(), 1)))

    def reweighted(self, weight: ArrayLike) -> "Instance":
        return Instance(self.indptr, self.indices, np.array(weight, np.int64))

    def weight_of(self, vertices: Ints) -> int:
        return int(self.weight[vertices].sum())

    def is_stable(self, vertices: Ints) -> bool:
        chosen = np.zeros(self.n, bool)
        chosen[vertices] = True
        return not (chosen[self.edges[:, 0]] & chosen[self.edges[:, 1]]).any()
