"""From a graph to the components that no reduction shrinks."""

import itertools
import math
import time
from typing import Any

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..heuristics.greedy import greedy_set, promising_order
from ..jit import compiled
from ..presolve.components import Forest, components, slice_of
from ..presolve.cover_bound import cover_shares
from ..presolve.lifting import Lifting
from ..presolve.reduce import ALL_RULES, MILD_RULES, Reduction, reduce
from ..presolve.struction import MAX_DEGREE
from ..proof.cover.subgraphs import search_groups
from ..proof.node import SECOND
from ..run.bounds import Bounds, Component
from ..run.clock import Clock

#: The share of the time limit for the reductions, and of the time left for the flow.
_SHARE = 0.25
#: On fewer vertices than this, the SDP does quickly all that the flow can.
_FLOW_FROM = 400
#: The flow's bound is half of the weight, unless it takes vertices. A cover by cliques below this
#: share shows a graph with too many triangles for either to help.
_NEAR_HALF = 0.4
#: Each round costs a flow, and later ones seldom take a vertex.
_FLOW_ROUNDS = 4
#: From this many components on, those up to the second size are solved in batches, each with the
#: work of the third. One at a time, each would cost a millisecond in Python.
_MANY, _SMALL, _SMALL_WORK = 16, 200, SECOND // 200
#: Larger batches of them cost less in Python, and delay a stop.
_BATCH = 2_000_000
#: Structions that add edges hide a graph's cliques and symmetry, so they are only kept if the
#: edges grow by less than the vertices shrink, or if at most this share of the vertices is left.
_WORTH_STRUCTIONS = 0.75
#: Up to this many vertices, a search is over before trials of structions would be.
_TRIALS_FROM = 300
#: A pass of trials that removes less than the first share is followed by one that may add twice as
#: many vertices, up to the last. All end once their passes remove less than the second per second.
_SLOW_PASS, _SLOW_SECOND, _MOST_GROWTH = 0.03, 0.1, 64


class _Chain:
    """Reductions, each of the last one's remainder."""

    def __init__(self, instance: Instance, clock: Clock, horizon: float) -> None:
        self._clock = clock
        #: Counted in work, so that runs with the same limit come to the same components.
        self._budget, self.work = _SHARE * horizon, 0
        self.steps = [self._reduce(instance, MILD_RULES)]

    @property
    def remainder(self) -> Instance:
        return self.steps[-1].remainder

    @property
    def late(self) -> bool:
        return self.work >= self._budget or self._clock.stopped

    def extend(self, rules: int, **more: Any) -> Reduction:
        step = self._reduce(self.remainder, rules, **more)
        if step.remainder.n < self.remainder.n:
            self.steps.append(step)
        return step

    def _reduce(self, instance: Instance, rules: int, **more: Any) -> Reduction:
        left = self._budget - self.work
        step = reduce(instance, rules, work=left, stopped=lambda: self._clock.stopped, **more)
        self.work += step.work
        return step

    def bounds(self, before: Bounds) -> Bounds:
        """Bounds without components yet, whose sets are lifted through these steps and `before`."""
        earlier = before.lift.logs if isinstance(before.lift, Lifting) else []
        lift = Lifting([*earlier, *(step.log for step in self.steps)])
        lift(np.zeros(0, np.int64))  # Loads the kernel now, and not after the time limit.
        origin = self.origin() if before.origin is None else before.origin[self.origin()]
        offset = before.offset + sum(step.offset for step in self.steps)
        return Bounds(offset=offset, lift=lift, origin=origin)

    def origin(self) -> Ints:
        """For each vertex that is left, a vertex of the first graph that it stands for."""
        origin: Ints = np.arange(self.remainder.n)
        for step in reversed(self.steps):
            origin = step.origin[origin]
        return origin


