"""What the theta search does at one node: simplify, bound, fix, solve the SDP again, branch."""

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel
from ..sdp.lowrank import Sweeper, sweep
from ..sdp.quadratic import MARGIN, Subgraph, is_semidefinite, quadratic_bound, restrict
from .node import DROPPED, FREE, TAKEN, Tally

#: Entries of `Workspace.count`: those of a `Tally`. The amounts added to WORK are measured
#: nanoseconds for each operation.
WORK, NODES, REFUTED, FINISHED, SOLVES = range(5)

#: Sweeps between two looks at the estimate: more converge further, fewer stop sooner.
_SWEEPS = 8
#: Give up on a node once its estimate is this far above the goal: more sweeps rarely close it.
_HOPELESS = 0.012
#: Multipliers are shrunk by this share of what the goal allows: more passes the factorisation more
#: often, but the bound rises faster than its slope says and then misses the goal.
_SHRINK_SHARE = 0.83
#: Below this shrinking a factorisation nearly always fails, and above this the bound is useless.
_LEAST_SHRINK, _MOST_SHRINK = 0.003, 0.3
#: What the shrinking is cut to when the bound misses the goal: nearer 1 takes more tries.
_BACK_OFF = 0.7
#: `certify_best` shrinks by the first, times the second after each failed factorisation, up to the
#: third. Smaller steps give a tighter bound for more factorisations.
_FIRST_SHRINK, _SHRINK_GROWTH, _LAST_SHRINK = 0.008, 1.8, 0.5
#: Ascent steps for a bound that only has to pass the goal, and for one that is reported.
_TRIAL_STEPS, _FINAL_STEPS = 12, 25
#: Lets a vertex without free neighbours be branched on, without outranking any that has some.
_LONE_SCORE = 1e-3


class Level(NamedTuple):
    """One node's arrays."""

    state: Array
    #: The low-rank SDP solution. It is only a guess: no bound depends on these values.
    vectors: Array
    multiplier: Array
    #: Multipliers whose H is proven semidefinite on the free vertices, and a point for its bound.
    certified: Array
    z: Array


