"""The pipeline: from a graph and options to a checked result."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .cp.backend import Backend
from .cp.dispatcher import Dispatcher
from .cp.model.files import is_stock
from .graph.arrays import Floats, Ints
from .graph.graph import Graph
from .graph.limits import MAX_EDGES
from .graph.selection import Selection
from .jit import watch
from .methods.compiling import compiling, needed_later
from .methods.run import Run
from .methods.solve import Task, solve
from .notices import Notify, log
from .options import Options
from .result import NO_SOLVER, Progress, Result
from .run.clock import Clock
from .run.conclusion import Verdict, conclude, fractional_values, suggested_vertices
from .run.cover import cover_of
from .run.monitor import Monitor
from .run.supervisor import supervise
from .sdp.root_cache import RootCache

#: Up to this many vertices, a proof takes about as long as starting a thread to watch the clock.
_TINY = 32
#: Below this edge density, a clique is sought in neighbourhoods, which are then far smaller than
#: the graph. A complement of at most this many edges costs next to nothing, and is used even so.
_SPARSE, _SMALL_COMPLEMENT = 0.2, 30_000


class Solved(NamedTuple):
    """The result, and what a plot shows beside it, by vertex index."""

    result: Result
    fractional: Floats | None
    suggested: Ints | None
    chosen: Ints | None = None


def solve_graph(
    graph: Graph,
    options: Options,
    *,
    clock: Clock | None = None,
    notify: Notify = log,
    on_progress: Callable[[Progress], None] | None = None,
    roots: RootCache | None = None,
    on_open: Callable[[Backend], object] = id,
    client: Any = None,
) -> Solved:
    """Returns the best so far within a second of the clock stopping, or of KeyboardInterrupt."""
    clock = clock or Clock(options.time_limit)
    solved = _run(graph, options, Monitor(clock, notify, on_progress), roots, on_open, client)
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
    client: Any = None,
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
        task = Task.of(run, graph, selection)
        if graph.n <= _TINY and not (solver or task.listing or options.long_proof):
            solve(run, task)
        else:
            with _lasting(run, graph, selection, task, client) as run:
                _solve_supervised(run, task)
        info = backend.info if backend else NO_SOLVER
        result, chosen = conclude(
            monitor, graph, task.problem, options, info, confirm, task.included
        )
    if run.keeper and monitor.refuted:
        run.keeper.start_afresh()
    if backend and options.label_outputs:
        result = replace(result, outputs=backend.by_label(result.outputs, graph.labels))
    if task.listing:
        result = task.listing.added_to(result, chosen)
    return Solved(result, fractional_values(monitor, graph.n), suggested_vertices(monitor), chosen)


@contextmanager
def _lasting(
    run: Run, graph: Graph, selection: Selection, task: Task, client: Any
) -> Iterator[Run]:
    """The run with its checkpoint and its cluster. The last save follows the cluster's end."""
    with ExitStack() as stack:
        keeper = cluster = None
        if path := run.options.checkpoint:
            from .checkpoint.keeper import Keeper
            from .methods.resume import problem_of

            problem = problem_of(run, graph, selection)
            keeper = Keeper(path, problem, task.problem, run.monitor, run.records)
            stack.enter_context(keeper)
        if address := run.options.scheduler:
            from .cluster.cluster import Cluster

            cluster = stack.enter_context(Cluster(address, run.monitor, client))
        yield replace(run, keeper=keeper, machines=cluster)


def _solve_supervised(run: Run, task: Task) -> None:
    with compiling(run.monitor.mention, needed_later(run, task.problem.n)):
        if not supervise(lambda: solve(run, task), run.clock) and watch.busy:
            run.monitor.notify(
                "the run ended while the search was being compiled: "
                "`mzn-sdp setup` does that ahead of time"
            )


def _routed(run: Run, graph: Graph) -> Run:
    """Decide whether a clique search does without the complement."""
    if not (run.options.clique and run.plain and run.options.method == "hybrid"):
        return run
    edges, missing = len(graph.edges), graph.missing_edges
    sparse = missing > _SMALL_COMPLEMENT and edges < _SPARSE * (edges + missing)
    return replace(run, sparse_clique=sparse or missing > MAX_EDGES)


def _without_loops(graph: Graph, first: Solved, monitor: Monitor) -> tuple[Result, Ints | None]:
    """A vertex with a self-loop belongs to every cover, so the search runs again without those."""
    options, looped = first.result.options, [graph.labels[v] for v in graph.loops]
    assert first.chosen is not None
    start = np.setdiff1d(first.chosen, graph.loops)
    again = replace(
        options,
        solutions=None,
        checkpoint=None,
        scheduler=None,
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
        task = Task.of(run, graph, Selection.of(graph, options))
        supervise(lambda: solve(run, task._replace(listing=None)), run.clock)
    return RootCache(dict(roots.relaxations))


def compile_kernels(cores: int = 1) -> None:
    """Fill the cache of kernels. A second core starts from the other end."""
    from .methods.warm_up import STEPS, warm_up

    with compiling(lambda _: None, list(STEPS)[::-1] if cores > 1 else []):
        warm_up()


def _confirm(backend: Backend, run_clock: Clock, vertices: Ints | None) -> Verdict:
    """The check keeps its own time. It is supervised so that Ctrl-C still gives a result."""
    verdicts, clock = [Verdict(None, "it was interrupted")], Clock()
    supervise(lambda: verdicts.append(backend.confirm(vertices)), clock)
    if clock.reason:
        run_clock.stop(clock.reason)
    return verdicts[-1]
