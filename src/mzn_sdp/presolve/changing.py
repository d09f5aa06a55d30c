"""A graph that the reductions change, with a log of how to lift a set back through the changes."""

from typing import NamedTuple

import numpy as np

from ..graph.instance import Instance
from ..graph.scaling import KERNEL_LIMIT
from ..jit import Array, kernel

#: Entries of `ChangingGraph.count`. A trial that is taken back restores those before STAMP.
#: SPARE is how much the living may gain in weight, before a sum of theirs could overflow.
POOL, LOG, OFFSET, MADE, ALIVE, SPARE, STAMP = range(7)
WORK, QUEUED, VISITED, TRIAL, SAVED, CRAMPED = range(7, 13)
#: Longer lists are not scanned for a neighbour's sake, so that hubs cannot make this quadratic.
HUB = 1000
#: The room for new vertices and list entries beyond a multiple of the graph's own.
_SPARE_VERTICES, _SPARE_ENTRIES = 1024, 2**18


class ChangingGraph(NamedTuple):
    """The list pool[start[v]:start[v] + length[v]] may hold dead vertices."""

    start: Array
    length: Array
    capacity: Array
    pool: Array
    weight: Array
    alive: Array
    #: The vertex of the first graph whose place each vertex has.
    origin: Array
    mark: Array
    waiting: Array
    queue: Array
    #: The rows of a `lifting.Log`.
    log: Array
    #: The last trial that changed each vertex, and the vertices of this trial as they were before.
    trial: Array
    saved: Array
    count: Array

    @classmethod
    def of(cls, instance: Instance) -> "ChangingGraph":
        """Vertices of weight 0 or less are dead from the start. All others wait for a visit."""
        n, entries = instance.n, len(instance.indices)
        room = 2 * n + _SPARE_VERTICES

        def padded(values: Array) -> Array:
            array: Array = np.zeros(room, np.bool_ if values.dtype == np.bool_ else np.int64)
            array[:n] = values
            return array

        pool = np.empty(3 * entries + _SPARE_ENTRIES, np.int32)
        pool[:entries] = instance.indices
        count = np.zeros(CRAMPED + 1, np.int64)
        count[[POOL, MADE, ALIVE, QUEUED]] = entries, n, (instance.weight > 0).sum(), n
        count[SPARE] = KERNEL_LIMIT - np.maximum(instance.weight, 0).sum()
        return cls(
            start=padded(instance.indptr[:-1]),
            length=padded(instance.degree),
            capacity=padded(instance.degree),
            pool=pool,
            weight=padded(instance.weight),
            alive=padded(instance.weight > 0),
            origin=padded(np.arange(n)),
            mark=np.zeros(room, np.int64),
            waiting=padded(np.ones(n, np.bool_)),
            queue=padded(np.argsort(instance.degree, kind="stable")),
            log=np.empty((4 * room, 2), np.int32),
            trial=np.zeros(room, np.int64),
            saved=np.empty((room, 6), np.int64),
            count=count,
        )


@kernel
def _save(g: ChangingGraph, v: int) -> None:
    """In a trial, note how v was before its first change."""
    if g.count[TRIAL] > 0 and g.trial[v] != g.count[TRIAL]:
        g.trial[v], row = g.count[TRIAL], g.saved[g.count[SAVED]]
        row[0], row[1], row[2] = v, g.start[v], g.length[v]
        row[3], row[4], row[5] = g.capacity[v], g.weight[v], g.alive[v]
        g.count[SAVED] += 1


@kernel
def take_back(g: ChangingGraph, before: Array) -> None:
    """Undo the trial that began with the counts `before`. Its queue must be empty."""
    for i in range(g.count[SAVED]):
        row = g.saved[i]
        v = row[0]
        g.start[v], g.length[v], g.capacity[v] = row[1], row[2], row[3]
        g.weight[v], g.alive[v] = row[4], row[5] != 0
    for i in range(STAMP):
        g.count[i] = before[i]


