"""A solution of the theta SDP, and the request that an engine gets."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..graph.arrays import Floats
from ..run.clock import Clock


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
    #: Whether ADMM starts from low-rank sweeps, which need a compiled kernel.
    warm: bool = True


@dataclass(frozen=True)
class Relaxation:
    """What an engine found. Only `bound` is certain."""

    bound: float
    estimate: float
    #: The dual value on each edge, from which `certified_bound` gives `bound`.
    multipliers: Floats
    #: Each vertex's value from 0 to 1.
    fractional: Floats
    iterations: int = 0
    converged: bool = True
    seconds: float = 0.0


def fractional_of(solution: Floats, weight: Floats) -> Floats:
    """Each vertex's value in the lifted formulation, from the trace-one solution X: (Xs / s)."""
    s = np.sqrt(weight)
    return np.clip(solution @ s / s, 0, 1)
