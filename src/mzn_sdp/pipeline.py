"""The pipeline: from a graph and options to a checked result."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .cp.backend import Backend
from .cp.dispatcher import Dispatcher
from .errors import InputError
from .graph.arrays import Floats, Ints
from .graph.graph import Graph
from .graph.instance import Instance
from .graph.scaling import KERNEL_LIMIT, Scale, scale_weights
from .heuristics.greedy import greedy_set, promising_order
from .methods.paper import solve_cp, solve_paper
from .methods.reading import check_and_read
from .methods.run import Run
from .notices import Notify, log
from .options import Options
from .presolve.cover_bound import cover_shares
from .result import Progress, Result, Stop
from .rows.system import System
from .run.bounds import Bounds, Component
from .run.clock import Clock
from .run.conclusion import Verdict, conclude, fractional_values, heaviest, suggested_vertices
from .run.monitor import Monitor
from .run.supervisor import blas_threads, supervise
from .sdp.root_cache import RootCache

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
    roots: RootCache | None = None,
) -> Solved:
    """Returns the best so far within a second of the clock stopping, or of KeyboardInterrupt."""
    monitor = Monitor(clock or Clock(options.time_limit), notify, on_progress)
    problem = graph.complement() if options.clique else graph
    with Backend(options, monitor.clock, monitor.notify) as backend:
        run = Run(options, monitor, Dispatcher(backend, monitor), roots)
        if options.unused:
            monitor.notify(
                f"the method {options.method} has no use for {', '.join(options.unused)}"
            )
        if not supervise(lambda: _solve(run, problem), run.clock) and _compiling():
            monitor.notify(
                "the run ended while Numba was compiling, which happens once after installing: "
                "`mzn-sdp setup` does that ahead of time"
            )
        confirm = None if run.plain else partial(_confirm, backend, monitor.clock)
        result = conclude(monitor, graph, problem, options, backend.info, confirm)
    return Solved(result, fractional_values(monitor, graph.n), suggested_vertices(monitor))


def prepare(graph: Graph, options: Options) -> RootCache:
    """Solve the root SDPs of a run, so that runs on several solvers can share them."""
    roots = RootCache()
    run = Run(options, Monitor(Clock(options.time_limit), lambda _: None), roots=roots)
    problem = graph.complement() if options.clique else graph
    # The root of a custom model needs its rows, and so MiniZinc. It is the same in each run anyway.
    if options.method != "cp" and run.plain:
        supervise(lambda: _solve(run, problem), run.clock)
    return RootCache(dict(roots.relaxations))


def compile_kernels() -> None:
    """Fill Numba's cache."""
    from .methods.warm_up import warm_up

    warm_up()


def _solve(run: Run, problem: Graph) -> None:
    scale = integer_weights(run, problem)
    instance = Instance.from_edges(scale.integers, problem.edges)
    whole = _open_account(run, instance, scale)
    system = None
    if run.solver and not run.plain:
        system = check_and_read(run.solver, instance, run.options.method != "cp")
    _solve_scaled(run, whole, scale, system)
    if scale.exact or not run.solver or not run.monitor.accounts[-1][0].closed:
        return
    # The best set for weights rounded up may still be the best when its own are rounded down.
    if (best := heaviest(run.monitor, problem, run.plain)) is not None:
        scale = scale.against(problem.weights, best.vertices)
        whole = _open_account(run, instance.reweighted(scale.integers), scale)
        _solve_scaled(run, whole, scale, system and system.reweighted(scale.integers))
    if run.monitor.accounts[-1][0].closed:
        run.monitor.limited_by = Stop.PRECISION


def _open_account(run: Run, instance: Instance, scale: Scale) -> Component:
    """The whole problem, with what is known of it at once."""
    method, bounds = run.options.method, Bounds()
    whole = bounds.add(instance)
    if run.plain and method == "hybrid":
        whole.offer(greedy_set(instance, promising_order(instance)))
    elif len(instance.edges) <= _SMALL:
        whole.tighten(int(cover_shares(instance).sum()))
    run.monitor.adopt(bounds, scale)
    return whole


def _solve_scaled(run: Run, whole: Component, scale: Scale, system: System | None) -> None:
    method, instance = run.options.method, whole.instance
    # With no vertex there is nothing to relax, and a model only has to be satisfied.
    if method == "cp" or not (instance.n or run.plain):
        return solve_cp(run, whole)
    with blas_threads(1):
        if method == "paper":
            solve_paper(run, whole, system)
        elif run.plain:
            from .methods.hybrid import solve_hybrid

            solve_hybrid(run, instance, scale)
        elif run.solver and system:
            from .methods.side.hybrid import solve_constrained

            solve_constrained(run, run.solver, whole, system)


def integer_weights(run: Run, problem: Graph, for_minizinc: bool = False) -> Scale:
    """Weights within the range of whatever has to prove the optimum."""
    backend = run.solver.backend if run.solver else None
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
            run.monitor.notify(
                f"the model sees `weight` and `objective` multiplied by {1 / scale.unit}"
            )
    return scale


def _confirm(backend: Backend, run_clock: Clock, vertices: Ints | None) -> Verdict:
    """The check keeps its own time. It is supervised so that Ctrl-C still gives a result."""
    verdicts, clock = [Verdict(None, "it was interrupted")], Clock()
    supervise(lambda: verdicts.append(backend.confirm(vertices)), clock)
    if clock.reason:
        run_clock.stop(clock.reason)
    return verdicts[-1]


def _compiling() -> bool:
    import sys

    module = sys.modules.get("numba.core.compiler_lock")
    lock = getattr(module, "global_compiler_lock", None)
    if lock is None or not lock._lock.acquire(blocking=False):
        return lock is not None
    lock._lock.release()
    return False
