"""The maximal cliques above a threshold, by Bron and Kerbosch's search with a pivot and a bound.

The scan finds the neighbourhoods that hold such a clique. Only those are searched here, with
Python's integers as bitsets.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from ..run.clock import Clock, Stopped
from .order import Ordered, colour_bounds, degeneracy_order, later_matrix, later_neighbours
from .peeling import peel
from .scan import SLICE, Scanner

#: The scan's work on one neighbourhood: more spares searches in Python, but overruns a time limit.
_PATIENCE = 2 * SLICE


class _Node(NamedTuple):
    """A clique, and the vertices that are adjacent to all of it."""

    weight: int
    taken: int
    free: int
    #: The neighbours of each such vertex that may not be taken. A maximal clique escapes them all.
    barred: list[int]


def maximal_cliques(
    graph: Instance, among: Mask, threshold: Callable[[], int], clock: Clock
) -> Iterator[Ints]:
    """Each maximal clique of the subgraph on `among` that is heavier than `threshold()`, once.

    The threshold may rise between two cliques. No weight may be negative. Raises Stopped.
    """
    # A vertex that extends a clique above the threshold is in one too, so it is not peeled off.
    ordered = degeneracy_order(graph, peel(graph, among, threshold()))
    bound = colour_bounds(ordered)
    place = np.full(graph.n, len(bound))
    place[ordered.original] = np.arange(len(bound))
    scanner, waiting = Scanner(ordered, bound), np.argsort(-bound, kind="stable")
    while len(waiting):
        if clock.stopped:
            raise Stopped
        done = scanner.advance(waiting, threshold(), SLICE, _PATIENCE, once=True).done
        vertex, waiting = int(waiting[done - 1]), waiting[done:]
        if bound[vertex] > threshold():
            earlier = place[graph.neighbours(ordered.original[vertex])]
            earlier = earlier[earlier < vertex]
            earlier = earlier[bound[earlier] > threshold()]  # The others extend no such clique.
            for clique in _starting_with(ordered, vertex, earlier, threshold, clock):
                yield ordered.original[clique]


def _starting_with(
    graph: Ordered, vertex: int, earlier: Ints, threshold: Callable[[], int], clock: Clock
) -> Iterator[Ints]:
    members = later_neighbours(graph, vertex)
    if len(earlier) and later_matrix(graph, earlier.max(keepdims=True), members).all():
        return  # That vertex extends each clique here, as it does all along a large clique.
    inside, outside = (later_matrix(graph, rows, members) for rows in (members, earlier))
    order = np.argsort(-graph.weight[members], kind="stable")
    members, weights = members[order], graph.weight[members[order]].tolist()
    adjacent = _bitsets((inside | inside.T)[order][:, order])
    barred = list(set(_bitsets(outside[:, order])))
    root = _Node(int(graph.weight[vertex]), 0, (1 << len(members)) - 1, barred)
    stack, to_beat = [iter([root])], threshold()
    while stack:
        if clock.stopped:
            raise Stopped
        if (node := next(stack[-1], None)) is None:
            stack.pop()
        elif node.weight + _colour_bound(node.free, adjacent, weights) <= to_beat:
            continue
        elif node.free:
            stack.append(_children(node, adjacent, weights))
        elif not node.barred:
            yield np.append(members[list(_elements(node.taken))], vertex)
            to_beat = threshold()


def _children(node: _Node, adjacent: list[int], weights: list[int]) -> Iterator[_Node]:
    """A maximal clique has a free vertex that is not adjacent to the pivot, or it could take it."""
    free, barred = node.free, node.barred.copy()
    choices = barred + [adjacent[u] for u in _elements(free)]
    pivot = max(choices, key=lambda neighbours: (neighbours & free).bit_count())
    for u in _elements(free & ~pivot):
        bit = 1 << u
        still = [neighbours for neighbours in barred if neighbours & bit]
        yield _Node(node.weight + weights[u], node.taken | bit, free & adjacent[u], still)
        free ^= bit
        barred.append(adjacent[u])


def _colour_bound(free: int, adjacent: list[int], weights: list[int]) -> int:
    """The heaviest vertex of each greedy colour class, which is its first."""
    total = 0
    while fitting := free:
        total += weights[(free & -free).bit_length() - 1]
        while bit := fitting & -fitting:
            free ^= bit
            fitting &= ~(bit | adjacent[bit.bit_length() - 1])
    return total


def _bitsets(matrix: Mask) -> list[int]:
    rows = np.packbits(matrix, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def _elements(bitset: int) -> Iterator[int]:
    while bit := bitset & -bitset:
        yield bit.bit_length() - 1
        bitset ^= bit
