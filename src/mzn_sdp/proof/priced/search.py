"""Branch and bound with priced rows, perhaps none. `knapsack` and `theta` have the bounds."""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...jit import Array, kernel
from ...rows.completion import BROKEN, MET, Completion, complete
from ...rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian, collect
from ...rows.propagate import EFFORT, Propagator, decide, propagate, restrict
from ...rows.system import HIGH, LOW, System
from ...sdp.lowrank import rows as vector_rows
from ...sdp.priced import Iterate, PricedTheta
from ..node import EXHAUSTED, FREE, IMPROVED, LEAF, PAUSED, Node, Tally
from .knapsack import Cliques, cover_bound, drop_hopeless
from .theta import FINISHED, NODES, REFUTED, WORK, Workspace, branching_vertex, refute, theta_bound

#: The bound of a node whose rows cannot be met.
_EMPTY = -(2**62)
#: A kernel's verdict that a node must be branched on, and its request for a longer stack.
_BRANCH, _FULL = -1, -2


class Rules(NamedTuple):
    """What a search may do."""

    #: Solve the SDP at each node. Without it, the clique cover is the only bound.
    theta: bool
    #: Report a set that meets the rows as IMPROVED. Otherwise each one lies in some LEAF.
    in_place: bool = True
    #: A node with at most this many free vertices is reported as a leaf.
    leaf_size: int = 0


class _Stack(NamedTuple):
    """Arrays with a line for each level: its bound, its domain, and the fields of its `Iterate`."""

    bound: Array
    domain: Array
    warm: Iterate
    #: The open nodes are at ends[0] <= i < ends[1], modulo the number of levels.
    ends: Array


class _Tools(NamedTuple):
    propagator: Propagator
    completion: Completion
    node: Lagrangian
    cliques: Cliques
    work: Workspace


class PricedSearch:
    """A `Search` for a graph with any rows. Its covers take the vertices in `order`."""

    def __init__(self, system: System, order: Ints, rules: Rules) -> None:
        instance, propagator = system.instance, Propagator.create(system)
        # With no vertex in it, the SDP takes no room, and a level is quick to copy.
        theta = PricedTheta.create(instance if rules.theta else Instance.from_edges([], []))
        work = Workspace.create(theta)
        self._tools = _Tools(
            propagator,
            Completion.create(propagator),
            Lagrangian.create(system, order),
            Cliques.create(instance, order),
            work,
        )
        self._rules, self._n, self._root = rules, instance.n, propagator.root()
        #: The level of the node that `advance` came back for.
        self._last = np.zeros(1, np.int64)
        self._stack = self._empty_stack(8)

    def root(self, bound: int, start: Iterate) -> Node:
        """The whole problem. Of the SDP solution to `start` from, a cover needs only the prices."""
        warm = start if self._rules.theta else self._tools.work.theta.first_iterate(start.prices)
        return Node(bound, np.full(self._n, FREE, np.int8), warm)

    def load(self, node: Node) -> None:
        """Unlike other searches, this one may still have open nodes, which are forgotten."""
        stack = self._stack
        stack.bound[0], stack.ends[:] = _EMPTY, (0, 1)
        for array, values in zip(stack.warm, node.warm, strict=True):
            array[0] = values
        if self._root is not None:
            stack.domain[0] = self._root
            if restrict(self._tools.propagator, stack.domain[0], node.state):
                stack.bound[0] = node.bound

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        old = self._stack
        verdict: int = _advance(self._tools, old, self._rules, best, work, certify, self._last)
        if verdict != _FULL:
            return verdict
        places, new = self._open_levels(), self._empty_stack(2 * len(old.bound))
        for source, target in zip((*old[:2], *old.warm), (*new[:2], *new.warm), strict=True):
            target[: len(places)] = source[places]
        new.ends[1], self._stack = len(places), new
        return PAUSED

    def last_node(self) -> Node:
        return self._node(self._last[0], warm=False)

    def copies(self) -> list[Node]:
        return list(map(self._node, self._open_levels().tolist()))

    def give(self) -> Node:
        node = self._node(self._stack.ends[0] % len(self._stack.bound))
        self._stack.ends[0] += 1
        return node

    def spare(self, most: int) -> list[Node]:
        return [self.give()] if self.open_nodes() > 1 else []

    def open_nodes(self) -> int:
        return int(self._stack.ends[1] - self._stack.ends[0])

    def open_bound(self) -> int:
        return int(self._stack.bound[self._open_levels()].max())

    def tally(self) -> Tally:
        tally = Tally(*self._tools.work.count.tolist())
        self._tools.work.count[:] = 0
        return tally

    def _open_levels(self) -> Ints:
        return np.arange(*self._stack.ends) % len(self._stack.bound)

    def _node(self, at: int, warm: bool = True) -> Node:
        stack = self._stack
        # DROPPED, FREE and TAKEN are 0, 1 and 2.
        state = (stack.domain[at, LOW, : self._n] + stack.domain[at, HIGH, : self._n]).astype(
            np.int8
        )
        arrays = tuple(array[at].copy() for array in stack.warm) if warm else ()
        return Node(int(stack.bound[at]), state, arrays)

    def _empty_stack(self, size: int) -> _Stack:
        rows, work = self._tools.propagator.rows, self._tools.work
        warm = Iterate(
            np.zeros((size, rows.priced)),
            np.zeros((size, 1)),
            np.zeros((size, len(work.theta.s))),
            vector_rows(size, len(work.theta.unit_pull)),
            np.zeros((size, len(work.trial)), np.float32),
        )
        domain = np.zeros((size, 3, max(len(rows.low), len(rows.limit))), np.int64)
        return _Stack(np.zeros(size, np.int64), domain, warm, np.zeros(2, np.int64))


