"""Bounds from SDPs of their own: on a wave by its discrepancy cut, and on one subproblem."""

import math

import numpy as np

from ..cp.job import Subproblem
from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..options import Options
from ..run.monitor import Monitor
from ..sdp.certificate import certified_bound
from ..sdp.engines import relax, why_too_big
from ..sdp.relaxation import Request


def cut_bound(instance: Instance, suggested: Ints, discrepancy: int, request: Request) -> float:
    """A bound on one wave, from the SDP with its discrepancy cut.

    Each set of the wave holds `count` suggested vertices. So adding any price to their weights,
    and taking price * count off again, leaves its weight as it was; the cut's dual is the best one.
    """
    from ..sdp.conic import solve_lifted

    count, weight = len(suggested) - discrepancy, instance.weight.astype(float)
    found, price = solve_lifted(weight, instance.edges, request, (suggested, count))
    weight[suggested] += price
    bound = certified_bound(np.maximum(weight, 0), instance.edges, found.multipliers)
    return bound - price * count + 1e-12 * (abs(price) * count + abs(bound))


def resolved_cap(
    instance: Instance, subproblem: Subproblem, options: Options, monitor: Monitor
) -> int:
    """The subproblem's bound from an SDP of its own."""
    free = instance.induced(subproblem.free)
    if why_too_big(free.n, options.engine, monitor.clock.remaining()):
        return subproblem.cap
    found = relax(free.weight.astype(float), free.edges, options, Request(monitor.clock, 1e-3))
    monitor.count(sdp_solves=1, sdp_time=found.seconds)
    return min(subproblem.cap, instance.weight_of(subproblem.taken) + math.floor(found.bound))
