"""The SDP at the root of a component: whether it fits, how long it gets, and its bound."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..graph.arrays import Floats
from ..graph.instance import Instance
from ..heuristics.rounding import rank
from ..options import Options
from ..run.bounds import Component
from ..run.monitor import Monitor
from .certificate import certified_bound
from .engines import relax, why_too_big
from .relaxation import Relaxation, Request
from .root_cache import RootCache

#: The share of the time left for a thorough solution, and for one that a proof goes on from.
_THOROUGH_SHARE, _QUICK_SHARE = 0.7, 0.3
#: ADMM iterations before a proof: later ones tighten the root less than the nodes' own SDPs do.
_QUICK_ITERATIONS = 41
#: Up to this order, this many iterations take less time than loading the warm start's kernel.
_COLD_UP_TO, _COLD_ITERATIONS = 64, 201


def solve_root(
    component: Component,
    options: Options,
    monitor: Monitor,
    cache: RootCache | None,
    thorough: bool,
) -> Relaxation | None:
    """Solve the SDP, rank the vertices and tighten the bound, or say why the SDP does not fit."""
    instance = component.instance

    def settled(bound: float, estimate: float) -> bool:
        return math.floor(bound) <= max(component.weight, math.floor(estimate))

    weight = np.maximum(instance.weight, 0).astype(float)
    if found := solve_theta(weight, instance, options, monitor, cache, thorough, settled):
        component.sdp_bound, component.fractional = found.bound, found.fractional
        component.ranked = rank(found.fractional, options.seed)
        component.tighten(math.floor(found.bound))
    return found


def solve_theta(
    weight: Floats,
    instance: Instance,
    options: Options,
    monitor: Monitor,
    cache: RootCache | None,
    thorough: bool,
    settled: Callable[[float, float], bool] | None = None,
) -> Relaxation | None:
    """Theta of the graph under `weight`, from the cache or from the engine.

    A `thorough` solution has converged. Otherwise the engine stops once it is `settled`, or early,
    as the proof goes on solving the SDP anyway.
    """
    clock = monitor.clock
    key = RootCache.key(instance, options) if cache else ""
    if cache and not np.array_equal(weight, np.maximum(instance.weight, 0)):
        key += hashlib.sha256(weight.astype("<f8").tobytes()).hexdigest()
    found = cache.relaxations.get(key) if cache else None
    if found:
        # The time is charged as if it had been solved here, and the bound is not taken on trust.
        clock.start -= found.seconds
        found = replace(found, bound=certified_bound(weight, instance.edges, found.multipliers))
    else:
        seconds = clock.remaining() * (_THOROUGH_SHARE if thorough else _QUICK_SHARE)
        if reason := why_too_big(instance.n, options.engine, seconds):
            monitor.notify(f"{reason}, so it gets a cheaper bound from a clique cover")
            return None
        monitor.enter("sdp")
        request = Request(clock, tolerance=1e-3, seconds=seconds)
        if not thorough and options.engine == "admm":
            request = replace(request, max_iterations=_QUICK_ITERATIONS, settled=settled)
            if instance.n <= _COLD_UP_TO:  # The first estimates are too rough to settle on.
                request = replace(
                    request, max_iterations=_COLD_ITERATIONS, settled=None, warm=False
                )
        found = relax(weight, instance.edges, options, request)
        if cache:
            cache.relaxations[key] = found
    monitor.count(sdp_time=found.seconds, sdp_solves=1)
    return found
