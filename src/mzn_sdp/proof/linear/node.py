"""One node under the linear relaxation: bound it, fix variables, and choose one to branch on.

The choice goes by pseudocosts, which trials of the simplex method set up (Achterberg, Koch and
Martin 2005).
"""

from typing import NamedTuple

import numpy as np

from ...jit import Array, inlined, kernel
from ...lp.basis import WORK, describe
from ...lp.priced_bound import PricedBound, fix_by_cost, priced_bound
from ...lp.shelf import Shelf, return_to, shelve
from ...lp.simplex import BELOW, OPTIMAL, UNFINISHED, Simplex, set_bounds, solve
from ...rows.propagate import TRAIL, Propagator, narrow, propagate, undo
from ...rows.system import HIGH, LOW
from ..node import EXHAUSTED, IMPROVED, PAUSED
from ..stack import BRANCH, whole_units

#: The most iterations before a node lets the search pause, and in a trial.
_ITERATIONS, _TRIAL_ITERATIONS = 300, 20
#: A node is branched on as it is after this many pauses, since the simplex method may cycle.
_MOST_PAUSES = 1000
#: The trials at a node end after this many in a row that were no better.
_LOOK_AHEAD = 6
#: A value this near a whole number counts as one.
_WHOLE = 1e-6
#: A prune is tried once the objective is this far below the goal, in units of weight.
_CLEARLY = 1e-3

#: The sides of a branch, and the columns of `Tools.losses`.
DOWN, UP = range(2)
_SUM, _COUNT = range(2)
#: Entries of a node's `origin`: the variable whose branch made it or -1, how far that moved the
#: variable, the objective before, and how often the node has paused.
VARIABLE, MOVE, BEFORE, PAUSES = range(4)


class Tools(NamedTuple):
    propagator: Propagator
    simplex: Simplex
    shelf: Shelf
    certificate: PricedBound
    #: For each variable and side, what moving it by 1 has cost. The last line is for all together.
    losses: Array
    #: The node's solution, and each variable's promise for branching.
    x: Array
    score: Array
    #: The domain of the last solution that was found.
    found: Array
    #: A variable is tried until it has this many losses on record for each side.
    reliable: int


@kernel
def _certified(t: Tools, domain: Array) -> float:
    s = t.simplex
    bound, work = priced_bound(t.certificate, s.dual[len(s.cost) :], s.unit, domain)
    s.basis.count[WORK] += work
    return bound


@inlined
def _record(t: Tools, v: int, move: float, loss: float) -> None:
    for line in (v, len(t.x)):
        t.losses[line, np.int64(move > 0), _SUM] += max(loss, 0.0) / max(abs(move), 0.01)
        t.losses[line, np.int64(move > 0), _COUNT] += 1


@inlined
def _expected_loss(t: Tools, v: int, side: int) -> float:
    line = v if t.losses[v, side, _COUNT] else len(t.x)
    each = (t.losses[line, side, _SUM] + 1e-9) / max(t.losses[line, side, _COUNT], 1.0)
    return each * abs(np.floor(t.x[v]) + side - t.x[v])


@kernel
def take_side(t: Tools, domain: Array, v: int, side: int) -> bool:
    """Keep v on one side of its value in `x`, and propagate. Each side is a smaller domain."""
    p, low, high = t.propagator, domain[LOW, v], domain[HIGH, v]
    below = min(max(np.int64(np.floor(t.x[v])), low), high - 1)
    p.count[TRAIL] = 0
    narrow(p, domain, v, below + 1 if side == UP else low, high if side == UP else below)
    return propagate(p, domain)


@kernel
def _try_side(
    t: Tools, domain: Array, active: Array, level: int, v: int, side: int, goal: float
) -> float:
    """The objective after a few iterations on that side, or minus infinity if it is refuted."""
    s, objective = t.simplex, -np.inf
    if take_side(t, domain, v, side):
        return_to(s, t.shelf, level, active)
        set_bounds(s, domain)
        below = solve(s, goal - _CLEARLY, np.int64(_TRIAL_ITERATIONS)) == BELOW
        objective = goal if below else s.objective[0] * s.unit
        if below and _certified(t, domain) < goal:
            objective = -np.inf
    undo(t.propagator, domain, np.int64(0))
    return objective


