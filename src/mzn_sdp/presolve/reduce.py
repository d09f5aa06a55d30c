"""Reductions that shrink a graph and keep its optimum, and the way back from the smaller graph.

They only hold for the plain problem. Each rule's docstring says why it is valid.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel

#: The rules, as bits of `reduce`'s argument.
HEAVY, SIMPLICIAL, DOMINATED, FOLD = 1, 2, 4, 8
ALL_RULES = HEAVY | SIMPLICIAL | DOMINATED | FOLD

# What the log says of a removed vertex v. A fold also names its neighbours a and b.
_IF_FREE, _MERGED, _SHIFTED = 0, 1, 2
# Entries of `_Graph.count`.
_POOL, _LOG, _OFFSET, _STAMP, _WORK, _QUEUED = range(6)
#: Longer lists are not scanned for a neighbour's sake, so that hubs cannot make this quadratic.
_HUB = 1000
#: The rules stop after this many list entries for each vertex and edge end, beyond a flat amount
#: that small graphs never reach: more shrinks a little further, in more than linear time.
_WORK_PER_ENTRY, _FLAT_WORK = 300, 10**7


class _Graph(NamedTuple):
    """A graph that changes. The list pool[start[v]:start[v] + length[v]] may hold dead vertices."""

    start: Array
    length: Array
    capacity: Array
    pool: Array
    weight: Array
    alive: Array
    mark: Array
    waiting: Array
    queue: Array
    log: Array
    count: Array


@dataclass(frozen=True)
class Reduction:
    """The optimum is `offset` plus that of `remainder`, whose vertex i stands for `kept[i]`."""

    remainder: Instance
    kept: Ints
    offset: int
    _graph: _Graph

    def lift(self, vertices: Ints) -> Ints:
        """From a stable set of `remainder`, one of the whole that is at least `offset` heavier."""
        chosen = np.zeros(len(self._graph.alive), np.bool_)
        chosen[self.kept[vertices]] = True
        _undo(self._graph, chosen)
        return np.flatnonzero(chosen)


def reduce(instance: Instance, rules: int = ALL_RULES, taken: Ints | None = None) -> Reduction:
    """Apply the rules until none applies. Vertices of weight 0 or less always go.

    `taken` is a stable set that is known to be part of a best one.
    """
    n, entries = instance.n, len(instance.indices)
    pool = np.empty(3 * entries + 1024, np.int32)
    pool[:entries] = instance.indices
    graph = _Graph(
        start=instance.indptr[:-1].astype(np.int64),
        length=instance.degree.astype(np.int64),
        capacity=instance.degree.astype(np.int64),
        pool=pool,
        weight=instance.weight.copy(),
        alive=instance.weight > 0,
        mark=np.zeros(n, np.int64),
        waiting=np.ones(n, np.bool_),
        queue=np.argsort(instance.degree, kind="stable"),
        log=np.empty((n, 4), np.int32),
        count=np.array([entries, 0, 0, 0, 0, n]),
    )
    first = np.zeros(0, np.int64) if taken is None else taken.astype(np.int64)
    _apply_rules(graph, first, rules, _WORK_PER_ENTRY * (n + entries) + _FLAT_WORK)
    kept = np.flatnonzero(graph.alive)
    indptr, indices = np.zeros(len(kept) + 1, np.int64), np.empty(graph.count[_POOL], np.int32)
    _extract(graph, kept, np.cumsum(graph.alive) - 1, indptr, indices)
    remainder = Instance(indptr, indices[: indptr[-1]].copy(), graph.weight[kept])
    return Reduction(remainder, kept, int(graph.count[_OFFSET]), graph)


@kernel
def _apply_rules(g: _Graph, taken: Array, rules: int, max_work: int) -> None:
    for v in taken:
        _tidy_and_mark(g, v)
        _take(g, v)
    visited = 0
    while visited < g.count[_QUEUED] and g.count[_WORK] < max_work:
        v = g.queue[visited % len(g.queue)]
        visited += 1
        g.waiting[v] = False
        if not g.alive[v]:
            continue
        _tidy_and_mark(g, v)
        if rules & HEAVY and _take_heavy(g, v):
            continue
        if rules & SIMPLICIAL and _transfer_simplicial(g, v):
            continue
        if rules & DOMINATED and _drop_dominated(g, v):
            continue
        if rules & FOLD and g.length[v] == 2:
            _fold(g, v)


@kernel
def _tidy_and_mark(g: _Graph, v: int) -> None:
    """Clear the dead from v's list, and give its neighbours a new stamp."""
    g.count[_STAMP] += 1
    g.count[_WORK] += g.length[v] + 1
    end = g.start[v]
    for p in range(g.start[v], g.start[v] + g.length[v]):
        u = g.pool[p]
        if g.alive[u]:
            g.mark[u] = g.count[_STAMP]
            g.pool[end] = u
            end += 1
    g.length[v] = end - g.start[v]


