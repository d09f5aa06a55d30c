"""Branch and bound with the theta SDP: the stack of open nodes. `theta_node` has the steps."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..graph.instance import Instance
from ..jit import Array, kernel
from ..sdp.lowrank import Sweeper, first_vectors, rows
from ..sdp.quadratic import Subgraph, is_semidefinite, quadratic_bound
from ..sdp.relaxation import Relaxation
from ..sdp.simd import WIDTH
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, LEAF, PAUSED, Node, Tally
from .theta_node import (
    FINISHED,
    NODES,
    REFUTED,
    WORK,
    Level,
    Workspace,
    branching_vertex,
    fix,
    gather,
    goal_for,
    recertify,
    refute,
    start_trial,
    take,
    take_heavy,
    whole_units,
)

_BRANCH, _FULL = -1, -2

#: From these numbers of edges on, vectors get a second and a third block. A longer vector comes
#: closer to theta, and each block costs as much as the first.
_TWO_BLOCKS, _THREE_BLOCKS = 4000, 20_000
#: Ascent steps on the inherited bound: few where the node's own SDP follows, more where none does.
_STEPS_BEFORE_SDP, _STEPS_ALONE = 4, 12
#: Noise in the root's vectors: it lets the sweeps use every axis, and costs a few to undo.
_ROOT_NOISE = 0.05


class Rules(NamedTuple):
    """What a search may do."""

    #: No side constraints: a set may be finished in place, and dominance holds.
    plain: bool = True
    #: A node with at most this many free vertices is reported as a leaf.
    leaf_size: int = 0
    #: Rounds of sweeps at a node. With none, the root's SDP bounds every node.
    rounds: int = 5


class _Stack(NamedTuple):
    """The open nodes are at ends[0] <= i < ends[1], modulo the number of levels."""

    levels: Level
    bound: Array
    ends: Array


class ThetaSearch:
    """A `Search` that serves the plain problem and side constraints alike."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        n, m = instance.n, len(instance.edges)
        positive = np.maximum(instance.weight, 0)
        unit = int(positive.sum()) / max(n, 1) or 1.0
        s = np.sqrt(positive / unit)
        whole = Subgraph.whole(instance)
        part = Subgraph(*(np.zeros(len(array) + 1, array.dtype) for array in whole))
        blocks = 1 if m < _TWO_BLOCKS else 2 if m < _THREE_BLOCKS else 3
        self._paced = np.maximum(s, 1e-6)  # Below this, the float32 sweeps would underflow.
        self._work = Workspace(
            whole,
            instance.weight,
            s,
            unit,
            part,
            keep=np.zeros(n, np.uint8),
            sweeper=Sweeper.create(self._paced, blocks),
            trial=np.zeros(m, np.float32),
            trial_z=np.zeros(n),
            r=np.zeros(n),
            place=np.zeros(n + 3, np.int32),
            matrix=np.empty(n * n),
            count=np.zeros(len(Tally._fields), np.int64),
        )
        self._stack = self._empty_stack(8)
        self._rules = rules

    def _empty_stack(self, size: int) -> _Stack:
        n, m = len(self._work.s), len(self._work.trial)
        levels = Level(
            np.zeros((size, n), np.int8),
            rows(size, n * self._work.sweeper.blocks),
            np.zeros((size, m), np.float32),
            np.zeros((size, m), np.float32),
            np.zeros((size, n)),
        )
        return _Stack(levels, np.zeros(size, np.int64), np.zeros(2, np.int64))

    def _open_levels(self) -> Ints:
        return np.arange(*self._stack.ends) % len(self._stack.bound)

    def _grow(self) -> None:
        old, places = self._stack, self._open_levels()
        new = self._stack = self._empty_stack(2 * len(old.bound))
        for source, target in zip((old.bound, *old.levels), (new.bound, *new.levels), strict=True):
            target[: len(places)] = source[places]
        new.ends[1] = len(places)

    def root(self, relaxation: Relaxation, bound: int) -> Node:
        """The whole problem, started from its SDP solution."""
        work = self._work
        state = np.full(len(work.s), FREE, np.int8)
        gather(work, state)
        # theta I + B is semidefinite, so H is too with the multipliers B / theta.
        multiplier = (relaxation.multipliers / (relaxation.bound or 1.0)).astype(np.float32)
        for share in (1 - 1e-5, 0.999, 0.99, 0.9, 0.0):
            certified = multiplier * np.float32(share) if share else np.zeros_like(multiplier)
            if is_semidefinite(work.part, certified, work.place, work.matrix):
                break
        z = np.clip(np.nan_to_num(relaxation.fractional), 0, 1) * work.s
        vectors = _ROOT_NOISE * first_vectors(self._paced, work.sweeper.blocks).reshape(len(z), -1)
        main = _main_axes(
            relaxation.vectors[:, 1:] * work.s[:, None], work.sweeper.blocks * WIDTH - 1
        )
        vectors[:, 0] = z
        vectors[:, 1 : 1 + main.shape[1]] += main
        return Node(bound, state, (vectors.reshape(-1, WIDTH), multiplier, certified, z))

    def load(self, node: Node) -> None:
        for array, values in zip(self._stack.levels, (node.state, *node.warm), strict=True):
            array[0] = values
        self._stack.bound[0] = node.bound
        self._stack.ends[:] = 0, 1

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        event = int(_advance(self._work, self._stack, self._rules, best, work, certify))
        if event == _FULL:
            self._grow()
        return PAUSED if event == _FULL else event

    def last_node(self) -> Node:
        at = self._stack.ends[1] % len(self._stack.bound)
        return Node(int(self._stack.bound[at]), self._stack.levels.state[at].copy())

    def open_nodes(self) -> int:
        return int(self._stack.ends[1] - self._stack.ends[0])

    def open_bound(self) -> int:
        return int(self._stack.bound[self._open_levels()].max())

    def give(self) -> Node:
        at = self._stack.ends[0] % len(self._stack.bound)
        self._stack.ends[0] += 1
        state, *warm = (array[at].copy() for array in self._stack.levels)
        return Node(int(self._stack.bound[at]), state, tuple(warm))

    def tally(self) -> Tally:
        tally = Tally(*self._work.count.tolist())
        self._work.count[:] = 0
        return tally


