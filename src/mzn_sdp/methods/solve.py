"""The work of a run: read the problem, and have the method's techniques solve it."""

from collections.abc import Callable
from contextlib import nullcontext
from importlib import import_module

from ..checkpoint.store import Store
from ..clique.first import first_clique, weight_around
from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..heuristics.greedy import greedy_set, promising_order
from ..jit import compiled
from ..presolve.cover_bound import cover_shares
from ..problem.model import read_model
from ..problem.problem import Problem
from ..problem.start import offer_start
from ..problem.task import Task
from ..proof.small import SMALL
from ..result import Stop
from ..rows.system import System
from ..run.blas import blas_threads
from ..run.bounds import Bounds, Component
from ..run.conclusion import heaviest
from ..run.threads import run_detached
from .context import Context
from .scheduler import Scheduler

#: Up to this many edges, a first bound in plain Python takes a small part of a second.
_FEW_EDGES = 30_000
#: The modules that take longest to import, of those that a run under rows needs.
_FOR_ROWS = (
    "..rows.assemble",
    "..proof.linear.root",
    "..proof.priced.root",
    "..lagrangian.search",
    ".techniques.local_search",
    ".techniques.waves",
    "numpy.ma",
)


def solve(context: Context, task: Task, start: Ints | None, store: Store) -> Problem:
    """Leave the best set and bound with the monitor, and return the problem as it was read."""
    monitor = context.monitor
    with monitor.effort("reading"):
        problem, whole = _read(context, task)
    if whole is None:
        return problem
    if start is not None:
        offer_start(problem, whole, start)
    store.offer_best(problem, whole)
    # The best set for weights rounded up may still be the best when its own are rounded down.
    if (rounded_down := store.rounded_down) is None:
        _search(context, problem, whole, store)
        if not problem.scale.exact and monitor.closed:
            best = heaviest(monitor, task.graph, not task.custom)
            rounded_down = None if best is None else best.vertices
    if rounded_down is not None:
        second = problem.rescaled(problem.scale.against(task.graph.weights, rounded_down))
        _search(context, second, track(context, second), store)
    if not problem.scale.exact and monitor.closed:
        monitor.limited_by = Stop.PRECISION
    if task.solver and not task.custom and context.options.asks_for_solver:
        from .techniques.waves import confirm_set

        confirm_set(task.solver, problem, heaviest(monitor, task.graph, plain=True))
    return problem


def track(context: Context, problem: Problem) -> Component:
    """Make the whole problem one component, with the set and the bound that are known at once."""
    instance, bounds = problem.instance, Bounds()
    whole = bounds.add(instance, lowest=problem.goal.lowest if problem.goal else 0)
    hybrid = context.options.method == "hybrid"
    if problem.clique:
        around = weight_around(instance)
        whole.tighten(int(around.max(initial=0)))
        whole.offer(first_clique(instance, around))
    elif hybrid and problem.plain:
        whole.offer(greedy_set(instance, promising_order(instance)))
    elif not hybrid and len(instance.edges) <= _FEW_EDGES:
        whole.tighten(int(cover_shares(instance).sum()))
    context.monitor.track(bounds, problem.scale)
    if hybrid and problem.constrained:  # The rows need the kernels anyway.
        whole.tighten(int(cover_shares(instance, compiled).sum()))
    return whole


def _read(context: Context, task: Task) -> tuple[Problem, Component | None]:
    """There is no component if the clock stops before a model's own objective is known."""
    options, monitor, problem = context.options, context.monitor, task.problem()
    if problem.solver is None or not task.custom:
        return problem, track(context, problem)
    backend, with_rows = problem.solver.backend, options.method != "cp" or bool(options.solutions)
    hybrid = options.method == "hybrid"
    reading = run_detached(lambda: read_model(problem, with_rows, hybrid))
    # A bound on the weight may be none on a model's own objective, so that is read first.
    whole = None if monitor.sense else track(context, problem)
    if hybrid:
        _load_ahead(reading.done)
    read = reading.result()
    monitor.sense = backend.sense
    if monitor.sense and not read.goal:
        return read, None
    if read.goal and (options.solutions or options.cover):
        flag = "--solutions" if options.solutions else "--cover"
        raise InputError(f"{flag} goes by weight, so the model must end in `maximize objective`")
    return read, whole or track(context, read)


def _load_ahead(enough: Callable[[], bool]) -> None:
    """Load what the search under rows needs, while Python would only wait for MiniZinc."""
    from ..rows.propagate import Propagator

    Propagator.create(System.without_rows(Instance.from_edges([], []))).root()
    for module in _FOR_ROWS:
        if not enough():
            import_module(module, __package__)


def _search(context: Context, problem: Problem, whole: Component, store: Store) -> None:
    """Run the scheduler, from where an earlier run has stopped if there was one."""
    scheduler = Scheduler(context, *store.resume(problem, whole), store.follow)
    # Limiting BLAS takes longer than the search of a small graph, which does not use it.
    with blas_threads(1) if problem.solver or problem.instance.n > SMALL else nullcontext():
        scheduler.run()
    monitor = context.monitor
    for agenda in scheduler.agendas:
        if not (agenda.finished or agenda.can_prove or context.clock.stopped):
            monitor.limited_by = monitor.limited_by or Stop.SIZE
            monitor.notify(
                f"a component of {agenda.component.instance.n:,} vertices is too big to prove; "
                "with a time limit, the search for a better set goes on until then"
            )
