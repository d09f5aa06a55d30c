"""The pipeline: from a graph and options to a checked result."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .checkpoint.store import Store
from .cp.backend import Backend
from .cp.dispatcher import Dispatcher
from .cp.model.files import is_stock
from .graph.arrays import Floats, Ints
from .graph.graph import Graph
from .graph.selection import Selection
from .jit import watch
from .listing.listing import Listing
from .methods.context import Context
from .methods.lists import ROOTS
from .methods.scheduler import Scheduler
from .methods.solve import solve, track
from .notices import Notify, log
from .options import Options
from .precompile.background import compiling, needed_later
from .problem.task import Task
from .result import NO_SOLVER, Progress, Result
from .run.blas import blas_threads
from .run.bounds import Solution
from .run.clock import Clock
from .run.conclusion import Verdict, conclude, cover_of, sdp_solution
from .run.monitor import Monitor
from .run.supervisor import supervise
from .sdp.root_cache import RootCache

#: Up to this many vertices, a proof takes about as long as starting a thread to watch the clock.
_TINY = 32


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
    """Solve a graph. Returns the best so far within a second of a stop or of Ctrl-C."""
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
            confirm = partial(_confirm, backend, monitor) if backend.custom else None
        if options.unused:
            monitor.notify(
                f"the method {options.method} has no use for {', '.join(options.unused)}"
            )
        task, context = (
            Task.of(graph, options, selection, solver),
            Context.of(options, monitor, roots),
        )
        listing = Listing(task, monitor, graph, selection) if options.solutions else None
        with _lasting(context, task, graph, selection, client) as (context, store):

            def work() -> None:
                problem = solve(context, task, selection.start, store)
                if listing:
                    listing.search(problem)

            if graph.n <= _TINY and not (solver or listing or options.long_proof):
                work()
            else:
                _supervised(work, monitor, needed_later(task))
        info = backend.info if backend else NO_SOLVER
        result, chosen = conclude(monitor, graph, task.graph, options, info, confirm, task.included)
    if monitor.refuted:
        store.start_afresh()
    if backend and options.label_outputs:
        result = replace(result, outputs=backend.by_label(result.outputs, graph.labels))
    if listing:
        result = listing.added_to(result, chosen)
    return Solved(result, *sdp_solution(monitor, graph.n), chosen)


@contextmanager
def _lasting(
    context: Context, task: Task, graph: Graph, selection: Selection, client: Any
) -> Iterator[tuple[Context, Store]]:
    """Open the checkpoint and the cluster, if any. The last save follows the cluster's end."""
    options, monitor, store = context.options, context.monitor, Store()
    with ExitStack() as stack:
        if path := options.checkpoint:
            from .checkpoint.checkpoint import Checkpoint
            from .checkpoint.file import identity

            known = identity(task, graph, selection)
            store = Checkpoint(path, known, task.graph, monitor, context.records)
            stack.enter_context(store)
        if address := options.scheduler:
            from .cluster.cluster import Cluster

            cluster = stack.enter_context(Cluster(address, monitor, client))
            context = replace(context, workers=cluster)
        yield context, store


def _supervised(work: Callable[[], None], monitor: Monitor, to_compile: list[str]) -> None:
    with compiling(monitor.mention, to_compile):
        if not supervise(work, monitor.clock) and watch.busy:
            monitor.notify(
                "the run ended while the search was being compiled: "
                "`mzn-sdp setup` does that ahead of time"
            )


def _without_loops(graph: Graph, first: Solved, monitor: Monitor) -> tuple[Result, Ints | None]:
    """Search again without the vertices that have a self-loop, as every cover holds those."""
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
    monitor, roots = Monitor(Clock(options.time_limit), lambda _: None), RootCache()
    context = Context(options, monitor, ROOTS[options.method], roots=roots)

    def relax(task: Task) -> None:
        problem = task.problem()
        with blas_threads(1):
            Scheduler(context, problem, track(context, problem).whole).run()

    # The root of a custom model needs its rows, and so MiniZinc. It is the same in each run anyway.
    if context.techniques and not (options.model or options.model_text):
        task = Task.of(graph, options, Selection.of(graph, options), None)
        supervise(lambda: None if task.clique else relax(task), monitor.clock)
    return RootCache(dict(roots.relaxations))


def compile_kernels(cores: int = 1) -> None:
    """Fill the cache of kernels. A second core starts from the other end."""
    from .precompile.samples import STEPS, warm_up

    with compiling(lambda _: None, list(STEPS)[::-1] if cores > 1 else []):
        warm_up()


def _confirm(backend: Backend, monitor: Monitor, best: Solution | None) -> Verdict:
    """Check a set by a second route. That keeps its own time, and Ctrl-C still gives a result."""
    verdicts, clock = [Verdict(None, "it was interrupted")], Clock()
    claim = (None,) if best is None else (best.vertices, best.value, best.variables)
    with monitor.effort("final check"):
        supervise(lambda: verdicts.append(backend.confirm(*claim)), clock)
    if clock.reason:
        monitor.clock.stop(clock.reason)
    return verdicts[-1]
