"""The paper's two formulations of theta, stated in cvxpy and solved by SCS."""

import math
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from ..graph.arrays import Floats, Ints
from ..result import Stop
from ..run.blas import blas_threads
from .relaxation import Relaxation, Request, fractional_of

_MAX_ITERATIONS = 20_000
_SCS_SOLVED, _SCS_INTERRUPTED = 1, -5


def solve(weight: Floats, edges: Ints, formulation: str, request: Request) -> Relaxation:
    """Solve to `request`. `relax` certifies the bound."""
    if formulation == "lifted":
        return solve_lifted(weight, edges, request)[0]
    n, mean = len(weight), float(weight.mean())
    s = np.sqrt(weight / mean)
    # n X has entries near one, which suits SCS's absolute tolerance.
    matrix = cp.Variable((n, n), PSD=True)
    on_edges = matrix[edges[:, 0], edges[:, 1]] == 0
    objective = cp.Maximize(cp.sum(cp.multiply(np.outer(s, s) / n, matrix)))
    problem = cp.Problem(objective, [cp.trace(matrix) == n, on_edges])
    iterations, converged = _run(problem, request)
    if matrix.value is None:
        return _nothing(n, len(edges), iterations)
    multipliers = np.asarray(on_edges.dual_value).ravel() * n * mean / 2
    values = fractional_of(matrix.value / n, weight)
    return Relaxation(math.inf, problem.value * mean, multipliers, values, iterations, converged)


def solve_lifted(
    weight: Floats, edges: Ints, request: Request, cut: tuple[Ints, int] | None = None
) -> tuple[Relaxation, float]:
    """The formulation of order n + 1, and the multiplier of `cut`: (vertices, how many to take).

    With a cut, the edges' multipliers belong to the weights plus that multiplier on its vertices.
    """
    n, mean = len(weight), float(np.abs(weight).mean()) or 1.0
    matrix = cp.Variable((n + 1, n + 1), PSD=True)
    x = cp.diag(matrix)[1:]
    corner, link = matrix[0, 0] == 1, x == matrix[0, 1:]
    on_edges = matrix[edges[:, 0] + 1, edges[:, 1] + 1] == 0
    counted = [cp.sum(x[cut[0]]) == cut[1]] if cut else []
    constraints = [corner, link, *counted] + ([on_edges] if len(edges) else [])
    problem = cp.Problem(cp.Maximize(weight / mean @ x), constraints)
    iterations, converged = _run(problem, request)
    if matrix.value is None:
        return _nothing(n, len(edges), iterations), 0.0
    # The dual says that t Q - b b' is semidefinite, where Q has the edges' duals y / 2 off its
    # diagonal. Scaling row and column i by s / b turns b b' into W, and Q into multipliers.
    price = -float(np.asarray(counted[0].dual_value).item()) if cut else 0.0
    priced = weight / mean
    if cut:
        priced[cut[0]] += price
    b = np.asarray(link.dual_value).ravel() / 2
    scale = np.divide(np.sqrt(np.maximum(priced, 0)), b, out=np.zeros(n), where=b > 1e-9)
    y = np.asarray(on_edges.dual_value).ravel() if len(edges) else np.zeros(0)
    t = float(np.asarray(corner.dual_value).item())
    multipliers = t * y / 2 * scale[edges[:, 0]] * scale[edges[:, 1]] * mean
    values = np.clip(matrix.value[0, 1:], 0, 1)
    found = Relaxation(math.inf, problem.value * mean, multipliers, values, iterations, converged)
    return found, price * mean


def _run(problem: Any, request: Request) -> tuple[int, bool]:
    """Solve, and return the iterations and whether SCS converged. A failure leaves no values."""
    data, chain, inverse = problem.get_problem_data(cp.SCS)
    seconds = min(request.seconds, request.clock.remaining())
    if seconds <= 0:
        return 0, False
    settings = {
        "eps_abs": request.tolerance / 10,
        "eps_rel": request.tolerance / 10,
        "max_iters": request.max_iterations or _MAX_ITERATIONS,
        "time_limit_secs": seconds if seconds < math.inf else 0,
    }
    with blas_threads(1):  # SCS has a BLAS of its own, which has only just been loaded.
        raw = chain.solve_via_data(problem, data, solver_opts=settings)
    status = raw["info"]["status_val"]
    if status == _SCS_INTERRUPTED:  # SCS takes SIGINT for itself while it runs.
        request.clock.stop(Stop.INTERRUPT)
    if status > 0:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.unpack_results(raw, chain, inverse)
    return int(raw["info"]["iter"]), status == _SCS_SOLVED


def _nothing(n: int, edges: int, iterations: int) -> Relaxation:
    """Zero multipliers, which certify the total weight."""
    return Relaxation(math.inf, 0.0, np.zeros(edges), np.zeros(n), iterations, False)
