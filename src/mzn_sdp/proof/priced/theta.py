"""Theta at one node: solve the SDP again from the parent's solution, certify it, and branch.

Goals and bounds here are for what the free vertices add to the weight taken.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Array, kernel
from ...rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian
from ...sdp.priced import Iterate, PricedTheta, reweigh, step_prices, sweep_priced
from ...sdp.quadratic import is_semidefinite, quadratic_bound
from ..node import SOLVES, WORK, Tally

#: Sweeps between two steps of the prices: fewer steer sooner, by a rougher solution.
_SWEEPS = 4
#: The most steps at one node.
_ROUNDS = 10
#: Give up on a node once its estimate is this share of theta above the goal, over the steps done.
_HOPELESS = 0.03
#: Steps for a bound that is to be reported.
_THOROUGH_ROUNDS = 6
#: Multipliers are shrunk by this share of what the goal allows: more passes the factorisation more
#: often, but the bound rises faster than its slope says and then misses the goal.
_SHRINK_SHARE = 0.83
#: Below this shrinking a factorisation nearly always fails, and above this the bound is useless.
_LEAST_SHRINK, _MOST_SHRINK = 0.003, 0.3
#: What the shrinking is cut to when the bound misses the goal: nearer 1 takes more tries.
_BACK_OFF = 0.7
#: `theta_bound` shrinks by the first, times the second after each failed factorisation, up to the
#: third. Smaller steps give a tighter bound for more factorisations.
_FIRST_SHRINK, _SHRINK_GROWTH, _LAST_SHRINK = 0.008, 1.8, 0.5
#: Ascent steps for a bound that only has to pass the goal, and for one that is reported.
_TRIAL_STEPS, _FINAL_STEPS = 12, 25
#: Lets a vertex without free neighbours be branched on, without outranking any that has some.
_LONE_SCORE = 1e-3


class Workspace(NamedTuple):
    """The SDP, and the scratch space for its certificate."""

    theta: PricedTheta
    #: The multipliers to be certified, and the point of their bound's tangent.
    trial: Array
    trial_z: Array
    r: Array
    place: Array
    matrix: Array
    count: Array

    @classmethod
    def create(cls, theta: PricedTheta) -> "Workspace":
        n = len(theta.s)
        return cls(
            theta,
            trial=np.zeros(len(theta.whole.other) // 2, np.float32),
            trial_z=np.zeros(n),
            r=np.zeros(n),
            place=np.zeros(n + 3, np.int32),
            matrix=np.empty(n * n),
            count=np.zeros(len(Tally._fields), np.int64),
        )


@kernel
def _shrunk_bound(work: Workspace, multiplier: Array, shrink: float, goal: float) -> float:
    """The bound of the multipliers divided by 1 + `shrink`, if their H is semidefinite."""
    part = work.theta.part
    entries = part.start[part.size[0]]
    for p in range(entries):
        work.trial[part.edge[p]] = multiplier[part.edge[p]] / (1.0 + shrink)
    work.count[WORK] += 12 * entries
    return quadratic_bound(
        part, work.theta.s, work.trial, work.trial_z, work.r, goal, np.int64(_TRIAL_STEPS)
    )


@kernel
def _trial_holds(work: Workspace) -> bool:
    n = work.theta.part.size[0]
    work.count[WORK] += 3 * n * n + n**3 // 100
    return is_semidefinite(work.theta.part, work.trial, work.place, work.matrix)


@kernel
def _start_trial(work: Workspace, vectors: Array) -> float:
    """Put the fractional solution in `trial_z`, and return how fast shrinking raises its bound."""
    slope = 1e-9
    for i in range(work.theta.part.size[0]):
        v = work.theta.part.vertex[i]
        first = vectors[v * work.theta.sweeper.blocks, 0]
        work.trial_z[v] = z = min(first, work.theta.s[v]) if first > 0 else 0.0
        slope += z * (work.theta.s[v] - z)
    return slope


@kernel
def _certify_below(
    work: Workspace, vectors: Array, multiplier: Array, estimate: float, goal: float
) -> bool:
    """Whether the multipliers prove a bound below `goal`, given their `estimate` of theta.

    Inexact multipliers leave H a little indefinite, and shrinking them cures that. So they are
    shrunk as far as the goal allows, and one Cholesky factorisation decides.
    """
    shrink = min(_SHRINK_SHARE * (goal - estimate) / _start_trial(work, vectors), _MOST_SHRINK)
    while shrink > _LEAST_SHRINK:
        if _shrunk_bound(work, multiplier, shrink, goal) < goal:
            return _trial_holds(work)
        shrink *= _BACK_OFF
    return False


@kernel
def _sweep(work: Workspace, node: Lagrangian, at: Iterate, count: int) -> float:
    theta = work.theta
    entries = theta.part.start[theta.part.size[0]]
    work.count[WORK] += (7 * count + 2) * theta.sweeper.blocks * entries
    return sweep_priced(theta, node, at, count)


@kernel
def _reweigh(work: Workspace, node: Lagrangian, at: Iterate) -> float:
    theta = work.theta
    constant = reweigh(theta, node, at)
    work.count[WORK] += 6 * theta.sweeper.blocks * theta.part.start[theta.part.size[0]]
    work.count[WORK] += 100 * node.size[FREE_COUNT] + 15 * node.start[node.size[ROW_COUNT]]
    return constant


@kernel
def refute(work: Workspace, node: Lagrangian, at: Iterate, goal: float) -> bool:
    """Solve the SDP again from the parent's solution. True if that proves a bound below `goal`."""
    work.count[SOLVES] += 1
    left, priced = goal - _reweigh(work, node, at), node.size[ROW_COUNT] > 0
    stride = 1 if priced else 2  # Without prices to steer, the estimate is needed less often.
    for done in range(stride, _ROUNDS + 1, stride):
        estimate = _sweep(work, node, at, stride * _SWEEPS)
        if done > 1 and estimate > left + abs(estimate) * _HOPELESS / done:
            return False
        if estimate < left and _certify_below(work, at.vectors, at.multiplier, estimate, left):
            return True
        if priced:
            step_prices(node, at)
            left = goal - _reweigh(work, node, at)
    return False


