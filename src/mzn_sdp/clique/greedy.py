"""Quick cliques. They only propose: no bound depends on them."""

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from .order import Ordered, degeneracy

#: Tests of adjacency for each edge that the greedy cliques get: more seldom find a heavier one.
_TESTS_PER_EDGE = 2


def greedy_clique(graph: Ordered, bound: Ints, best: int) -> Ints:
    """A clique heavier than `best`, or no vertices. The highest bounds get a try each."""
    hopeful = np.flatnonzero(bound > best)
    starts = hopeful[np.argsort(-bound[hopeful], kind="stable")]
    candidates, clique, found = np.zeros((3, degeneracy(graph) + 1), np.int64)
    tests = _TESTS_PER_EDGE * len(graph.later) + 1
    size = _greedy(graph, starts, best, tests, candidates, clique, found)
    return graph.original[found[:size]]


@kernel
def _greedy(
    graph: Ordered,
    starts: Array,
    best: int,
    tests: int,
    candidates: Array,
    clique: Array,
    found: Array,
) -> int:
    """From each start, keep adding the heaviest later neighbour that fits, on a tie the last."""
    weight, found_size = graph.weight, 0
    for v in starts:
        count, size, total, left = 0, 1, weight[v], 0
        clique[0] = v
        for p in range(graph.start[v], graph.start[v + 1]):
            candidates[count] = graph.later[p]
            left += weight[graph.later[p]]
            count += 1
        while count and total + left > best:
            pick = candidates[0]
            for i in range(count):
                if weight[candidates[i]] >= weight[pick]:
                    pick = candidates[i]
            clique[size] = pick
            size, total, tests = size + 1, total + weight[pick], tests - count
            kept = left = 0
            for i in range(count):
                u = candidates[i]
                if _is_later(graph, min(u, pick), max(u, pick)):
                    candidates[kept] = u
                    kept, left = kept + 1, left + weight[u]
            count = kept
        if total > best:
            best, found_size = total, size
            for i in range(size):
                found[i] = clique[i]
        if tests <= 0:
            break
    return found_size


@kernel
def _is_later(graph: Ordered, v: int, u: int) -> bool:
    """Whether u is a later neighbour of v, by bisection."""
    low, high = graph.start[v], graph.start[v + 1]
    while low < high:
        middle = (low + high) >> 1
        if graph.later[middle] < u:
            low = middle + 1
        else:
            high = middle
    return low < graph.start[v + 1] and graph.later[low] == u
