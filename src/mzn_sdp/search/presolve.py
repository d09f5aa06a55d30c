"""From a graph to the ledger of the components that no reduction shrinks."""

import time

import numpy as np

from ..clock import Clock
from ..graph import Ints
from ..instance import Instance
from .campaign import compiled
from .greedy import cover_shares, greedy_set, promising_order
from .ledger import Ledger
from .reduce import reduce
from .split import components, odd_depth

#: On fewer vertices than this, the SDP does quickly all that the linear relaxation can.
_LINEAR_FROM = 400
_LINEAR_ROUNDS = 4


def presolve(instance: Instance, clock: Clock) -> Ledger:
    """Each part comes with a first set and a first bound."""
    steps, doubled = [reduce(instance)], None
    deadline = time.monotonic() + clock.remaining() / 4
    while (remainder := steps[-1].remainder).n >= _LINEAR_FROM and doubled is None:
        from .linear import solve_linear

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
    ledger = Ledger(offset=sum(step.offset for step in steps), lift=lift, origin=origin)
    # The second order gives one side of a bipartite component, which is then a best set.
    orders = promising_order(remainder), np.argsort(odd_depth(remainder), kind="stable")
    chosen = np.zeros((len(orders), remainder.n), bool)
    for mask, order in zip(chosen, orders, strict=True):
        mask[greedy_set(remainder, order, compiled)] = True
    shares = cover_shares(remainder, compiled)
    for vertices, component in components(remainder):
        part = ledger.add(component, vertices)
        for mask in chosen:
            part.offer(np.flatnonzero(mask[vertices]))
        part.tighten(int(shares[vertices].sum()))
        if doubled is not None:
            part.tighten(int(doubled[vertices].sum()) // 2)
    return ledger
