"""The depth-first search with the linear relaxation at each node."""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints, Mask
from ...jit import Array, kernel
from ...lp import basis
from ...lp.matrix import Matrix
from ...lp.priced_bound import PricedBound
from ...lp.shelf import Shelf
from ...lp.simplex import Simplex
from ...rows.inequalities import Inequalities
from ...rows.propagate import EFFORT, TRAIL, Propagator, narrow, propagate
from ...rows.system import HIGH, LOW, System
from ..node import EXHAUSTED, FREE, IMPROVED, NODES, PAUSED, REFUTED, TAKEN, WORK, Node, Tally
from ..stack import BRANCH, EMPTY, FULL, Stack, StackSearch, copy_level
from .node import BEFORE, DOWN, MOVE, PAUSES, UP, VARIABLE, Tools, examine, take_side

#: A variable is tried until it has this many losses on record for each side.
_RELIABLE = 4


class Core(NamedTuple):
    """What a propagated domain leaves of a problem and of its relaxation."""

    system: System
    relaxation: Inequalities
    #: For each variable of the whole problem: its lowest value, whether it is free, and whether it
    #: is a Boolean. A node has a state for each, which is FREE for all that are no Booleans.
    low: Ints
    free: Mask
    boolean: Mask
    #: For each variable and side, what its branches have cost. All searches add to it.
    losses: Array

    @classmethod
    def of(cls, system: System, relaxation: Inequalities, domain: Ints) -> "Core":
        low, high = domain[:2, : len(system.objective)]
        left, boolean = system.within(low, high), (system.rows.low == 0) & (system.rows.high == 1)
        boolean[: system.instance.n] = True
        losses = np.zeros((len(left.objective) + 1, 2, 2))
        return cls(left, relaxation.within(low, high), low, low < high, boolean, losses)

    def state(self, low: Ints, high: Ints) -> Ints:
        """That of the whole problem, if the core's own variables have these bounds."""
        doubled = 2 * self.low
        doubled[self.free] = (low + high)[:-1]
        return np.where(self.boolean, doubled, FREE).astype(np.int8)

    def root(self, bound: int) -> Node:
        rows, n = self.system.rows, self.system.instance.n
        active = np.arange(len(rows.low) + len(self.relaxation.limit)) < len(rows.low)
        helpers = np.array([rows.low[n:], rows.high[n:]])
        return Node(
            bound, self.state(rows.low, rows.high), Warm(active, np.array([-1.0, 0, 0, 0]), helpers)
        )


class Warm(NamedTuple):
    """What a node has beside its state. A checkpoint does not keep it."""

    active: Array
    origin: Array
    #: The lowest and highest values of the helpers, while the node is outside a search.
    helpers: Array


class LinearSearch(StackSearch):
    """A `Search` for any rows and objective. It passes over whatever lies outside its core."""

    def __init__(self, core: Core, diving: bool = False) -> None:
        """A `diving` search makes no trials, which finds sets sooner and proves later."""
        system, rows, weight = core.system, core.system.rows, core.system.objective
        matrix, propagator = Matrix.of(core.relaxation, len(weight)), Propagator.create(system)
        simplex = Simplex.create(matrix, weight, rows.high - rows.low)
        x, score = np.zeros((2, len(weight)))
        self._tools = Tools(
            propagator,
            simplex,
            Shelf.create(simplex),
            PricedBound.create(matrix, weight, rows.low, rows.high),
            core.losses,
            x,
            score,
            found=np.zeros((3, max(len(weight), len(rows.limit))), np.int64),
            reliable=0 if diving else _RELIABLE,
        )
        self._core, self._whole = core, core.state(rows.low, rows.high)
        super().__init__(propagator, np.zeros(len(Tally._fields), np.int64))

    def load(self, node: Node) -> None:
        own = np.append(node.state[self._core.free], np.int8(FREE))
        super().load(node._replace(state=own))
        stack, helpers = self._stack, own[self._n :]
        ends = np.where(helpers == FREE, stack.warm.helpers[0], helpers // TAKEN)
        outside = (np.abs(node.state - self._whole) > FREE).any()
        if outside or not _restrict_helpers(self._propagator, stack.domain[0], ends):
            stack.bound[0] = EMPTY

    def last_node(self) -> Node:
        core, found = self._core, self._tools.found[LOW, : len(self._tools.x)]
        value, variables = int(core.system.objective @ found), core.low.copy()
        variables[core.free] = found[:-1]
        return Node(value, core.state(found, found), (), value, variables)

    def _run(self, best: int, work: int, certify: bool) -> int:
        verdict: int = _advance(self._tools, self._stack, best, work, self._count)
        return verdict

    def _node(self, at: int, warm: bool = True) -> Node:
        ends = self._stack.domain[at, :2, : len(self._tools.x)]
        self._stack.warm.helpers[at] = ends[:, self._n :]
        return super()._node(at, warm)._replace(state=self._core.state(*ends))

    def _blank_warm(self, size: int) -> Warm:
        lines, helpers = len(self._tools.simplex.value), len(self._tools.x) - self._n
        active, origin = np.zeros((size, lines), bool), np.zeros((size, 4))
        return Warm(active, origin, np.zeros((size, 2, helpers), np.int64))


@kernel
def _restrict_helpers(p: Propagator, domain: Array, ends: Array) -> bool:
    p.count[TRAIL] = 0
    for i in range(ends.shape[1]):
        narrow(p, domain, len(p.indptr) - 1 + i, ends[LOW, i], ends[HIGH, i])
    return propagate(p, domain)


@kernel
def _advance(t: Tools, stack: Stack, best: int, effort: int, count: Array) -> int:
    warm, ends, size, until = stack.warm, stack.ends, len(stack.bound), count[WORK] + effort
    while ends[0] < ends[1]:
        if count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        origin, spent = warm.origin[at], t.simplex.basis.count
        verdict, bound, v = examine(
            t, stack.domain[at], warm.active[at], origin, ends[1], stack.bound[at], best
        )
        stack.bound[at] = bound
        count[WORK] += t.propagator.count[EFFORT] + spent[basis.WORK] + 20 * len(t.x)
        t.propagator.count[EFFORT] = spent[basis.WORK] = 0
        if verdict == IMPROVED:  # The node stays open until its bound refutes it.
            return IMPROVED
        count[NODES] += verdict != PAUSED
        if verdict == EXHAUSTED:
            count[REFUTED] += 1
            ends[1] -= 1
        elif verdict == BRANCH:
            copy_level(stack.domain, at, above)
            copy_level(warm.active, at, above)
            before = origin[BEFORE]
            for level, side in ((at, DOWN), (above, UP)):
                possible = take_side(t, stack.domain[level], v, side)
                stack.bound[level] = bound if possible else EMPTY
                made = warm.origin[level]
                made[VARIABLE], made[BEFORE], made[PAUSES] = v, before, 0
                made[MOVE] = np.floor(t.x[v]) + side - t.x[v]
            ends[1] += 1
    return EXHAUSTED
