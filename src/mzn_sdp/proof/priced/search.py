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
from ..node import EXHAUSTED, FREE, IMPROVED, LEAF, PAUSED, Node
from .knapsack import Cliques, cover_bound, drop_hopeless
from .stack import BRANCH, FULL, Stack, StackSearch, copy
from .theta import FINISHED, NODES, REFUTED, WORK, Workspace, branching_vertex, refute, theta_bound

#: The bound of a node whose rows cannot be met.
_EMPTY = -(2**62)


class Rules(NamedTuple):
    """What a search may do."""

    #: Solve the SDP at each node. Without it, the clique cover is the only bound.
    theta: bool
    #: Report a set that meets the rows as IMPROVED. Otherwise each one lies in some LEAF.
    in_place: bool = True
    #: A node with at most this many free vertices is reported as a leaf.
    leaf_size: int = 0


class _Level(NamedTuple):
    """A node's domain, and the fields of its `Iterate`."""

    domain: Array
    prices: Array
    width: Array
    scale: Array
    vectors: Array
    multiplier: Array


class _Tools(NamedTuple):
    propagator: Propagator
    completion: Completion
    node: Lagrangian
    cliques: Cliques
    work: Workspace


class PricedSearch(StackSearch):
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
        super().__init__(work.count)

    def _empty_levels(self, size: int) -> _Level:
        rows, theta = self._tools.propagator.rows, self._tools.work.theta
        return _Level(
            np.zeros((size, 3, max(len(rows.low), len(rows.limit))), np.int64),
            np.zeros((size, rows.priced)),
            np.zeros((size, 1)),
            np.zeros((size, len(theta.s))),
            vector_rows(size, len(theta.unit_pull)),
            np.zeros((size, len(self._tools.work.trial)), np.float32),
        )

    def root(self, bound: int, start: Iterate) -> Node:
        """The whole problem. Of the SDP solution to `start` from, a cover needs only the prices."""
        warm = start if self._rules.theta else self._tools.work.theta.first_iterate(start.prices)
        return Node(bound, np.full(self._n, FREE, np.int8), warm)

    def load(self, node: Node) -> None:
        """Unlike other searches, this one may still have open nodes, which are forgotten."""
        self._start(node.bound, (0 if self._root is None else self._root, *node.warm))
        domain = self._stack.levels.domain[0]
        if self._root is None or not restrict(self._tools.propagator, domain, node.state):
            self._stack.bound[0] = _EMPTY

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        tools, stack = self._tools, self._stack
        return self._event(_advance(tools, stack, self._rules, best, work, certify, self._last))

    def last_node(self) -> Node:
        at = self._last[0]
        return Node(int(self._stack.bound[at]), self._state(self._stack.levels.domain[at]))

    def _state(self, first: Ints) -> Ints:
        """That is the domain. DROPPED, FREE and TAKEN are 0, 1 and 2."""
        return (first[LOW, : self._n] + first[HIGH, : self._n]).astype(np.int8)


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
        return (LEAF if free <= rules.leaf_size else BRANCH), bound, v
    count[REFUTED] += 1
    return EXHAUSTED, bound, -1


@kernel
def _advance(
    t: _Tools, stack: Stack, rules: Rules, best: int, effort: int, certify: bool, last: Array
) -> int:
    levels, ends, size, count = stack.levels, stack.ends, len(stack.bound), t.work.count
    until = count[WORK] + effort
    while ends[0] < ends[1]:
        if count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        domain, last[0] = levels.domain[at], at
        iterate = Iterate(
            levels.prices[at],
            levels.width[at],
            levels.scale[at],
            levels.vectors[at],
            levels.multiplier[at],
        )
        verdict, bound, v = _examine(t, domain, iterate, stack.bound[at], rules, best, certify)
        stack.bound[at] = bound
        count[WORK] += t.propagator.count[EFFORT] + t.cliques.effort[0]
        t.propagator.count[EFFORT] = t.cliques.effort[0] = 0
        if verdict == IMPROVED:  # The node stays open: its free vertices may add more.
            return IMPROVED
        if verdict != BRANCH:
            ends[1] -= 1
            if verdict == LEAF:
                return LEAF
            continue
        copy(domain, levels.domain[above])
        copy(iterate.prices, levels.prices[above])
        copy(iterate.width, levels.width[above])
        copy(iterate.scale, levels.scale[above])
        copy(iterate.vectors, levels.vectors[above])
        copy(iterate.multiplier, levels.multiplier[above])
        count[WORK] += domain.size // 4
        if decide(t.propagator, levels.domain[above], v, np.int64(1)):
            stack.bound[above] = bound
            ends[1] += 1
        if not decide(t.propagator, domain, v, np.int64(0)):
            stack.bound[at] = _EMPTY
    return EXHAUSTED
