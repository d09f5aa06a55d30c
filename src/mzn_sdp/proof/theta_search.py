"""Branch and bound with the theta SDP: the stack of open nodes. `theta_node` has the steps."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats
from ..graph.instance import Instance
from ..jit import kernel
from ..jit.registers import WIDTH
from ..sdp.lowrank import Sweeper, first_vectors, node_blocks, rows
from ..sdp.quadratic import Subgraph, is_semidefinite, quadratic_bound
from ..sdp.relaxation import Relaxation
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, LEAF, PAUSED, Node
from .stack import BRANCH, FULL, Stack, StackSearch, copy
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

#: Ascent steps on the inherited bound: few where the node's own SDP follows, more where none does.
_STEPS_BEFORE_SDP, _STEPS_ALONE = 4, 12
#: Noise in the root's vectors: it lets the sweeps use every axis, and costs a few to undo.
_ROOT_NOISE = 0.05


class Rules(NamedTuple):
    """What a search may do."""

    #: A node with at most this many free vertices is reported as a leaf.
    leaf_size: int = 0
    #: Rounds of sweeps at a node. With none, the root's SDP bounds every node.
    rounds: int = 5


class ThetaSearch(StackSearch):
    """A `Search` for the plain problem."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        positive = np.maximum(instance.weight, 0)
        unit = int(positive.sum()) / max(instance.n, 1) or 1.0
        s, whole = np.sqrt(positive / unit), Subgraph.whole(instance)
        self._paced = np.maximum(s, 1e-6)  # Below this, the float32 sweeps would underflow.
        sweeper = Sweeper.create(self._paced, node_blocks(len(instance.edges)))
        self._work = Workspace.create(whole, whole.empty_part(), instance.weight, s, unit, sweeper)
        self._rules = rules
        super().__init__(self._work.count)

    def _empty_levels(self, size: int) -> Level:
        n, m = len(self._work.s), len(self._work.trial)
        return Level(
            np.zeros((size, n), np.int8),
            rows(size, n * self._work.sweeper.blocks),
            np.zeros((size, m), np.float32),
            np.zeros((size, m), np.float32),
            np.zeros((size, n)),
        )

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
        self._start(node.bound, (node.state, *node.warm))

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        return self._event(_advance(self._work, self._stack, self._rules, best, work, certify))

    def last_node(self) -> Node:
        at = self._stack.ends[1] % len(self._stack.bound)
        return Node(int(self._stack.bound[at]), self._stack.levels.state[at].copy())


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
def _examine(
    work: Workspace, level: Level, bound: int, rules: Rules, best: int, certify: bool
) -> tuple[int, int]:
    """Returns EXHAUSTED, IMPROVED, LEAF or BRANCH, and the node's bound."""
    work.count[NODES] += 1
    while True:
        taken, available, free = gather(work, level.state)
        bound = min(bound, taken + available)
        if bound <= best:
            work.count[REFUTED] += 1
            return EXHAUSTED, bound
        if available == 0:
            work.count[FINISHED] += 1
            return IMPROVED, bound
        if free > rules.leaf_size and take_heavy(work, level.state):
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
    return (LEAF if free <= rules.leaf_size else BRANCH), bound


@kernel
def _advance(
    work: Workspace, stack: Stack, rules: Rules, best: int, effort: int, certify: bool
) -> int:
    ends, size, until = stack.ends, len(stack.bound), work.count[WORK] + effort
    while ends[0] < ends[1]:
        if work.count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        level = _level(stack.levels, at)
        verdict, stack.bound[at] = _examine(work, level, stack.bound[at], rules, best, certify)
        if verdict != BRANCH:
            ends[1] -= 1
            if verdict != EXHAUSTED:
                return verdict
            continue
        start_trial(work, level.vectors)
        v = branching_vertex(work, work.trial_z if rules.rounds else level.z)
        child = _level(stack.levels, above)
        copy(level.state, child.state)
        copy(level.vectors, child.vectors)
        copy(level.multiplier, child.multiplier)
        copy(level.certified, child.certified)
        copy(level.z, child.z)
        stack.bound[above] = stack.bound[at]
        level.state[v] = DROPPED
        take(work, child.state, v)
        ends[1] += 1
    return EXHAUSTED
