"""A solution of the theta SDP, and the one way to ask an engine for it."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..clock import Clock
from ..graph import Floats, Ints
from ..options import Options
from .certificate import certified_bound

#: The largest order of an SDP for each engine: beyond it, it needs gigabytes.
MAX_ORDER = {"admm": 3000, "scs": 1500}


@dataclass(frozen=True)
class Request:
    """When to stop iterating."""

    clock: Clock
    #: The relative distance from the bound to the estimate of theta.
    tolerance: float = 1e-4
    max_iterations: int | None = None
    seconds: float = math.inf
    #: Given the bound and the estimate: whether more iterations cannot help.
    settled: Callable[[float, float], bool] | None = None


@dataclass(frozen=True)
class Relaxation:
    """What an engine found. Only `bound` is certain."""

    bound: float
    estimate: float
    #: The dual value on each edge, from which `certified_bound` gives `bound`.
    multipliers: Floats
    #: One row for each vertex. Column 0 is its fractional value, and so is its squared length.
    vectors: Floats
    iterations: int = 0
    converged: bool = True
    seconds: float = 0.0

    @property
    def fractional(self) -> Floats:
        return self.vectors[:, 0]


def relax(weight: Floats, edges: Ints, options: Options, request: Request) -> Relaxation:
    """Solve the theta SDP. A vertex of weight 0 or less counts as absent."""
    began = time.monotonic()
    kept = weight > 0
    inside = kept[edges[:, 0]] & kept[edges[:, 1]]
    renumbered = (np.cumsum(kept) - 1)[edges[inside]]
    multipliers = np.zeros(len(edges))
    total = float(weight[kept].sum())
    if not len(renumbered):
        found = Relaxation(total, total, multipliers, np.ones((kept.sum(), 1)))
    else:
        if options.engine == "admm":
            from .admm import solve
        else:
            from .conic import solve
        found = solve(weight[kept].astype(float), renumbered, options.formulation, request)
        multipliers[inside] = found.multipliers
    vectors = np.zeros((len(weight), found.vectors.shape[1]))
    vectors[kept] = found.vectors
    bound = certified_bound(weight[kept].astype(float), renumbered, multipliers[inside])
    if not bound <= total * (1 + 1e-9):
        multipliers[:] = 0
        bound = certified_bound(weight[kept].astype(float), renumbered, multipliers[inside])
    return replace(
        found,
        bound=bound,
        estimate=min(found.estimate, bound) if found.estimate > 0 else bound,
        multipliers=multipliers,
        vectors=vectors,
        seconds=time.monotonic() - began,
    )


def vectors_of(factor: Floats, weight: Floats) -> Floats:
    """`Relaxation.vectors` from a factor R of the trace-one solution X = R R'.

    Row i of R, times sqrt(theta / weight[i]), is the vertex's vector in the lifted formulation,
    whose handle is R's / |R's|. A reflection turns the handle into the first axis.
    """
    s = np.sqrt(weight)
    handle = factor.T @ s
    length = float(np.linalg.norm(handle))
    if not length > 0:
        return np.zeros((len(weight), 1))
    vectors = factor * (length / s)[:, None]
    mirror = handle / length
    sign = 1.0 if mirror[0] >= 0 else -1.0
    mirror[0] += sign
    vectors = sign * (np.outer(vectors @ mirror, 2 * mirror / (mirror @ mirror)) - vectors)
    vectors[:, 0] = np.clip(vectors[:, 0], 0, 1)
    return vectors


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
