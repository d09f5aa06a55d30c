"""The best set that differs from a priced optimum only within a small core of the graph.

A set's *loss* is what it falls short of that optimum in priced weight. The core has small
components that only the rows join, so each one's sets of little loss are listed, and dynamic
programming over what they use of the rows combines them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from ..presolve.components import Forest, components
from .prices import Knapsack, Priced

#: The most vertices of a component, its most partial sets, and the most combinations in a step.
_MOST_VERTICES, _MOST_PARTIAL, _MOST_COMBINED = 3000, 300_000, 50_000
#: The work for a partial set and for a combination, and the most for all of either.
_PARTIAL_WORK, _COMBINED_WORK, _MOST_WORK = 2000, 150, 2 * 10**9


class Outcome(NamedTuple):
    #: The best set that was found within the room.
    best: Mask | None
    #: False if some sets were left out for being too many.
    complete: bool
    work: int


class _Choices(NamedTuple):
    """Sets of one component. Bit i of a set stands for `vertices[i]`."""

    vertices: Ints
    sets: list[int]
    loss: Ints
    #: What each uses of the rows, beyond what the optimum uses.
    use: Ints


def search_core(
    graph: Instance,
    knapsack: Knapsack,
    priced: Priced,
    optimum: Mask,
    core: Mask,
    room: int,
    stopped: Callable[[], bool],
) -> Outcome:
    """Seek the heaviest set that meets the rows, and whose loss and priced slack fit in `room`.

    No vertex of the `core` may have a neighbour in the `optimum` outside it.
    """
    inside, every, complete, work = np.flatnonzero(core), [], True, 0
    part = graph.reweighted(priced.weight).induced(inside)
    for vertices, component in components(part, Forest.of(part)):
        found = None
        if component.n <= _MOST_VERTICES and work < _MOST_WORK and not stopped():
            order = _narrow_order(component)
            vertices = inside[vertices[order]]
            factors, held = knapsack.factors[:, vertices], optimum[vertices]
            found, count = _near_optimal(component.induced(order), factors, room)
            work += _PARTIAL_WORK * count
        if found is None:
            complete = False
        elif len(found) > 1:
            loss, sets = zip(*found.values(), strict=True)
            use = np.array(list(found), np.int64) - factors @ held
            every.append(_Choices(vertices, list(sets), np.array(loss), use))
    every.sort(key=lambda choices: -len(choices.sets))
    slack = knapsack.limits - knapsack.factors @ optimum
    picks, whole, spent = _combine(every, slack, priced.prices, room, stopped)
    best = None if picks is None else optimum.copy()
    for choices, pick in zip(every, picks or (), strict=False):
        assert best is not None
        best[choices.vertices] = [choices.sets[pick] >> i & 1 for i in range(len(choices.vertices))]
    return Outcome(best, complete and whole, work + spent)


def _narrow_order(component: Instance) -> Ints:
    """Each next vertex is one beside the earlier ones, with the fewest neighbours that are not."""
    unseen = [set(component.neighbours(v).tolist()) for v in range(component.n)]
    order: list[int] = []
    front: list[int] = []
    new = [int(component.degree.argmin())]
    while front := front + new:
        for u in new:
            for other in component.neighbours(u).tolist():
                unseen[other].discard(u)
        order.append(min(front, key=lambda v: len(unseen[v])))
        front.remove(order[-1])
        new = sorted(unseen[order[-1]])
    return np.array(order)


def _near_optimal(
    graph: Instance, factors: Ints, room: int
) -> tuple[dict[tuple[int, ...], tuple[int, int]] | None, int]:
    """For each use of the rows, the least loss up to `room` and its set. None if too many.

    The vertices are decided in turn. A *state* has a bit for each later one that is still allowed.
    Also returns the number of partial sets, in which a state counts three times.
    """
    weight, columns = graph.weight.tolist(), factors.T.tolist()
    allows = [~sum(1 << u for u in graph.neighbours(v).tolist()) for v in range(graph.n)]

    def moves(v: int, state: int) -> list[tuple[int, int]]:
        without = state & ~(1 << v)
        return [(0, without), (1, without & allows[v])] if state >> v & 1 else [(0, without)]

    #: For each vertex and state, the most that the vertices from there on can add.
    gain, count = [{(1 << graph.n) - 1: 0}], 0
    for v in range(graph.n):
        gain.append({after: 0 for state in gain[v] for _, after in moves(v, state)})
        if (count := count + 3 * len(gain[-1])) > _MOST_PARTIAL:
            return None, count
    for v in reversed(range(graph.n)):
        for state in gain[v]:
            gain[v][state] = max(x * weight[v] + gain[v + 1][after] for x, after in moves(v, state))
    partial = {((1 << graph.n) - 1, (0,) * len(factors)): (0, 0)}
    for v in range(graph.n):
        earlier, partial = partial, {}
        for (state, use), (loss, chosen) in earlier.items():
            for x, after in moves(v, state):
                more = loss + gain[v][state] - x * weight[v] - gain[v + 1][after]
                key = after, tuple(a + x * b for a, b in zip(use, columns[v], strict=True))
                if more <= room and (key not in partial or more < partial[key][0]):
                    partial[key] = more, chosen | x << v
        if (count := count + len(partial)) > _MOST_PARTIAL:
            return None, count
    return {use: best for (_, use), best in partial.items()}, count


def _combine(
    every: list[_Choices], slack: Ints, prices: Ints, room: int, stopped: Callable[[], bool]
) -> tuple[list[int] | None, bool, int]:
    """Pick a set of each component. Also says whether all were looked at, and the work."""
    least, most = (
        np.cumsum([0 * slack, *(ends(each.use, axis=0) for each in every[::-1])], axis=0)[::-1]
        for ends in (np.min, np.max)
    )
    left, loss, complete, work = slack[None], np.zeros(1, np.int64), True, 0
    trail: list[Ints] = []
    for i, choices in enumerate(every):
        hurried = work > _MOST_WORK or stopped()
        if len(loss) > (width := 1 if hurried else _MOST_COMBINED // len(choices.sets) or 1):
            promise = loss + np.abs(left) @ prices * (i / len(every)) ** 2
            best, complete = np.argpartition(promise, width)[:width], False
            left, loss, trail[-1] = left[best], loss[best], trail[-1][best]
        left = (left[:, None] - choices.use).reshape(-1, len(slack))
        loss = (loss[:, None] + choices.loss).ravel()
        work += _COMBINED_WORK * len(loss)
        at_least = loss + np.maximum(left - most[i + 1], 0) @ prices
        kept: Ints = np.flatnonzero((at_least <= room) & (left >= least[i + 1]).all(axis=1))
        kept = kept[np.lexsort((loss[kept], *left[kept].T))]
        kept = kept[np.diff(left[kept], axis=0, prepend=left[kept[:1]] - 1).any(axis=1)]
        left, loss = left[kept], loss[kept]
        trail.append(kept.astype(np.int32))
    total = np.where((left >= 0).all(axis=1), loss + left @ prices, room + 1)
    if total.min(initial=room + 1) > room:
        return None, complete, work
    at, picks = int(total.argmin()), []
    for choices, origin in zip(every[::-1], trail[::-1], strict=True):
        at, pick = divmod(int(origin[at]), len(choices.sets))
        picks.append(pick)
    return picks[::-1], complete, work
