"""The SDP at the root of a part: whether it fits, its bound, its ranking and its rounding."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..graph import Floats, Ints
from ..sdp.certificate import certified_bound
from ..sdp.relaxation import Relaxation, Request, relax, why_too_big
from .greedy import greedy_set, promising_order
from .ledger import Part
from .run import Run
from .start import Start

#: Fractional values this close are equal within the accuracy of the SDP.
_TIE = 2e-3


def solve_root(run: Run, part: Part, thorough: bool) -> None:
    """Set `part.relaxation` and tighten the bound, or say why the SDP does not fit.

    A `thorough` solution has converged. Otherwise the engine stops once its bound rounds down to
    what it will come to, or early, as the proof goes on solving the SDP anyway.
    """
    instance, options = part.instance, run.options
    weight, key = np.maximum(instance.weight, 0).astype(float), Start.key(instance, options)
    found = run.start.relaxations.get(key) if run.start else None
    if found:
        # The time is charged as if it had been solved here, and the bound is not taken on trust.
        run.clock.start -= found.seconds
        found = replace(found, bound=certified_bound(weight, instance.edges, found.multipliers))
    else:
        seconds = run.clock.remaining() * (0.7 if thorough else 0.3)
        if reason := why_too_big(instance.n, options.engine, seconds):
            run.notify(f"{reason}, so it gets a cheaper bound from a clique cover")
            return
        run.enter("sdp")

        def settled(bound: float, estimate: float) -> bool:
            return math.floor(bound) <= max(part.weight, math.floor(estimate))

        request = Request(run.clock, tolerance=1e-3, seconds=seconds)
        if not thorough and options.engine == "admm":
            request = replace(request, max_iterations=41, settled=settled)
        found = relax(weight, instance.edges, options, request)
        if run.start:
            run.start.relaxations[key] = found
    run.count(sdp_time=found.seconds, sdp_solves=1)
    part.relaxation, part.ranked = found, rank(found.fractional, options.seed)
    part.tighten(math.floor(found.bound))


def rank(fractional: Floats, seed: int) -> Ints:
    """The vertices by falling value. The seed breaks ties, and not the solver's rounding errors.

    A symmetric graph has many ties, and its own vertex order tends to round to a rigid code that
    no small discrepancy improves.
    """
    level, top = np.empty(len(fractional)), math.inf
    for v in np.argsort(-fractional).tolist():
        top = fractional[v] if fractional[v] < top - _TIE else top
        level[v] = top
    return np.lexsort((np.random.default_rng(seed).random(len(level)), -level))


def ranking(part: Part) -> Ints:
    """All vertices, the most promising first: by the SDP where there is one."""
    return promising_order(part.instance) if part.ranked is None else part.ranked


def round_solution(part: Part) -> Ints:
    """The paper's rounding: take the vertex of highest value, drop its neighbours, repeat."""
    rounded = greedy_set(part.instance, ranking(part))
    if part.relaxation is not None:
        part.rounded = part.instance.weight_of(rounded)
    return rounded


def random_rankings(relaxation: Relaxation, seed: int, count: int) -> Iterator[Ints]:
    """Rankings by the vectors' projection on a random direction that leans to the first axis."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        direction = rng.normal(0, rng.uniform(0.2, 1.5), (relaxation.vectors.shape[1],))
        direction[0] = 1
        yield np.argsort(-(relaxation.vectors @ direction), kind="stable")


def set_partition(run: Run, part: Part, suggested: Ints) -> None:
    """Make 1 the good value of the `suggested` vertices. The others keep both values."""
    part.suggested = suggested
    if run.stats.partition is None:
        digest = hashlib.sha256(np.sort(suggested).astype("<i4").tobytes())
        run.stats.partition = digest.hexdigest()[:16]