class Workspace(NamedTuple):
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

    @classmethod
    def create(
        cls, whole: Subgraph, part: Subgraph, weight: Array, s: Array, unit: float, sweeper: Sweeper
    ) -> "Workspace":
        n = len(s)
        return cls(
            whole,
            weight,
            s,
            unit,
            part,
            keep=np.zeros(n, np.uint8),
            sweeper=sweeper,
            trial=np.zeros(len(whole.other) // 2, np.float32),
            trial_z=np.zeros(n),
            r=np.zeros(n),
            place=np.zeros(n + 3, np.int32),
            matrix=np.empty(n * n),
            count=np.zeros(len(Tally._fields), np.int64),
        )


@kernel
def gather(work: Workspace, state: Array) -> tuple[int, int, int]:
    """Set `work.part`. Returns the weight taken, the positive free weight, and the free count."""
    taken = available = free = 0
    for v in range(len(state)):
        work.keep[v] = state[v] == FREE and work.weight[v] > 0
        free += state[v] == FREE
        taken += work.weight[v] * (state[v] == TAKEN)
        available += work.weight[v] * work.keep[v]
    restrict(work.whole, work.keep, work.part)
    work.count[WORK] += 500 + 3 * len(state) + 3 * work.part.start[work.part.size[0]]
    return taken, available, free


@kernel
def take(work: Workspace, state: Array, v: int) -> None:
    state[v] = TAKEN
    for p in range(work.whole.start[v], work.whole.start[v + 1]):
        state[work.whole.other[p]] = DROPPED


@kernel
def take_heavy(work: Workspace, state: Array) -> bool:
    """Take each vertex that outweighs its free neighbours. Valid for the plain problem only."""
    part, changed = work.part, False
    for i in range(part.size[0]):
        v, around = part.vertex[i], 0
        for p in range(part.start[i], part.start[i + 1]):
            around += work.weight[part.other[p]] * (state[part.other[p]] == FREE)
        if state[v] == FREE and around <= work.weight[v]:
            take(work, state, v)
            changed = True
    return changed


@kernel
def whole_units(work: Workspace, bound: float, available: int) -> int:
    """A float bound as an integer, at most `available`. Weights are integers, so round down."""
    scaled = bound * work.unit * (1.0 + MARGIN)
    return min(int(scaled), available) if scaled < available else available


@kernel
def goal_for(work: Workspace, needed: int) -> float:
    """A float bound below this leaves no room for a gain of `needed`."""
    return needed / work.unit * (1.0 - MARGIN)


@kernel
def fix(work: Workspace, state: Array, room: float) -> bool:
    """Fix the variables that `quadratic_bound` decides, given how far it lies above the goal.

    Its tangent has each vertex at the end of the box that r points to. The other end costs
    2 |r| s, and if that is more than `room`, no set there reaches the goal.
    """
    changed = False
    for i in range(work.part.size[0]):
        v = work.part.vertex[i]
        if state[v] == FREE and 2.0 * abs(work.r[v]) * work.s[v] > room:
            changed = True
            if work.r[v] > 0:
                take(work, state, v)
            else:
                state[v] = DROPPED
    return changed


@kernel
def _shrunk_bound(work: Workspace, multiplier: Array, shrink: float, goal: float) -> float:
    """The bound of the multipliers divided by 1 + `shrink`, if their H is semidefinite."""
    part = work.part
    entries = part.start[part.size[0]]
    for p in range(entries):
        work.trial[part.edge[p]] = multiplier[part.edge[p]] / (1.0 + shrink)
    work.count[WORK] += 12 * entries
    return quadratic_bound(
        part, work.s, work.trial, work.trial_z, work.r, goal, np.int64(_TRIAL_STEPS)
    )


@kernel
def _trial_holds(work: Workspace) -> bool:
    n = work.part.size[0]
    work.count[WORK] += 3 * n * n + n**3 // 100
    return is_semidefinite(work.part, work.trial, work.place, work.matrix)


@kernel
def start_trial(work: Workspace, vectors: Array) -> float:
    """Put the fractional solution in `trial_z`, and return how fast shrinking raises its bound."""
    slope = 1e-9
    for i in range(work.part.size[0]):
        v = work.part.vertex[i]
        first = vectors[v * work.sweeper.blocks, 0]
        work.trial_z[v] = z = min(first, work.s[v]) if first > 0 else 0.0
        slope += z * (work.s[v] - z)
    return slope


@kernel
def certify_below(
    work: Workspace, vectors: Array, multiplier: Array, estimate: float, goal: float
) -> bool:
    """Whether the multipliers prove a bound below `goal`, given their `estimate` of theta.

    Inexact multipliers leave H a little indefinite, and shrinking them cures that. So they are
    shrunk as far as the goal allows, and one Cholesky factorisation decides.
    """
    shrink = min(_SHRINK_SHARE * (goal - estimate) / start_trial(work, vectors), _MOST_SHRINK)
    while shrink > _LEAST_SHRINK:
        if _shrunk_bound(work, multiplier, shrink, goal) < goal:
            return _trial_holds(work)
        shrink *= _BACK_OFF
    return False


@kernel
def certify_best(work: Workspace, vectors: Array, multiplier: Array, current: float) -> float:
    """The multipliers' bound if it beats `current`, or else that. `trial` then has its proof."""
    start_trial(work, vectors)
    shrink = _FIRST_SHRINK
    while shrink < _LAST_SHRINK:
        _shrunk_bound(work, multiplier, shrink, 0.0)
        bound = quadratic_bound(
            work.part, work.s, work.trial, work.trial_z, work.r, np.nan, np.int64(_FINAL_STEPS)
        )
        if not bound < current:
            break
        if _trial_holds(work):
            return bound
        shrink *= _SHRINK_GROWTH
    return current


@kernel
def _sweep(work: Workspace, level: Level, count: int) -> float:
    work.count[WORK] += 7 * count * work.sweeper.blocks * work.part.start[work.part.size[0]]
    return sweep(work.part, work.sweeper, level.vectors, level.multiplier, count)


@kernel
def refute(work: Workspace, level: Level, goal: float, rounds: int) -> bool:
    """Solve the SDP again from the parent's solution. True if that proves a bound below `goal`."""
    work.count[SOLVES] += 1
    for done in range(1, rounds + 1):
        estimate = _sweep(work, level, np.int64(_SWEEPS))
        if estimate > goal * (1.0 + _HOPELESS / done):
            return False
        if certify_below(work, level.vectors, level.multiplier, estimate, goal):
            return True
    return False


@kernel
def recertify(work: Workspace, level: Level, current: float) -> float:
    """Certify the level's own multipliers, if they beat the `current` bound. Returns the better."""
    _sweep(work, level, np.int64(3 * _SWEEPS))
    bound = certify_best(work, level.vectors, level.multiplier, current)
    if bound < current:
        for p in range(work.part.start[work.part.size[0]]):
            level.certified[work.part.edge[p]] = work.trial[work.part.edge[p]]
        for v in range(len(level.z)):
            level.z[v] = work.trial_z[v]
    return bound


@kernel
def branching_vertex(work: Workspace, z: Array) -> np.int64:
    """The vertex with the most fractional weight, times that of its neighbours."""
    part, pick, highest = work.part, np.int64(work.part.vertex[0]), -1.0
    for i in range(part.size[0]):
        v, around = np.int64(part.vertex[i]), 0.0
        for p in range(part.start[i], part.start[i + 1]):
            around += z[part.other[p]] * work.s[part.other[p]]
        score = z[v] * work.s[v] * (around + _LONE_SCORE * work.s[v] ** 2)
        if score > highest:
            pick, highest = v, score
    return pick
