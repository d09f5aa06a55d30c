"""What the theta search does at one node: simplify, bound, fix, solve the SDP again, branch."""

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel
from ..sdp.lowrank import Sweeper, sweep
from ..sdp.quadratic import MARGIN, Subgraph, is_semidefinite, quadratic_bound, restrict
from .node import DROPPED, FREE, TAKEN

#: Entries of `Bench.count`: those of a `Tally`.
WORK, NODES, REFUTED, FINISHED, SOLVES = range(5)

_SWEEPS = 8


class Level(NamedTuple):
    """One node's arrays."""

    state: Array
    #: The low-rank SDP solution, which nothing rests on.
    vectors: Array
    multiplier: Array
    #: Multipliers whose H is proven semidefinite on the free vertices, and a point for its bound.
    certified: Array
    z: Array


class Bench(NamedTuple):
    """The graph and the scratch space. Floats are in units of `unit`, and s = sqrt(weight)."""

    whole: Subgraph
    weight: Array
    s: Array
    unit: float
    #: The subgraph of the free vertices of positive weight.
    part: Subgraph
    keep: Array
    sweeper: Sweeper
    trial: Array
    trial_z: Array
    r: Array
    place: Array
    matrix: Array
    count: Array


@kernel
def gather(b: Bench, state: Array) -> tuple[int, int, int]:
    """Set `b.part`. Returns the weight taken, the positive free weight, and the free count."""
    taken = available = free = 0
    for v in range(len(state)):
        b.keep[v] = state[v] == FREE and b.weight[v] > 0
        free += state[v] == FREE
        taken += b.weight[v] * (state[v] == TAKEN)
        available += b.weight[v] * b.keep[v]
    restrict(b.whole, b.keep, b.part)
    b.count[WORK] += 500 + 3 * len(state) + 3 * b.part.start[b.part.size[0]]
    return taken, available, free


@kernel
def take(b: Bench, state: Array, v: int) -> None:
    state[v] = TAKEN
    for p in range(b.whole.start[v], b.whole.start[v + 1]):
        state[b.whole.other[p]] = DROPPED


@kernel
def take_heavy(b: Bench, state: Array) -> bool:
    """Take each vertex that outweighs its free neighbours. Valid for the plain problem only."""
    part, changed = b.part, False
    for i in range(part.size[0]):
        v, around = part.vertex[i], 0
        for p in range(part.start[i], part.start[i + 1]):
            around += b.weight[part.other[p]] * (state[part.other[p]] == FREE)
        if state[v] == FREE and around <= b.weight[v]:
            take(b, state, v)
            changed = True
    return changed


@kernel
def whole_units(b: Bench, bound: float, available: int) -> int:
    """A float bound as an integer, at most `available`. Weights are integers, so round down."""
    scaled = bound * b.unit * (1.0 + MARGIN)
    return min(int(scaled), available) if scaled < available else available


@kernel
def goal_for(b: Bench, needed: int) -> float:
    """A float bound below this leaves no room for a gain of `needed`."""
    return needed / b.unit * (1.0 - MARGIN)


@kernel
def fix(b: Bench, state: Array, room: float) -> bool:
    """Fix the variables that `quadratic_bound` decides, given how far it lies above the goal.

    Its tangent has each vertex at the end of the box that r points to. The other end costs
    2 |r| s, and if that is more than `room`, no set there reaches the goal.
    """
    changed = False
    for i in range(b.part.size[0]):
        v = b.part.vertex[i]
        if state[v] == FREE and 2.0 * abs(b.r[v]) * b.s[v] > room:
            changed = True
            if b.r[v] > 0:
                take(b, state, v)
            else:
                state[v] = DROPPED
    return changed


@kernel
def _shrunk_bound(b: Bench, level: Level, shrink: float, goal: float) -> float:
    """The bound of the level's multipliers divided by 1 + `shrink`, if their H is semidefinite."""
    part = b.part
    entries = part.start[part.size[0]]
    for p in range(entries):
        b.trial[part.edge[p]] = level.multiplier[part.edge[p]] / (1.0 + shrink)
    b.count[WORK] += 12 * entries
    return quadratic_bound(part, b.s, b.trial, b.trial_z, b.r, goal, np.int64(12))


@kernel
def _trial_holds(b: Bench) -> bool:
    n = b.part.size[0]
    b.count[WORK] += 3 * n * n + n**3 // 100
    return is_semidefinite(b.part, b.trial, b.place, b.matrix)


@kernel
def start_trial(b: Bench, level: Level) -> float:
    """Put the fractional solution in `trial_z`, and return how fast shrinking raises its bound."""
    slope = 1e-9
    for i in range(b.part.size[0]):
        v = b.part.vertex[i]
        first = level.vectors[v * b.sweeper.blocks, 0]
        b.trial_z[v] = z = min(first, b.s[v]) if first > 0 else 0.0
        slope += z * (b.s[v] - z)
    return slope


@kernel
def refute(b: Bench, level: Level, goal: float, rounds: int) -> bool:
    """Solve the SDP again from the parent's solution. True if that proves a bound below `goal`.

    Inexact multipliers leave H a little indefinite, and shrinking them cures that. So they are
    shrunk as far as the goal allows, and one Cholesky factorisation decides.
    """
    b.count[SOLVES] += 1
    for done in range(1, rounds + 1):
        estimate = sweep(b.part, b.sweeper, level.vectors, level.multiplier, np.int64(_SWEEPS))
        b.count[WORK] += 7 * _SWEEPS * b.sweeper.blocks * b.part.start[b.part.size[0]]
        if estimate > goal * (1.0 + 0.012 / done):
            return False
        shrink = min(0.83 * (goal - estimate) / start_trial(b, level), 0.3)
        while shrink > 0.003:
            if _shrunk_bound(b, level, shrink, goal) < goal:
                if _trial_holds(b):
                    return True
                break
            shrink *= 0.7
    return False


@kernel
def recertify(b: Bench, level: Level, current: float) -> float:
    """Certify the level's own multipliers, if they beat the `current` bound. Returns the better."""
    sweep(b.part, b.sweeper, level.vectors, level.multiplier, np.int64(3 * _SWEEPS))
    b.count[WORK] += 21 * _SWEEPS * b.sweeper.blocks * b.part.start[b.part.size[0]]
    start_trial(b, level)
    shrink = 0.008
    while shrink < 0.5:
        _shrunk_bound(b, level, shrink, 0.0)
        bound = quadratic_bound(b.part, b.s, b.trial, b.trial_z, b.r, np.nan, np.int64(25))
        if not bound < current:
            break
        if _trial_holds(b):
            for p in range(b.part.start[b.part.size[0]]):
                level.certified[b.part.edge[p]] = b.trial[b.part.edge[p]]
            for v in range(len(level.z)):
                level.z[v] = b.trial_z[v]
            return bound
        shrink *= 1.8
    return current


@kernel
def branching_vertex(b: Bench, z: Array) -> np.int64:
    """The vertex with the most fractional weight, times that of its neighbours."""
    part, pick, highest = b.part, np.int64(b.part.vertex[0]), -1.0
    for i in range(part.size[0]):
        v, around = np.int64(part.vertex[i]), 0.0
        for p in range(part.start[i], part.start[i + 1]):
            around += z[part.other[p]] * b.s[part.other[p]]
        score = z[v] * b.s[v] * (around + 1e-3 * b.s[v] ** 2)
        if score > highest:
            pick, highest = v, score
    return pick