def decompose(whole: Component, clock: Clock, horizon: float = math.inf) -> tuple[Bounds, int]:
    """Reduce the only component of a plain problem, and split what is left.

    Each new component comes with a first bound and a set. The reductions leave most of the work
    before the `horizon` to the search. Also returns their own work.
    """
    chain = _Chain(whole.instance, clock, horizon)
    _solve_small(chain)
    doubled = _take_by_flow(chain, clock)
    if not _tight(chain.remainder, doubled) and _struct(chain):
        _solve_small(chain)
        doubled = _take_by_flow(chain, clock)
    bounds, remainder = chain.bounds(whole.whole), chain.remainder
    forest = Forest.of(remainder)
    # The second order gives one side of a bipartite component, which is then a best set.
    orders = [promising_order(remainder), np.argsort(forest.odd, kind="stable")]
    if whole.best is not None:
        outside = ~np.isin(chain.origin()[orders[0]], whole.best.vertices)
        orders.append(orders[0][np.argsort(outside, kind="stable")])
    chosen = np.zeros((len(orders), remainder.n), bool)
    for mask, order in zip(chosen, orders, strict=True):
        mask[greedy_set(remainder, order, compiled)] = True
    shares = cover_shares(remainder, compiled)
    for vertices, subgraph in components(remainder, forest):
        component = bounds.add(subgraph, vertices)
        for mask in chosen:
            component.offer(np.flatnonzero(mask[vertices]))
        component.tighten(int(shares[vertices].sum()))
        if doubled is not None:
            component.tighten(int(doubled[vertices].sum()) // 2)
    return bounds, chain.work


def _solve_small(chain: _Chain) -> None:
    """Solve the small components in batches, smallest first, until a batch is mostly too hard."""
    remainder, label = chain.remainder, Forest.of(chain.remainder).component
    sizes = np.bincount(label)
    if len(sizes) < _MANY:
        return
    small = np.flatnonzero(sizes[label] <= _SMALL)
    small = small[np.lexsort((label[small], sizes[label[small]]))]
    starts = np.flatnonzero(np.diff(label[small], prepend=-1))
    ordered, taken = remainder.induced(small), [small[:0]]
    # A batch is a slice of whole components, whose squared sizes add up to about `_BATCH`.
    batch = np.cumsum(sizes[label[small[starts]]] ** 2) // _BATCH
    for first, end in itertools.pairwise([*starts[np.diff(batch, prepend=-1) > 0], len(small)]):
        groups = np.cumsum(np.diff(label[small[first:end]], prepend=-1) != 0) - 1
        part = slice_of(ordered, first, end)
        chosen, finished, work = search_groups(part, groups, np.zeros(groups[-1] + 1), _SMALL_WORK)
        taken.append(small[first:end][chosen & finished[groups]])
        chain.work += work
        if chain.late or finished.mean() < 0.5:
            break
    chain.extend(MILD_RULES, taken=np.concatenate(taken))


def _take_by_flow(chain: _Chain, clock: Clock) -> Ints | None:
    """Take the vertices that a flow shows to be in a best set.

    Returns the last flow's `doubled_shares`, if the remainder is large enough to get one.
    """
    rounds, deadline = 0, time.monotonic() + _SHARE * clock.remaining()
    while (remainder := chain.remainder).n >= _FLOW_FROM:
        if cover_shares(remainder, compiled).sum() < _NEAR_HALF * remainder.weight.sum():
            break
        from ..presolve.flow import solve_linear

        linear = solve_linear(remainder, lambda: clock.stopped or time.monotonic() > deadline)
        rounds += 1
        if not len(linear.taken) or rounds > _FLOW_ROUNDS:
            return linear.doubled_shares
        chain.extend(MILD_RULES, taken=linear.taken)
    return None


def _tight(instance: Instance, doubled: Ints | None) -> bool:
    """Whether the graph is bipartite, so that the flow's bound is its optimum."""
    odd = Forest.of(instance).odd
    return doubled is not None and bool((odd[instance.tails] != odd[instance.indices]).all())


def _struct(chain: _Chain) -> bool:
    """Apply all structions, then try growing ones while they pay. False if none was kept."""
    kept, first, entries = len(chain.steps), chain.remainder.n, len(chain.remainder.indices)
    if not first or chain.remainder.degree.min() > MAX_DEGREE:
        return False
    growth, removed, work = 0, 0.0, 0
    while growth <= _MOST_GROWTH and not chain.late and (before := chain.remainder.n):
        step = chain.extend(ALL_RULES, growth=growth)
        share = 1 - chain.remainder.n / before
        removed, work = removed / 2 + share, work // 2 + step.work
        if share < _SLOW_PASS or not (growth or step.cramped):
            growth = 2 * growth or 2
        stalled = growth > 2 and removed < max(_SLOW_PASS / 3, _SLOW_SECOND * min(1, work / SECOND))
        if stalled or (growth and first < _TRIALS_FROM):
            break
    left = chain.remainder.n / first
    if left > _WORTH_STRUCTIONS and left * len(chain.remainder.indices) > entries:
        del chain.steps[kept:]
    return len(chain.steps) > kept
