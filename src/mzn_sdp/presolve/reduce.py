"""Reductions that shrink a graph and keep its optimum, and the way back from the smaller graph.

They only hold for the plain problem. `rules` and `struction` have the single steps.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel
from .changing import (
    ALIVE,
    CRAMPED,
    MADE,
    OFFSET,
    POOL,
    QUEUED,
    SAVED,
    STAMP,
    TRIAL,
    VISITED,
    WORK,
    ChangingGraph,
    extract,
    take_back,
    tidy_and_mark,
)
from .lifting import Log
from .rules import Confinement, drop_unconfined, merge_twin, take, take_heavy
from .struction import MAX_DEGREE, Rivals, drop_outweighed, is_fold, list_rivals, struct

#: The rules, as bits of `reduce`'s argument.
HEAVY, UNCONFINED, TWIN, OUTWEIGHED, FOLD, STRUCTION = 1, 2, 4, 8, 16, 32
#: FOLD allows only the structions that add no edge. The others can spoil a graph's structure.
MILD_RULES = HEAVY | UNCONFINED | TWIN | OUTWEIGHED | FOLD
ALL_RULES = MILD_RULES | STRUCTION

#: The rules stop after this many list entries for each vertex and edge end, beyond a flat amount
#: that small graphs never reach: more shrinks a little further, in more than linear time.
_WORK_PER_ENTRY, _FLAT_WORK = 400, 5 * 10**7
#: The list entries between two looks at the clock, and the most for one trial.
_SLICE = 5 * 10**6
#: What a call costs in Python, and each list entry that the rules look at.
_CALL_WORK, _STEP_WORK = 200_000, 5


class _Reducer(NamedTuple):
    graph: ChangingGraph
    rivals: Rivals
    confinement: Confinement
    rules: int
    before: Array


@dataclass(frozen=True)
class Reduction:
    """The optimum is `offset` plus that of `remainder`."""

    remainder: Instance
    offset: int
    #: For each vertex of `remainder`, the vertex of the whole that it stands for, or one of them.
    origin: Ints
    #: Whether the rules ran out of room, so that another pass may shrink the graph further.
    cramped: bool
    work: int
    log: Log

    def lift(self, vertices: Ints) -> Ints:
        """From a stable set of `remainder`, one of the whole that is at least `offset` heavier."""
        return self.log.lift(vertices)


def reduce(
    instance: Instance,
    rules: int = ALL_RULES,
    taken: Ints | None = None,
    growth: int = 0,
    work: float = math.inf,
    stopped: Callable[[], bool] = lambda: False,
) -> Reduction:
    """Apply the rules until none applies, `work` is done, or it is `stopped`.

    Vertices of weight 0 or less always go. `taken` is a stable set that is known to be part of a
    best one. With `growth`, each vertex gets a trial of a struction that adds fewer than that.
    """
    graph = ChangingGraph.of(instance)
    room = len(graph.alive)
    reducer = _Reducer(
        graph, Rivals.create(room), Confinement.create(room), rules, graph.count.copy()
    )
    first = np.zeros(0, np.int64) if taken is None else taken.astype(np.int64)
    most = min(
        work / _STEP_WORK, _WORK_PER_ENTRY * (instance.n + len(instance.indices)) + _FLAT_WORK
    )
    position = _advance(reducer, first, _SLICE, growth, 0)
    while position >= 0 and graph.count[WORK] < most and not stopped():
        position = _advance(reducer, first[:0], int(graph.count[WORK]) + _SLICE, growth, position)
    kept = np.flatnonzero(graph.alive)
    indptr, indices = np.zeros(len(kept) + 1, np.int64), np.empty(graph.count[POOL], np.int32)
    extract(graph, kept, np.cumsum(graph.alive) - 1, indptr, indices)
    remainder = Instance(indptr, indices[: indptr[-1]].copy(), graph.weight[kept])
    offset, cramped, steps = graph.count[[OFFSET, CRAMPED, WORK]].tolist()
    origin, spent = graph.origin[kept], _CALL_WORK + _STEP_WORK * steps
    return Reduction(
        remainder, offset, origin, bool(cramped), spent, Log.of(graph, instance.n, kept)
    )


@kernel
def _neighbours(r: _Reducer, v: int) -> int:
    """Mark v's neighbours, list the first of them for `list_rivals`, and count them."""
    g, degree = r.graph, 0
    tidy_and_mark(g, v)
    for p in range(g.start[v], g.start[v] + g.length[v]):
        if g.alive[g.pool[p]]:
            r.rivals.vertex[min(degree, MAX_DEGREE - 1)] = g.pool[p]
            degree += 1
    return degree


@kernel
def _visit(r: _Reducer, v: int, growth: int) -> bool:
    """Apply one rule at v if any applies. A struction must add fewer than `growth` vertices."""
    g, degree = r.graph, _neighbours(r, v)
    if r.rules & HEAVY and take_heavy(g, v):
        return True
    if r.rules & UNCONFINED and drop_unconfined(g, r.confinement, v):
        return True
    if r.rules & TWIN and merge_twin(g, v, degree):
        return True
    rivals = list_rivals(g, r.rivals, v, degree) if degree <= MAX_DEGREE else -1
    if rivals < 0:
        return False
    if r.rules & OUTWEIGHED and drop_outweighed(g, r.rivals, degree, rivals):
        return True
    fits = r.rules & STRUCTION != 0 and rivals - (degree + 1) < growth
    fits |= r.rules & FOLD != 0 and is_fold(r.rivals, degree, rivals)
    return fits and struct(g, r.rivals, v, degree, rivals)


@kernel
def _visit_next(r: _Reducer, apply: bool) -> bool:
    """Take a vertex off the queue. False if there was none."""
    g = r.graph
    if g.count[VISITED] == g.count[QUEUED]:
        return False
    v = g.queue[g.count[VISITED] % len(g.queue)]
    g.count[VISITED] += 1
    g.waiting[v] = False
    if g.alive[v] and apply:
        _visit(r, v, np.int64(0))
    return True


@kernel
def _try_growing(r: _Reducer, v: int, growth: int) -> None:
    """Allow a struction at v that adds vertices. It is kept if the rules then remove more."""
    g = r.graph
    tidy_and_mark(g, v)
    for i in range(STAMP):
        r.before[i] = g.count[i]
    g.count[TRIAL], g.count[SAVED] = v + 1, 0
    _visit(r, v, growth)
    until = g.count[WORK] + _SLICE
    while _visit_next(r, g.count[WORK] < until):
        pass
    if g.count[ALIVE] >= r.before[ALIVE]:
        take_back(g, r.before)
    g.count[TRIAL] = 0


@kernel
def _advance(r: _Reducer, taken: Array, until: int, growth: int, position: int) -> int:
    """Work off the queue, then try the vertices from `position` on. Returns the next, or -1."""
    g = r.graph
    for v in taken:
        take(g, v)
    while True:
        tried = growth > 0 and g.count[VISITED] == g.count[QUEUED]
        if tried and position < g.count[MADE] and not g.count[CRAMPED]:
            if g.alive[position]:
                _try_growing(r, position, growth)
            position += 1
        elif not _visit_next(r, np.bool_(True)):
            return -1
        if g.count[WORK] >= until:
            return position
