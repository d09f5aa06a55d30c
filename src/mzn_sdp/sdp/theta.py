"""The theta number of a whole graph, one component at a time."""

import math
import numbers
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.arrays import Floats, Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..options import Options
from ..result import Stop, ThetaResult
from ..run.blas import blas_threads, idle_cores
from ..run.clock import Clock
from ..run.supervisor import supervise
from .certificate import certified_bound
from .engines import relax, why_too_big
from .relaxation import Relaxation, Request


def theta_of(
    graph: Graph,
    options: Options,
    *,
    tolerance: float = 1e-4,
    max_iterations: int | None = None,
    certificate: bool = False,
    clock: Clock | None = None,
) -> ThetaResult:
    """A component that the clock leaves no time for counts with its total weight."""
    if not isinstance(tolerance, numbers.Real) or not 0 < tolerance < 1:
        raise InputError(f"tolerance must lie between 0 and 1, not {tolerance!r}")
    if max_iterations is not None and not (
        isinstance(max_iterations, numbers.Integral) and 0 < max_iterations < 2**31
    ):
        raise InputError(f"max_iterations must be a whole number above 0, not {max_iterations!r}")
    clock = clock or Clock(options.time_limit)
    problem = graph.complement() if options.clique else graph
    weight = _float_weights(problem)
    solved: list[tuple[Ints, Ints, Relaxation]] = []

    def work() -> None:
        for vertices, edges in _components(problem, weight, options.engine):
            if clock.stopped:
                return
            # Finishing takes time too, and the largest component comes last.
            request = Request(clock, tolerance, max_iterations, 0.9 * clock.remaining())
            # Up to these sizes, BLAS's threads cost more than they gain, and about as much.
            threads = 1 if len(vertices) <= 600 else options.threads
            threads = threads or (1 if len(vertices) <= 1500 else idle_cores())
            with blas_threads(threads) if len(vertices) > 30 else nullcontext():
                solved.append((vertices, edges, relax(weight[vertices], edges, options, request)))

    supervise(work, clock)
    blocks, unsolved = list(solved), weight > 0
    for vertices, _, _ in blocks:
        unsolved[vertices] = False
    found, rest = [each for _, _, each in blocks], np.flatnonzero(unsolved)
    # The factor covers the margin that `certified_bound` gives a single vertex.
    bounds = [each.bound for each in found] + (weight[rest] * (1 + 3e-14)).tolist()
    converged = not len(rest) and all(each.converged for each in found)
    entries = None
    if certificate:
        entries = [_entry(*block) for block in blocks]
        entries += [{"vertices": [v], "multipliers": []} for v in rest.tolist()]
    out_of_time = clock.remaining() < 0.15 * clock.limit
    return ThetaResult(
        theta=math.fsum([*(each.estimate for each in found), *weight[rest]]),
        upper_bound=_sum_up(bounds),
        converged=converged,
        stopped_by=None
        if converged
        else clock.reason or (Stop.TIME_LIMIT if out_of_time else None),
        iterations=max((each.iterations for each in found), default=0),
        seconds=clock.elapsed(),
        sdp=options.engine,
        formulation=options.formulation,
        clique=options.clique,
        graph=graph.info(),
        certificate=entries,
    )


def bound_of_blocks(problem: Graph, blocks: list[dict[str, Any]]) -> float:
    """The bound of a certificate. The caller checks that it fits the graph."""
    weight, place = _float_weights(problem), np.zeros(problem.n, np.int64)
    bounds = []
    for block in blocks:
        vertices = np.array(block["vertices"], np.int64)
        place[vertices] = np.arange(len(vertices))
        entries = np.array(block["multipliers"], float).reshape(-1, 3)
        edges = place[entries[:, :2].astype(np.int64)]
        bounds.append(certified_bound(weight[vertices], edges, entries[:, 2]))
    return _sum_up(bounds)


def _float_weights(problem: Graph) -> Floats:
    """The certificate's margin covers this rounding too."""
    return np.array([max(float(w), 0.0) for w in problem.weights])


def _sum_up(bounds: list[float]) -> float:
    total = math.fsum(bounds)
    return math.nextafter(total, math.inf) if total else 0.0


def _components(problem: Graph, weight: Floats, engine: str) -> Iterator[tuple[Ints, Ints]]:
    """The vertices and edges of each component of the vertices that have a positive weight."""
    from ..presolve.components import Forest, components

    positive = np.flatnonzero(weight > 0)
    instance = Instance.from_edges(np.zeros(problem.n), problem.edges).induced(positive)
    forest = Forest.of(instance)
    if reason := why_too_big(forest.largest, engine, math.inf):
        raise InputError(f"{reason}; `solve` gives a cheaper bound for it")
    for vertices, component in components(instance, forest):
        yield positive[vertices], component.edges


def _entry(vertices: Ints, edges: Ints, found: Relaxation) -> dict[str, Any]:
    pairs = zip(vertices[edges].tolist(), found.multipliers.tolist(), strict=True)
    return {"vertices": vertices.tolist(), "multipliers": [[u, v, b] for (u, v), b in pairs]}