@kernel
def _choose(
    t: Tools, domain: Array, active: Array, level: int, before: float, goal: float
) -> tuple[int, int]:
    """A fractional variable or -1, and its side that a trial has refuted or -1."""
    vertices, least = len(t.propagator.indptr) - 1, 1e-6 * t.simplex.unit
    fractional = 0
    for v in range(len(t.x)):
        t.score[v] = -1.0
        among = v < vertices or domain[HIGH, v] - domain[LOW, v] == 1 or not fractional
        if abs(t.x[v] - np.rint(t.x[v])) > _WHOLE and domain[LOW, v] < domain[HIGH, v] and among:
            down, up = _expected_loss(t, v, np.int64(DOWN)), _expected_loss(t, v, np.int64(UP))
            t.score[v] = max(down, least) * max(up, least)
            fractional += 1
    pick, highest, in_vain = -1, -1.0, 0
    while in_vain < _LOOK_AHEAD and fractional:
        v = 0
        for other in range(len(t.x)):
            v = other if t.score[other] > t.score[v] else v
        t.simplex.basis.count[WORK] += 2 * len(t.x)
        score, t.score[v], fractional = t.score[v], -1.0, fractional - 1
        if min(t.losses[v, DOWN, _COUNT], t.losses[v, UP, _COUNT]) < t.reliable:
            score = 1.0
            for side in range(2):
                after = _try_side(t, domain, active, level, v, side, goal)
                _record(t, v, np.floor(t.x[v]) + side - t.x[v], before - max(after, goal))
                if after == -np.inf:
                    return v, side
                score *= max(before - after, least)
        in_vain = 0 if score > highest else in_vain + 1
        if score > highest:
            pick, highest = v, score
    return pick, -1


@kernel
def _take_solution(t: Tools, domain: Array) -> bool:
    """Set `x` to the nearest point of the domain. True if the simplex method's lies outside."""
    outside = False
    for v in range(len(t.x)):
        value = t.simplex.value[v]
        t.x[v] = min(value, domain[HIGH, v]) if value > domain[LOW, v] else domain[LOW, v]
        outside |= abs(t.x[v] - value) > 1e-3
    return outside


@kernel
def _is_better(t: Tools, domain: Array, best: int) -> bool:
    """Whether `x`, rounded, meets the rows and beats `best`. It is left in `found`."""
    p, total = t.propagator, 0
    for line in range(3):
        for v in range(domain.shape[1]):
            t.found[line, v] = domain[line, v]
    p.count[TRAIL] = 0
    for v in range(len(t.x)):
        value = min(max(np.int64(np.rint(t.x[v])), domain[LOW, v]), domain[HIGH, v])
        narrow(p, t.found, v, value, value)
        total += value * t.certificate.weight[v]
    return propagate(p, t.found) and total > best


@kernel
def examine(
    t: Tools, domain: Array, active: Array, origin: Array, level: int, bound: int, best: int
) -> tuple[int, int, int]:
    """Returns the verdict, the node's bound, and the variable to branch on.

    `active` is the basis to start from, and becomes the node's own.
    """
    s, p, goal = t.simplex, t.propagator, np.nextafter(np.float64(best + 1), -np.inf)
    aim = goal - _CLEARLY
    while bound > best:
        return_to(s, t.shelf, level, active)
        set_bounds(s, domain)
        status = solve(s, aim, np.int64(_ITERATIONS))
        describe(s.basis, active)
        proven, objective = _certified(t, domain), s.objective[0] * s.unit
        bound = whole_units(proven, bound)
        if origin[VARIABLE] >= 0 and status != UNFINISHED:
            loss = origin[BEFORE] - (goal if status == BELOW else objective)
            _record(t, np.int64(origin[VARIABLE]), origin[MOVE], loss)
            origin[VARIABLE] = -1
        if bound <= best:
            break
        if status == BELOW and aim == goal - _CLEARLY:  # The prices fell short: solve on, once.
            aim -= 2 * s.unit + abs(aim)
            continue
        fix_by_cost(t.certificate.reduced, proven - goal, p, domain)
        if not propagate(p, domain):
            break
        origin[BEFORE] = objective
        if status != BELOW:
            shelve(s, t.shelf, level, active)
        if status == UNFINISHED and origin[PAUSES] < _MOST_PAUSES:
            origin[PAUSES] += 1
            return PAUSED, bound, -1
        if _take_solution(t, domain) and status == OPTIMAL and p.count[TRAIL]:
            continue
        v, refuted = _choose(t, domain, active, level, objective, goal)
        if refuted >= 0:
            if not take_side(t, domain, v, 1 - refuted):
                break
            continue
        if v < 0 and _is_better(t, domain, best):
            return IMPROVED, bound, -1
        # Whole values may still break an edge or a row, or leave a bound that rounding keeps up.
        for other in range(len(t.x) if v < 0 else 0):
            if domain[LOW, other] < domain[HIGH, other] and (v < 0 or t.x[other] > t.x[v]):
                v = other
        if v < 0:
            break
        return BRANCH, bound, v
    return EXHAUSTED, bound, -1
