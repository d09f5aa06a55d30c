"""The linear relaxation on edges, as a maximum flow: a reduction and a bound for big graphs.

Each vertex supplies its weight on the left, and demands it on the right. An edge carries flow from
either end's left to the other's right. SciPy's flow is limited to 32 bits and holds the GIL.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..graph.twins import twin_entries
from ..jit import Array, kernel


class Linear(NamedTuple):
    #: Vertices at 1 in an optimal solution. Some best set holds them all (Nemhauser and Trotter).
    taken: Ints
    #: No stable set of a component weighs more than half of its vertices' sum of these.
    doubled_shares: Ints


class _Network(NamedTuple):
    """Node v is the left of vertex v, and node n + v its right."""

    indptr: Array
    indices: Array
    #: For the entry of u in v's list, the entry of v in u's list.
    twin: Array
    flow: Array
    #: What is left of each node's supply or demand.
    spare: Array
    level: Array
    entry: Array
    path: Array


def solve_linear(instance: Instance, stopped: Callable[[], bool]) -> Linear:
    """Weights must be positive. If it is `stopped` first, the bound holds and nothing is taken."""
    n, twin = instance.n, twin_entries(instance)
    flow, spare = np.zeros(len(twin), np.int64), np.tile(instance.weight, 2)
    level, entry, path = np.zeros((3, 2 * n), np.int64)
    network = _Network(instance.indptr, instance.indices, twin, flow, spare, level, entry, path)
    while (unfinished := _find_levels(network)) and not stopped():
        _augment(network)
    at_one = (level[:n] >= 0) & (level[n:] < 0) & (not unfinished)
    # Both copies of a stable set miss one end of each arc, so they weigh at most 2 w less the flow.
    return Linear(np.flatnonzero(at_one), instance.weight + spare[:n])


@kernel
def _across(g: _Network, node: int, p: int) -> int:
    """The node that entry p leads to from `node`, or -1 if no flow can go that way."""
    n = len(g.indptr) - 1
    if node < n:
        return g.indices[p] + n
    return g.indices[p] if g.flow[g.twin[p]] > 0 else -1


@kernel
def _find_levels(g: _Network) -> bool:
    """Each node's distance from spare supply, or -1. True if spare demand can be reached."""
    n, queued, reached = len(g.indptr) - 1, 0, False
    for node in range(2 * n):
        g.level[node], g.entry[node] = -1, g.indptr[node % n]
        if node < n and g.spare[node] > 0:
            g.level[node], g.path[queued] = 0, node
            queued += 1
    done = 0
    while done < queued:
        node = g.path[done]
        done += 1
        reached |= node >= n and g.spare[node] > 0
        for p in range(g.entry[node], g.indptr[node % n + 1]):
            other = _across(g, node, p)
            if other >= 0 and g.level[other] < 0:
                g.level[other], g.path[queued] = g.level[node] + 1, other
                queued += 1
    return reached


@kernel
def _augment(g: _Network) -> None:
    """Send flow along paths of rising level until none is left (Dinic)."""
    n = len(g.indptr) - 1
    for source in range(n):
        depth, g.path[0] = np.int64(0), source
        while depth >= 0 and g.spare[source] > 0:
            node = g.path[depth]
            if node >= n and g.spare[node] > 0:
                _send(g, depth)
                depth = np.int64(0)
            elif g.entry[node] == g.indptr[node % n + 1]:
                g.level[node] = -1
                depth -= 1
            else:
                other = _across(g, node, g.entry[node])
                if other >= 0 and g.level[other] == g.level[node] + 1:
                    depth += 1
                    g.path[depth] = other
                else:
                    g.entry[node] += 1


@kernel
def _send(g: _Network, depth: int) -> None:
    """As much as fits along `path[:depth + 1]`, whose odd steps take flow back."""
    amount = min(g.spare[g.path[0]], g.spare[g.path[depth]])
    for step in range(1, depth, 2):
        amount = min(amount, g.flow[g.twin[g.entry[g.path[step]]]])
    g.spare[g.path[0]] -= amount
    g.spare[g.path[depth]] -= amount
    for step in range(depth):
        p = g.entry[g.path[step]]
        if step % 2:
            g.flow[g.twin[p]] -= amount
        else:
            g.flow[p] += amount