@kernel
def tidy_and_mark(g: ChangingGraph, v: int) -> None:
    """Give v's neighbours a new stamp, and clear the dead from its list unless this is a trial."""
    g.count[STAMP] += 1
    g.count[WORK] += g.length[v] + 1
    end, stamp, tidy = g.start[v], g.count[STAMP], g.count[TRIAL] <= 0
    for p in range(g.start[v], g.start[v] + g.length[v]):
        u = g.pool[p]
        if g.alive[u]:
            g.mark[u] = stamp
            if tidy:
                g.pool[end] = u
            end += 1
    if tidy:
        g.length[v] = end - g.start[v]


@kernel
def wake_around(g: ChangingGraph, v: int) -> None:
    """Queue v's neighbours to be looked at again, and v itself."""
    g.count[WORK] += g.length[v]
    end = g.start[v] + g.length[v]
    for p in range(g.start[v], end + 1):
        u = g.pool[p] if p < end else v
        if g.alive[u] and not g.waiting[u]:
            g.waiting[u] = True
            g.queue[g.count[QUEUED] % len(g.queue)] = u
            g.count[QUEUED] += 1


@kernel
def remove(g: ChangingGraph, v: int) -> None:
    if g.alive[v]:
        _save(g, v)
        g.alive[v] = False
        g.count[ALIVE] -= 1
        g.count[SPARE] += g.weight[v]
        wake_around(g, v)


@kernel
def add_weight(g: ChangingGraph, v: int, amount: int) -> None:
    _save(g, v)
    g.weight[v] += amount
    g.count[SPARE] -= amount
    if g.length[v] <= HUB:
        wake_around(g, v)


@kernel
def record(g: ChangingGraph, v: int, u: int) -> None:
    g.log[g.count[LOG], 0], g.log[g.count[LOG], 1] = v, u
    g.count[LOG] += 1


@kernel
def settle(g: ChangingGraph, v: int) -> None:
    """Count v's weight as gained and remove it. A lifted set takes v if it has no neighbour."""
    record(g, v, np.int64(-1))
    g.count[OFFSET] += g.weight[v]
    remove(g, v)


@kernel
def has_room(g: ChangingGraph, vertices: int, entries: int, rows: int) -> bool:
    """Whether these fit, beside the one row of the log that each vertex may still need."""
    made = g.count[MADE] + vertices
    fits = made <= len(g.alive) and g.count[POOL] + entries <= len(g.pool)
    fits = fits and g.count[LOG] + rows + g.count[ALIVE] + vertices <= len(g.log)
    g.count[CRAMPED] |= not fits
    return fits


@kernel
def make_vertex(g: ChangingGraph, weight: int, origin: int) -> int:
    """A new vertex without neighbours."""
    v = g.count[MADE]
    _save(g, v)
    g.count[MADE] += 1
    g.count[ALIVE] += 1
    g.count[SPARE] -= weight
    g.start[v], g.length[v], g.capacity[v] = g.count[POOL], 0, 0
    g.weight[v], g.alive[v], g.origin[v] = weight, True, origin
    return v


@kernel
def reserve(g: ChangingGraph, v: int, more: int) -> None:
    """Let v's list take `more` entries. That needs at most twice its new length from the pool."""
    _save(g, v)
    if g.length[v] + more > g.capacity[v]:
        first = end = g.count[POOL]
        for p in range(g.start[v], g.start[v] + g.length[v]):
            g.pool[end] = g.pool[p]
            end += g.alive[g.pool[p]]
        g.count[WORK] += g.length[v]
        g.start[v], g.length[v] = first, end - first
        g.capacity[v] = 3 * (g.length[v] + more) // 2
        g.count[POOL] += g.capacity[v]


@kernel
def join(g: ChangingGraph, u: int, v: int) -> None:
    """Add an edge that is not there yet, between lists that `reserve` has prepared."""
    g.pool[g.start[u] + g.length[u]], g.pool[g.start[v] + g.length[v]] = v, u
    g.length[u] += 1
    g.length[v] += 1


@kernel
def extract(g: ChangingGraph, kept: Array, place: Array, indptr: Array, indices: Array) -> None:
    end = 0
    for i, v in enumerate(kept):
        for p in range(g.start[v], g.start[v] + g.length[v]):
            if g.alive[g.pool[p]]:
                indices[end] = place[g.pool[p]]
                end += 1
        indptr[i + 1] = end