@kernel
def _wake_around(g: _Graph, v: int) -> None:
    """Queue v's neighbours to be looked at again, and v itself."""
    g.count[_WORK] += g.length[v]
    end = g.start[v] + g.length[v]
    for p in range(g.start[v], end + 1):
        u = g.pool[p] if p < end else v
        if g.alive[u] and not g.waiting[u]:
            g.waiting[u] = True
            g.queue[g.count[_QUEUED] % len(g.queue)] = u
            g.count[_QUEUED] += 1


@kernel
def _remove(g: _Graph, v: int) -> None:
    g.alive[v] = False
    _wake_around(g, v)


@kernel
def _settle(g: _Graph, v: int, a: int, b: int, kind: int) -> None:
    """Count v's weight as gained, remove it, and log how `_undo` puts that weight in the set."""
    row = g.count[_LOG]
    g.log[row, 0], g.log[row, 1], g.log[row, 2], g.log[row, 3] = kind, v, a, b
    g.count[_LOG] += 1
    g.count[_OFFSET] += g.weight[v]
    _remove(g, v)


@kernel
def _take(g: _Graph, v: int) -> None:
    _settle(g, v, v, v, np.int64(_IF_FREE))
    for p in range(g.start[v], g.start[v] + g.length[v]):
        _remove(g, np.int64(g.pool[p]))


@kernel
def _take_heavy(g: _Graph, v: int) -> bool:
    """A vertex that weighs as much as all its neighbours together can replace them in any set."""
    around = 0
    for p in range(g.start[v], g.start[v] + g.length[v]):
        around += g.weight[g.pool[p]]
    if around > g.weight[v]:
        return False
    _take(g, v)
    return True


@kernel
def _transfer_simplicial(g: _Graph, v: int) -> bool:
    """If v's neighbours form a clique, a maximal set holds exactly one of them and v.

    So v's weight is gained for sure, and a neighbour is worth only what it has above that.
    """
    first, end = g.start[v], g.start[v] + g.length[v]
    for p in range(first, end - 1):  # The last neighbour's edges are seen from the others.
        u = g.pool[p]
        if not g.length[v] <= g.length[u] <= _HUB:
            return False
        g.count[_WORK] += g.length[u]
        shared = 0
        for q in range(g.start[u], g.start[u] + g.length[u]):
            shared += g.mark[g.pool[q]] == g.count[_STAMP]
        if shared < g.length[v] - 1:
            return False
    _settle(g, v, v, v, np.int64(_IF_FREE))
    for p in range(first, end):
        u = np.int64(g.pool[p])
        g.weight[u] -= g.weight[v]
        if g.weight[u] <= 0:
            _remove(g, u)
        elif g.length[u] <= _HUB:
            _wake_around(g, u)
    return True