@kernel
def theta_bound(work: Workspace, node: Lagrangian, at: Iterate) -> float:
    """A bound that is proven whatever the goal, or infinity."""
    constant = 0.0
    for _ in range(_THOROUGH_ROUNDS):
        step_prices(node, at)
        constant = _reweigh(work, node, at)
        _sweep(work, node, at, np.int64(_SWEEPS))
    _start_trial(work, at.vectors)
    theta, shrink, steps = work.theta, _FIRST_SHRINK, np.int64(_FINAL_STEPS)
    while shrink < _LAST_SHRINK:
        _shrunk_bound(work, at.multiplier, shrink, 0.0)
        bound = quadratic_bound(
            theta.part, theta.s, work.trial, work.trial_z, work.r, np.nan, steps
        )
        if bound < np.inf and _trial_holds(work):
            return constant + bound
        shrink *= _SHRINK_GROWTH
    return np.inf


@kernel
def branching_vertex(work: Workspace, node: Lagrangian) -> int:
    """The vertex with the most fractional reduced weight, times that of its neighbours."""
    theta, share = work.theta, work.r
    whole, pick, highest = theta.whole, node.vertex[0], -1.0
    for v in range(len(share)):
        share[v] = 0.0
    for i in range(node.size[FREE_COUNT]):
        v = node.vertex[i]
        share[v] = node.x[i] * theta.s[v] ** 2 * theta.keep[v]
    for i in range(node.size[FREE_COUNT]):
        v = node.vertex[i]
        around = _LONE_SCORE * theta.s[v] ** 2 * (1.0 + _LONE_SCORE - node.x[i])
        for p in range(whole.start[v], whole.start[v + 1]):
            around += share[whole.other[p]]
        score = share[v] * around
        if score > highest:
            pick, highest = v, score
    return pick
