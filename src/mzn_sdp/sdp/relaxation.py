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
    #: One row for each vertex. Column 0 is its fractional value, and so is its squared length.
    vectors: Floats
    iterations: int = 0
    converged: bool = True
    seconds: float = 0.0

    @property
    def fractional(self) -> Floats:
        return self.vectors[:, 0]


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