@kernel
def _drop_dominated(g: _Graph, v: int) -> bool:
    """Drop v if a neighbour u outweighs v and those of u's neighbours that v does not exclude.

    Then u can replace them all in any set that holds v.
    """
    for p in range(g.start[v], g.start[v] + g.length[v]):
        u = g.pool[p]
        spare = g.weight[u] - g.weight[v]
        q, end = g.start[u], g.start[u] + min(g.length[u], _HUB)
        while spare >= 0 and q < end:
            other = g.pool[q]
            if g.alive[other] and other != v and g.mark[other] != g.count[_STAMP]:
                spare -= g.weight[other]
            q += 1
        g.count[_WORK] += q - g.start[u]
        if spare >= 0 and g.length[u] <= _HUB:
            _remove(g, v)
            return True
    return False


@kernel
def _fold(g: _Graph, v: int) -> None:
    """Remove v, whose two neighbours a and b are not adjacent, where a weighs no more than v.

    Some best set then holds v, or b, or both a and b. If b weighs no more than v either, b alone
    is no better than v: b comes to stand for both, less v's weight. Otherwise b loses v's weight,
    and a inherits b's neighbours, as a is only worth taking along with b.
    """
    a, b = np.int64(g.pool[g.start[v]]), np.int64(g.pool[g.start[v] + 1])
    if g.weight[a] > g.weight[b]:
        a, b = b, a
    merge = g.weight[b] <= g.weight[v]
    if not g.weight[a] <= g.weight[v] < g.weight[a] + g.weight[b]:
        return
    if g.length[a] + g.length[b] > _HUB:
        return
    heir, giver = (b, a) if merge else (a, b)
    _tidy_and_mark(g, giver)
    _tidy_and_mark(g, heir)
    room = 2 * (g.length[a] + g.length[b]) + 4
    for p in range(g.start[giver], g.start[giver] + g.length[giver]):
        room += 2 * g.length[g.pool[p]] + 4
    if g.mark[giver] == g.count[_STAMP] or g.count[_POOL] + 2 * room > len(g.pool):
        return
    for p in range(g.start[giver], g.start[giver] + g.length[giver]):
        u = np.int64(g.pool[p])
        if g.mark[u] != g.count[_STAMP]:
            _append(g, heir, u)
            _append(g, u, heir)
    _settle(g, v, a, b, np.int64(_MERGED if merge else _SHIFTED))
    g.weight[b] -= g.weight[v]
    if merge:
        g.weight[b] += g.weight[a]
        _remove(g, a)
    _wake_around(g, heir)


@kernel
def _append(g: _Graph, v: int, u: int) -> None:
    if g.length[v] == g.capacity[v]:
        for i in range(g.length[v]):
            g.pool[g.count[_POOL] + i] = g.pool[g.start[v] + i]
        g.start[v] = g.count[_POOL]
        g.capacity[v] = 2 * g.length[v] + 2
        g.count[_POOL] += g.capacity[v]
    g.pool[g.start[v] + g.length[v]] = u
    g.length[v] += 1


@kernel
def _extract(g: _Graph, kept: Array, place: Array, indptr: Array, indices: Array) -> None:
    end = 0
    for i, v in enumerate(kept):
        for p in range(g.start[v], g.start[v] + g.length[v]):
            if g.alive[g.pool[p]]:
                indices[end] = place[g.pool[p]]
                end += 1
        indptr[i + 1] = end


@kernel
def _undo(g: _Graph, chosen: Array) -> None:
    """Go through the log backwards. A removed vertex's list is as it was at its removal."""
    for row in range(g.count[_LOG] - 1, -1, -1):
        kind, v, a, b = g.log[row, 0], g.log[row, 1], g.log[row, 2], g.log[row, 3]
        if kind == _IF_FREE:
            chosen[v] = True
            for p in range(g.start[v], g.start[v] + g.length[v]):
                if chosen[g.pool[p]]:
                    chosen[v] = False
        elif kind == _MERGED:
            chosen[a if chosen[b] else v] = True
        else:
            chosen[b if chosen[a] or chosen[b] else v] = True
