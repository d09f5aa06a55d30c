"""A degeneracy order, which splits the cliques by their first vertex, and a bound for each part.

The order takes a vertex of least degree away each time (Matula and Beck's smallest-last order).
Of m edges, no vertex then has more than sqrt(2 m) to later ones, whatever its degree.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from ..jit import Array, kernel


class Ordered(NamedTuple):
    """The vertices by their place in the order. `later[start[v]:start[v + 1]]` ascends."""

    start: Array
    later: Array
    weight: Array
    #: The number that each vertex has in the graph.
    original: Array


def degeneracy_order(graph: Instance, among: Mask) -> Ordered:
    """The subgraph on `among`, in linear time."""
    inside = np.zeros(len(graph.indices) + 1, np.int32)
    np.cumsum(among[graph.indices], out=inside[1:])
    degree = np.diff(inside[graph.indptr])
    vertices = np.flatnonzero(among)
    order = np.sort(degree[vertices].astype(np.int64) << 32 | vertices).astype(np.int32)
    place = np.full(graph.n, -1, np.int32)
    place[order] = np.arange(len(order))
    first = np.concatenate([[0], np.cumsum(np.bincount(degree[order]))])
    start = np.zeros(len(order) + 1, np.int64)
    later = np.empty(int(degree[order].sum()) // 2, np.int32)
    _smallest_last(graph.indptr, graph.indices, order, place, degree, first, start, later)
    return Ordered(start, later, graph.weight[order], order)


def later_neighbours(graph: Ordered, vertex: int) -> Ints:
    return graph.later[graph.start[vertex] : graph.start[vertex + 1]]


def later_matrix(graph: Ordered, rows: Ints, columns: Ints) -> Mask:
    """Whether each of the ascending `columns` is a later neighbour of each of the `rows`."""
    starts = graph.start[rows]
    counts = graph.start[rows + 1] - starts
    places = np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    heads, tails = graph.later[places], np.repeat(np.arange(len(rows)), counts)
    at = np.searchsorted(columns, heads)
    hit = np.append(columns, -1)[at] == heads
    matrix = np.zeros((len(rows), len(columns)), bool)
    matrix[tails[hit], at[hit]] = True
    return matrix


def degeneracy(graph: Ordered) -> int:
    """The most later neighbours that a vertex has."""
    return int(np.diff(graph.start).max(initial=0))


def colour_bounds(graph: Ordered) -> Ints:
    """For each vertex, a bound on the cliques that start with it, in linear time.

    The vertices are coloured greedily, last first. The rest of such a clique has at most one later
    neighbour of each colour. It is also a clique that starts with one of them.
    """
    bound, colour = np.zeros((2, len(graph.weight)), np.int64)
    _colour(graph, bound, colour, np.full(degeneracy(graph) + 1, -1, np.int64))
    return bound


@kernel
def _smallest_last(
    indptr: Array,
    indices: Array,
    order: Array,
    place: Array,
    degree: Array,
    first: Array,
    start: Array,
    later: Array,
) -> None:
    """What is left of `order` stays sorted by degree, with degree d from `first[d]` on."""
    for i in range(len(order)):
        v = order[i]
        start[i + 1] = start[i] + degree[v]
        for p in range(indptr[v], indptr[v + 1]):
            u = indices[p]
            at = place[u]
            if (
                at > i
            ):  # It goes to the front of its degree, which becomes the end of the one below.
                front = max(first[degree[u]], i + 1)
                other = order[front]
                order[at], place[other] = other, at
                order[front], place[u] = u, front
                first[degree[u]] = front + 1
                degree[u] -= 1
            elif at >= 0:  # It was taken before, and `degree` counts the free places in its list.
                later[start[at + 1] - degree[u]] = i
                degree[u] -= 1


@kernel
def _colour(graph: Ordered, bound: Array, colour: Array, heaviest: Array) -> None:
    """`heaviest` has the weight of the heaviest later neighbour of each colour, or -1."""
    for v in range(len(bound) - 1, -1, -1):
        total = highest = 0
        for p in range(graph.start[v], graph.start[v + 1]):
            u = graph.later[p]
            before = heaviest[colour[u]]
            if graph.weight[u] > before:
                total += graph.weight[u] - max(before, 0)
                heaviest[colour[u]] = graph.weight[u]
            highest = max(highest, bound[u])
        bound[v] = graph.weight[v] + min(total, highest)
        while heaviest[colour[v]] >= 0:
            colour[v] += 1
        for p in range(graph.start[v], graph.start[v + 1]):
            heaviest[colour[graph.later[p]]] = -1
