"""Branch and bound with priced rows, perhaps none. `knapsack` and `theta` have the bounds."""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...jit import Array, kernel
from ...rows.completion import BROKEN, MET, Completion, complete
from ...rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian, collect
from ...rows.propagate import EFFORT, Propagator, decide, propagate
from ...rows.system import LOW, System
from ...sdp.lowrank import rows as vector_rows
from ...sdp.priced import Iterate, PricedTheta
from ..node import EXHAUSTED, FINISHED, FREE, IMPROVED, LEAF, NODES, PAUSED, REFUTED, WORK, Node
from ..stack import BRANCH, EMPTY, FULL, Stack, StackSearch, copy_level, whole_units
from .knapsack import Cliques, cover_bound, drop_hopeless
from .theta import Workspace, branching_vertex, refute, theta_bound


class Rules(NamedTuple):
    """What a search may do."""

    #: Solve the SDP at each node. Without it, the clique cover is the only bound.
    theta: bool
    #: Report a set that meets the rows as IMPROVED. Otherwise each one lies in some LEAF.
    in_place: bool = True
    #: A node with at most this many free vertices is reported as a leaf.
    leaf_size: int = 0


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
            Completion.create(propagator, system),
            Lagrangian.create(system, order),
            Cliques.create(instance, order),
            work,
        )
        self._rules, self._system = rules, system
        super().__init__(propagator, work.count)

    def root(self, bound: int, start: Iterate) -> Node:
        """The whole problem. Of the SDP solution to `start` from, a cover needs only the prices."""
        warm = start if self._rules.theta else self._tools.work.theta.first_iterate(start.prices)
        return Node(bound, np.full(self._n, FREE, np.int8), warm)

    def last_node(self) -> Node:
        low = self._stack.domain[self._stack.last[0], LOW, : len(self._system.objective)]
        return super().last_node()._replace(value=int(self._system.objective @ low))

    def _run(self, best: int, work: int, certify: bool) -> int:
        verdict: int = _advance(self._tools, self._stack, self._rules, best, work, certify)
        return verdict

    def _blank_warm(self, size: int) -> Iterate:
        rows, work = self._tools.propagator.rows, self._tools.work
        return Iterate(
            np.zeros((size, rows.priced)),
            np.zeros((size, 1)),
            np.zeros((size, len(work.theta.s))),
            vector_rows(size, len(work.theta.unit_pull)),
            np.zeros((size, len(work.trial)), np.float32),
        )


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
        bound = min(bound, taken + whole_units(covered, available))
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
                bound = min(bound, taken + whole_units(proven, available))
            v = branching_vertex(t.work, node)
        return (LEAF if free <= rules.leaf_size else BRANCH), bound, v
    count[REFUTED] += 1
    return EXHAUSTED, bound, -1


@kernel
def _advance(t: _Tools, stack: Stack, rules: Rules, best: int, effort: int, certify: bool) -> int:
    warm, ends, size, count = stack.warm, stack.ends, len(stack.bound), t.work.count
    until = count[WORK] + effort
    while ends[0] < ends[1]:
        if count[WORK] >= until:
            return PAUSED
        if ends[1] - ends[0] == size:
            return FULL
        at, above = (ends[1] - 1) % size, ends[1] % size
        domain, stack.last[0] = stack.domain[at], at
        iterate = Iterate(
            warm.prices[at], warm.width[at], warm.scale[at], warm.vectors[at], warm.multiplier[at]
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
        copy_level(stack.domain, at, above)
        copy_level(warm.prices, at, above)
        copy_level(warm.width, at, above)
        copy_level(warm.scale, at, above)
        copy_level(warm.vectors, at, above)
        copy_level(warm.multiplier, at, above)
        count[WORK] += domain.size // 4
        if decide(t.propagator, stack.domain[above], v, np.int64(1)):
            stack.bound[above] = bound
            ends[1] += 1
        if not decide(t.propagator, domain, v, np.int64(0)):
            stack.bound[at] = EMPTY
    return EXHAUSTED
