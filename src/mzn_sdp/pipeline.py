"""The pipeline: from a graph and options to a checked result."""

from collections.abc import Callable
from typing import NamedTuple

from .clock import Clock
from .conclusion import conclude, fractional_values, heaviest, suggested_vertices
from .cp.backend import Backend
from .errors import InputError
from .graph import Floats, Graph, Ints
from .instance import Instance
from .notices import Notify, log
from .options import Options
from .result import Progress, Result, Stop
from .scaling import KERNEL_LIMIT, Scale, scale_weights
from .search.greedy import cover_shares, greedy_set, promising_order
from .search.ledger import Ledger
from .search.paper import solve_cp, solve_paper
from .search.run import Run
from .search.start import Start
from .supervisor import blas_threads, supervise

#: Up to this many edges, a first bound in plain Python takes a small part of a second.
_SMALL = 30_000


class Solved(NamedTuple):
    """The result, and what a plot shows beside it, by vertex index."""

    result: Result
    fractional: Floats | None
    suggested: Ints | None


def solve_graph(
    graph: Graph,
    options: Options,
    *,
    clock: Clock | None = None,
    notify: Notify = log,
    on_progress: Callable[[Progress], None] | None = None,
    start: Start | None = None,
) -> Solved:
    """Returns the best so far within a second of the clock stopping, or of KeyboardInterrupt."""
    run = Run(options, clock or Clock(options.time_limit), notify, on_progress, start)
    problem = graph.complement() if options.clique else graph
    with Backend(options, run.clock, run.notify) as run.backend:
        if options.unused:
            run.notify(f"the method {options.method} has no use for {', '.join(options.unused)}")
        if not supervise(lambda: _solve(run, problem), run.clock) and _compiling():
            run.notify(
                "the run ended while Numba was compiling, which happens once after installing: "
                "`mzn-sdp setup` does that ahead of time"
            )
    result = conclude(run, graph, problem)
    return Solved(result, fractional_values(run, graph.n), suggested_vertices(run))


def prepare(graph: Graph, options: Options) -> Start:
    """Solve the root SDPs of a run, so that runs on several solvers can share them."""
    start = Start()
    run = Run(options, Clock(options.time_limit), lambda _: None, start=start)
    problem = graph.complement() if options.clique else graph
    if options.method != "cp":
        supervise(lambda: _solve(run, problem), run.clock)
    return Start(dict(start.relaxations))


def compile_kernels() -> None:
    """Fill Numba's cache."""
    from .search.warm_up import warm_up

    warm_up()


def _solve(run: Run, problem: Graph) -> None:
    scale = integer_weights(run, problem)
    instance = Instance.from_edges(scale.integers, problem.edges)
    if run.backend:
        run.backend.check_model(instance)
    _solve_scaled(run, instance, scale)
    if scale.exact or not run.backend or not run.ledgers[-1][0].closed:
        return
    # The best set for weights rounded up may still be the best when its own are rounded down.
    if (best := heaviest(run, problem)) is not None:
        scale = scale.against(problem.weights, best.vertices)
        _solve_scaled(run, instance.reweighted(scale.integers), scale)
    if run.ledgers[-1][0].closed:
        run.limited_by = Stop.PRECISION


def _solve_scaled(run: Run, instance: Instance, scale: Scale) -> None:
    method, ledger = run.options.method, Ledger()
    whole = ledger.add(instance)
    if run.plain and method == "hybrid":
        whole.offer(greedy_set(instance, promising_order(instance)))
    elif len(instance.edges) <= _SMALL:
        whole.tighten(int(cover_shares(instance).sum()))
    run.adopt(ledger, scale)
    if method == "cp":
        return solve_cp(run, whole)
    with blas_threads(1):
        if method == "paper":
            solve_paper(run, whole)
        elif run.plain:
            from .search.hybrid import solve_hybrid

            solve_hybrid(run, instance, scale)
        else:
            from .search.constrained import solve_constrained

            solve_constrained(run, whole)


def integer_weights(run: Run, problem: Graph, for_minizinc: bool = False) -> Scale:
    """Weights within the range of whatever has to prove the optimum."""
    backend = run.backend
    in_kernels = run.plain and run.options.method == "hybrid" and not for_minizinc
    limit = KERNEL_LIMIT if in_kernels or backend is None else backend.integer_limit
    scale = scale_weights(problem.weights, limit, run.plain and not for_minizinc)
    if backend and (backend.custom or for_minizinc):
        if not scale.exact and backend.reads_weights:
            raise InputError(
                f"the weights add up to more than {backend.info.name} can hold ({limit:,} as whole "
                "numbers), and rounding them would change the model's own constraints on `weight` "
                "or `objective`: give the weights in coarser units"
            )
        if scale.exact and scale.unit != 1:
            run.notify(f"the model sees `weight` and `objective` multiplied by {1 / scale.unit}")
    return scale


def _compiling() -> bool:
    import sys

    module = sys.modules.get("numba.core.compiler_lock")
    lock = getattr(module, "global_compiler_lock", None)
    if lock is None or not lock._lock.acquire(blocking=False):
        return lock is not None
    lock._lock.release()
    return False