def _main_axes(vectors: Floats, count: int) -> Floats:
    """The vectors in the `count` directions in which they spread most."""
    if vectors.shape[1] <= count:
        return vectors
    return vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -count:]


@kernel
def _level(levels: Level, at: int) -> Level:
    return Level(
        levels.state[at],
        levels.vectors[at],
        levels.multiplier[at],
        levels.certified[at],
        levels.z[at],
    )


@kernel
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def _examine(
    work: Workspace, level: Level, bound: int, rules: Rules, best: int, certify: bool
) -> tuple[int, int]:
    """Returns EXHAUSTED, IMPROVED, LEAF or _BRANCH, and the node's bound."""
    work.count[NODES] += 1
    while True:
        taken, available, free = gather(work, level.state)
        bound = min(bound, taken + available)
        if bound <= best:
            work.count[REFUTED] += 1
            return EXHAUSTED, bound
        if available == 0:
            work.count[FINISHED] += rules.plain
            return (IMPROVED if rules.plain else LEAF), bound
        if rules.plain and free > rules.leaf_size and take_heavy(work, level.state):
            continue
        goal = goal_for(work, best + 1 - taken)
        sweeps = np.int64(_STEPS_BEFORE_SDP if rules.rounds else _STEPS_ALONE)
        inherited = quadratic_bound(
            work.part, work.s, level.certified, level.z, work.r, goal, sweeps
        )
        work.count[WORK] += 10 * work.part.start[work.part.size[0]]
        if inherited < goal:
            work.count[REFUTED] += 1
            return EXHAUSTED, bound
        bound = min(bound, taken + whole_units(work, inherited, available))
        if not fix(work, level.state, inherited - goal):
            break
    if rules.rounds:
        if refute(work, level, goal, rules.rounds):
            work.count[REFUTED] += 1
            return EXHAUSTED, bound
        if certify:
            bound = min(
                bound, taken + whole_units(work, recertify(work, level, inherited), available)
            )
    return (LEAF if free <= rules.leaf_size else _BRANCH), bound


@kernel
def _advance(
    work: Workspace, stack: _Stack, rules: Rules, best: int, effort: int, certify: bool
) -> int:
    ends, size, until = stack.ends, len(stack.bound), work.count[WORK] + effort
    while ends[0] < ends[1]:
        if work.count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return _FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        level = _level(stack.levels, at)
        verdict, stack.bound[at] = _examine(work, level, stack.bound[at], rules, best, certify)
        if verdict != _BRANCH:
            ends[1] -= 1
            if verdict != EXHAUSTED:
                return verdict
            continue
        start_trial(work, level)
        v = branching_vertex(work, work.trial_z if rules.rounds else level.z)
        child = _level(stack.levels, above)
        _copy(level.state, child.state)
        _copy(level.vectors.reshape(-1), child.vectors.reshape(-1))
        _copy(level.multiplier, child.multiplier)
        _copy(level.certified, child.certified)
        _copy(level.z, child.z)
        stack.bound[above] = stack.bound[at]
        level.state[v] = DROPPED
        take(work, child.state, v)
        ends[1] += 1
    return EXHAUSTED
