"""The one way to ask an engine for the theta SDP, and what each engine can take."""

import time
from dataclasses import replace

import numpy as np

from ..graph.arrays import Floats, Ints
from ..options import Options
from .certificate import certified_bound
from .relaxation import Relaxation, Request

#: The largest order of an SDP for each engine: beyond it, it needs gigabytes.
MAX_ORDER = {"admm": 3000, "scs": 1500}


def relax(weight: Floats, edges: Ints, options: Options, request: Request) -> Relaxation:
    """Solve the theta SDP. A vertex of weight 0 or less counts as absent."""
    began = time.monotonic()
    kept = weight > 0
    inside = kept[edges[:, 0]] & kept[edges[:, 1]]
    renumbered = (np.cumsum(kept) - 1)[edges[inside]]
    multipliers = np.zeros(len(edges))
    total = float(weight[kept].sum())
    if not len(renumbered):
        found = Relaxation(total, total, multipliers, np.ones(kept.sum()))
    else:
        if options.engine == "admm":
            from .admm import solve
        else:
            from .conic import solve
        found = solve(weight[kept].astype(float), renumbered, options.formulation, request)
        multipliers[inside] = found.multipliers
    fractional = np.zeros(len(weight))
    fractional[kept] = found.fractional
    bound = certified_bound(weight[kept].astype(float), renumbered, multipliers[inside])
    if not bound <= total * (1 + 1e-9):
        multipliers[:] = 0
        bound = certified_bound(weight[kept].astype(float), renumbered, multipliers[inside])
    return replace(
        found,
        bound=bound,
        estimate=min(found.estimate, bound) if found.estimate > 0 else bound,
        multipliers=multipliers,
        fractional=fractional,
        seconds=time.monotonic() - began,
    )


def why_too_big(order: int, engine: str, seconds: float) -> str | None:
    """Why an SDP of this order cannot be solved in the memory at hand and in `seconds`."""
    subject = f"a graph or component of {order:,} vertices"
    if order > MAX_ORDER[engine]:
        return f"{subject} is too big for the SDP, whose limit is {MAX_ORDER[engine]:,}"
    if order < 500:
        return None
    import psutil

    # Measured: the time to a first useful bound, and the peak memory.
    slowness, size = (1.0e-9, 120) if engine == "admm" else (2e-8, 1000)
    if size * order**2 > psutil.virtual_memory().available:
        return f"{subject} is too big for the SDP in the free memory"
    if slowness * order**3 > seconds:
        return f"{subject} is too big for the SDP in the time left"
    return None
