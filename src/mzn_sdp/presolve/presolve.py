"""From a graph to the components that no reduction shrinks."""

import time

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..heuristics.greedy import greedy_set, promising_order
from ..jit import compiled
from ..run.bounds import Bounds
from ..run.clock import Clock
from .components import Forest, components
from .cover_bound import cover_shares
from .reduce import reduce

#: On fewer vertices than this, the SDP does quickly all that the linear relaxation can.
_LINEAR_FROM = 400
#: Each round costs a flow, and later ones seldom take a vertex.
_LINEAR_ROUNDS = 4


def presolve(instance: Instance, clock: Clock, start: Ints | None = None) -> Bounds:
    """Each component comes with a first bound, and a set, for which `start` may give a hint."""
    steps, doubled = [reduce(instance)], None
    deadline = time.monotonic() + clock.remaining() / 4
    while (remainder := steps[-1].remainder).n >= _LINEAR_FROM and doubled is None:
        from .flow import solve_linear

        linear = solve_linear(remainder, lambda: clock.stopped or time.monotonic() > deadline)
        if len(linear.taken) and len(steps) <= _LINEAR_ROUNDS:
            steps.append(reduce(remainder, taken=linear.taken))
        else:
            doubled = linear.doubled_shares

    def lift(vertices: Ints) -> Ints:
        for step in reversed(steps):
            vertices = step.lift(vertices)
        return vertices

    lift(np.zeros(0, np.int64))  # Loads the kernel now, and not after the time limit.
    origin: Ints = np.arange(remainder.n)
    for step in reversed(steps):
        origin = step.kept[origin]
    bounds = Bounds(offset=sum(step.offset for step in steps), lift=lift, origin=origin)
    forest = Forest.of(remainder)
    # The second order gives one side of a bipartite component, which is then a best set.
    orders = [promising_order(remainder), np.argsort(forest.odd, kind="stable")]
    if start is not None:
        orders.append(orders[0][np.argsort(~np.isin(origin[orders[0]], start), kind="stable")])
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
    return bounds
