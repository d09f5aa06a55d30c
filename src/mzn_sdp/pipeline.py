"""The pipeline: from a graph and options to a checked result."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .clique.first import first_clique, weight_around
from .cp.backend import Backend
from .cp.dispatcher import Dispatcher
from .cp.model.files import is_stock
from .errors import InputError
from .graph.arrays import Floats, Ints
from .graph.graph import Graph
from .graph.instance import Instance
from .graph.limits import MAX_EDGES
from .graph.scaling import KERNEL_LIMIT, Scale, scale_weights
from .graph.selection import Selection
from .graph.weights import Exact
from .heuristics.greedy import greedy_set, promising_order
from .jit import watch
from .methods.compiling import compiling
from .methods.listing.listing import Listing
from .methods.objective import restate, solve_guided
from .methods.paper import solve_cp, solve_paper
from .methods.plain.hybrid import solve_hybrid
from .methods.reading import check_and_read
from .methods.run import Run
from .methods.solver_turn import confirm_set
from .methods.start import offer_start
from .notices import Notify, log
from .options import Options
from .presolve.cover_bound import cover_shares
from .proof.small import SMALL
from .result import NO_SOLVER, Progress, Result, Stop
from .rows.system import System
from .run.bounds import Bounds, Component
from .run.clock import Clock
from .run.conclusion import Verdict, conclude, fractional_values, heaviest, suggested_vertices
from .run.cover import cover_of
from .run.monitor import Monitor
from .run.supervisor import blas_threads, supervise
from .sdp.root_cache import RootCache

#: Up to this many edges, a first bound in plain Python takes a small part of a second.
_SMALL = 30_000
#: Up to this many vertices, a proof takes about as long as starting a thread to watch the clock.
_TINY = 32
#: Below this edge density, a clique is sought in neighbourhoods, which are then far smaller than
#: the graph. A complement of at most `_SMALL` edges costs next to nothing, and is used even so.
_SPARSE = 0.2


class Solved(NamedTuple):
    """The result, and what a plot shows beside it, by vertex index."""

    result: Result
    fractional: Floats | None
    suggested: Ints | None
    chosen: Ints | None = None


class _Task(NamedTuple):
    """What the search is given."""

    problem: Graph
    #: The vertices that the search leaves out and each set holds, and their weight.
    included: Ints
    offset: Exact
    start: Ints | None
    listing: Listing | None

    @classmethod
    def of(cls, run: Run, graph: Graph, selection: Selection) -> "_Task":
        """A custom model has the selection as a constraint instead."""
        problem = graph.complement() if run.options.clique and not run.sparse_clique else graph
        included = selection.included if run.plain else selection.included[:0]
        problem = selection.rest_of(graph, problem) if run.plain else problem
        listing = Listing(run, graph, problem, selection) if run.options.solutions else None
        return cls(problem, included, graph.weight_of(included.tolist()), selection.start, listing)


def solve_graph(
    graph: Graph,
    options: Options,
    *,
    clock: Clock | None = None,
    notify: Notify = log,
    on_progress: Callable[[Progress], None] | None = None,
    roots: RootCache | None = None,
    on_open: Callable[[Backend], object] = id,
) -> Solved:
    """Returns the best so far within a second of the clock stopping, or of KeyboardInterrupt."""
    clock = clock or Clock(options.time_limit)
    solved = _run(graph, options, Monitor(clock, notify, on_progress), roots, on_open)
    if not options.cover or solved.chosen is None:
        return solved
    looped = np.isin(solved.chosen, graph.loops).any()
    result, chosen = (
        _without_loops(graph, solved, Monitor(clock, notify))
        if looped
        else (solved.result, solved.chosen)
    )
    cover = None if chosen is None else cover_of(graph, result, chosen)
    notices = list(dict.fromkeys(solved.result.notices + result.notices))
    return solved._replace(result=replace(solved.result, cover=cover, notices=notices))


def _run(
    graph: Graph,
    options: Options,
    monitor: Monitor,
    roots: RootCache | None,
    on_open: Callable[[Backend], object] = id,
) -> Solved:
    selection = Selection.of(graph, options)
    with ExitStack() as stack:
        backend = solver = confirm = None
        if options.asks_for_solver or options.method != "hybrid" or not is_stock(options):
            backend = Backend(options, monitor.clock, monitor.notify, selection.fixed, graph)
            solver = Dispatcher(stack.enter_context(backend), monitor)
            on_open(backend)
            monitor.sense = backend.sense
            confirm = partial(_confirm, backend, monitor.clock) if backend.custom else None
        run = _routed(Run(options, monitor, solver, roots), graph)
        if options.unused:
            monitor.notify(
                f"the method {options.method} has no use for {', '.join(options.unused)}"
            )
        task = _Task.of(run, graph, selection)
        if graph.n <= _TINY and not (solver or task.listing):
            _solve(run, task)
        else:
            _solve_supervised(run, task)
        info = backend.info if backend else NO_SOLVER
        result, chosen = conclude(
            monitor, graph, task.problem, options, info, confirm, task.included
        )
    if backend and options.label_outputs:
        result = replace(result, outputs=backend.by_label(result.outputs, graph.labels))
    if task.listing:
        result = task.listing.added_to(result, chosen)
    return Solved(result, fractional_values(monitor, graph.n), suggested_vertices(monitor), chosen)


def _solve_supervised(run: Run, task: _Task) -> None:
    with compiling(run.monitor.mention, _needed_later(run, task.problem)):
        if not supervise(lambda: _solve(run, task), run.clock) and watch.busy:
            run.monitor.notify(
                "the run ended while the search was being compiled; the next run goes on from "
                "there, and `mzn-sdp setup` does it all ahead of time"
            )


def _needed_later(run: Run, graph: Graph) -> list[str]:
    """The steps of `warm_up` that a second core can take while the run compiles its first ones."""
    if run.options.thread_count == 1 or run.options.method != "hybrid":
        return []
    if not run.plain or run.options.solutions:
        return ["row search", "cover", "reduce"]
    if run.sparse_clique:
        return ["clique"]
    return ["cover", "heuristics", "theta", "survey", "large graphs"] if graph.n > SMALL else []


def _routed(run: Run, graph: Graph) -> Run:
    """Decide whether a clique search does without the complement."""
    if not (run.options.clique and run.plain and run.options.method == "hybrid"):
        return run
    edges, missing = len(graph.edges), graph.missing_edges
    sparse = missing > _SMALL and edges < _SPARSE * (edges + missing)
    return replace(run, sparse_clique=sparse or missing > MAX_EDGES)


def _without_loops(graph: Graph, first: Solved, monitor: Monitor) -> tuple[Result, Ints | None]:
    """A vertex with a self-loop belongs to every cover, so the search runs again without those."""
    options, looped = first.result.options, [graph.labels[v] for v in graph.loops]
    assert first.chosen is not None
    start = np.setdiff1d(first.chosen, graph.loops)
    again = replace(
        options,
        solutions=None,
        exclude=(*(options.exclude or ()), *looped),
        start=None if first.result.custom_model else tuple(graph.labels[v] for v in start),
    )
    second = _run(graph, again, monitor, None)
    if second.chosen is None:
        monitor.notify("there is no cover to report: no set without a self-loop was found")
    return replace(second.result, notices=monitor.notices), second.chosen


def prepare(graph: Graph, options: Options) -> RootCache:
    """Solve the root SDPs of a run, so that runs on several solvers can share them."""
    roots = RootCache()
    run = Run(
        options, Monitor(Clock(options.time_limit), lambda _: None), None, roots, preparing=True
    )
    run = _routed(run, graph)
    # The root of a custom model needs its rows, and so MiniZinc. It is the same in each run anyway.
    if options.method != "cp" and run.plain:
        task = _Task.of(run, graph, Selection.of(graph, options))
        supervise(lambda: _solve(run, task._replace(listing=None)), run.clock)
    return RootCache(dict(roots.relaxations))


def compile_kernels(cores: int = 1) -> None:
    """Fill the cache of kernels. A second core starts from the other end."""
    from .methods.warm_up import STEPS, warm_up

    with compiling(lambda _: None, list(STEPS)[::-1] if cores > 1 else []):
        warm_up()


def _solve(run: Run, task: _Task) -> None:
    problem, monitor = task.problem, run.monitor
    scale = replace(integer_weights(run, problem), offset=task.offset)
    instance = Instance.from_edges(scale.integers, problem.edges)
    # A bound on the weight may be none on a model's own objective, so that is read first.
    whole = None if monitor.sense else _open_account(run, instance, scale)
    system = None
    if run.solver and not run.plain:
        reading = run.options.method != "cp" or task.listing is not None
        system = check_and_read(run.solver, instance, reading)
        monitor.sense = run.solver.backend.sense
        if monitor.sense:
            return _solve_for_objective(run, run.solver, scale, system, task.start)
    whole = whole or _open_account(run, instance, scale)
    if task.start is not None:
        offer_start(run, whole, task.start)
    _solve_scaled(run, whole, scale, system)
    best = heaviest(monitor, problem, run.plain)
    if not (scale.exact or run.preparing) and monitor.accounts[-1][0].closed:
        # The best set for weights rounded up may still be the best when its own are rounded down.
        if best is not None:
            second = scale.against(problem.weights, best.vertices)
            whole = _open_account(run, instance.reweighted(second.integers), second)
            _solve_scaled(run, whole, second, system and system.reweighted(second.integers))
            best = heaviest(monitor, problem, run.plain)
        if monitor.accounts[-1][0].closed:
            monitor.limited_by = Stop.PRECISION
    idle = run.options.asks_for_solver and not monitor.stats.minizinc_runs
    if idle and run.solver and run.plain and best is not None:
        among = instance.induced(best.vertices)
        confirm_set(run, run.solver, among.complement() if run.sparse_clique else among)
    if task.listing and best is not None:
        task.listing.search(best.vertices, scale, system)


def _solve_for_objective(
    run: Run, solver: Dispatcher, scale: Scale, system: System | None, start: Ints | None
) -> None:
    if (goal := solver.backend.goal) is None:  # The clock stopped first.
        return
    if run.options.solutions or run.options.cover:
        flag = "--solutions" if run.options.solutions else "--cover"
        raise InputError(f"{flag} goes by weight, so the model must end in `maximize objective`")
    scale, system = restate(solver, goal, scale, system)
    whole = _open_account(run, goal.search, scale, goal.lowest)
    if start is not None:
        offer_start(run, whole, start)
    if goal.guided and goal.given.n and run.options.method != "cp":
        with blas_threads(1):
            solve_guided(run, whole, goal, system)
    else:
        _solve_scaled(run, whole, scale, system)


def _open_account(run: Run, instance: Instance, scale: Scale, lowest: int = 0) -> Component:
    """The whole problem, with what is known of it at once."""
    method, bounds = run.options.method, Bounds()
    whole = bounds.add(instance, lowest=lowest)
    if run.sparse_clique:
        around = weight_around(instance)
        whole.offer(first_clique(instance, around))
        whole.tighten(int(around.max(initial=0)))
    elif run.plain and method == "hybrid":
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
    if run.sparse_clique:
        from .methods.plain.sparse_clique import solve_sparse_clique

        return solve_sparse_clique(run, whole, scale)
    if method == "hybrid" and run.plain:
        return solve_hybrid(run, whole, scale)
    with blas_threads(1):
        if method == "paper":
            solve_paper(run, whole, system)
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