@kernel
def _copy(array: Array, source: int, target: int) -> None:
    """From one level to another."""
    lines = array.reshape(len(array), array.size // len(array))
    for i in range(lines.shape[1]):
        lines[target, i] = lines[source, i]


@kernel
def _whole_units(bound: float, available: int) -> int:
    """A float bound as an integer, at most `available`. Weights are integers, so round down."""
    return min(int(np.floor(max(bound, -1e18))), available) if bound < available else available


@kernel
def _examine(
    t: _Tools, domain: Array, at: Iterate, bound: int, rules: Rules, best: int, certify: bool
) -> tuple[int, int, int]:
    """Returns the verdict, the node's bound, and the vertex to branch on."""
    node, count = t.node, t.work.count
    count[NODES] += 1
    while bound > best:
        taken, available = collect(node, t.propagator.rows, domain)
        free = node.size[FREE_COUNT]
        count[WORK] += 2000 + 3 * len(node.order) + 8 * node.start[node.size[ROW_COUNT]]
        bound = min(bound, taken + available)
        if bound <= best:
            break
        if taken > best and rules.in_place:
            verdict = complete(t.propagator, t.completion, domain, len(node.order))
            count[FINISHED] += verdict == MET
            if verdict == MET:
                return IMPROVED, bound, -1
            if verdict == BROKEN and free == 0:
                break
        if free == 0:
            return LEAF, bound, -1
        goal = np.nextafter(np.float64(best + 1 - taken), -np.inf)
        covered, v = cover_bound(t.cliques, node, at.prices, goal, not rules.theta)
        bound = min(bound, taken + _whole_units(covered, available))
        if covered < goal:
            break
        if drop_hopeless(t.propagator, domain, t.cliques, node, goal):
            if propagate(t.propagator, domain):
                continue
            break
        if rules.theta:
            if refute(t.work, node, at, goal):
                break
            if certify:
                proven = theta_bound(t.work, node, at)
                bound = min(bound, taken + _whole_units(proven, available))
            v = branching_vertex(t.work, node)
        return (LEAF if free <= rules.leaf_size else _BRANCH), bound, v
    count[REFUTED] += 1
    return EXHAUSTED, bound, -1


@kernel
def _advance(
    t: _Tools, stack: _Stack, rules: Rules, best: int, effort: int, certify: bool, last: Array
) -> int:
    warm, ends, size, count = stack.warm, stack.ends, len(stack.bound), t.work.count
    until = count[WORK] + effort
    while ends[0] < ends[1]:
        if count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return _FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        domain, last[0] = stack.domain[at], at
        iterate = Iterate(
            warm.prices[at], warm.width[at], warm.scale[at], warm.vectors[at], warm.multiplier[at]
        )
        verdict, bound, v = _examine(t, domain, iterate, stack.bound[at], rules, best, certify)
        stack.bound[at] = bound
        count[WORK] += t.propagator.count[EFFORT] + t.cliques.effort[0]
        t.propagator.count[EFFORT] = t.cliques.effort[0] = 0
        if verdict == IMPROVED:  # The node stays open: its free vertices may add more.
            return IMPROVED
        if verdict != _BRANCH:
            ends[1] -= 1
            if verdict == LEAF:
                return LEAF
            continue
        _copy(stack.domain, at, above)
        _copy(warm.prices, at, above)
        _copy(warm.width, at, above)
        _copy(warm.scale, at, above)
        _copy(warm.vectors, at, above)
        _copy(warm.multiplier, at, above)
        count[WORK] += domain.size // 4
        if decide(t.propagator, stack.domain[above], v, np.int64(1)):
            stack.bound[above] = bound
            ends[1] += 1
        if not decide(t.propagator, domain, v, np.int64(0)):
            stack.bound[at] = _EMPTY
    return EXHAUSTED
