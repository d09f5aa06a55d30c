"""The paper's waves on the solver: all of them, the first ones, or again around each better set."""

import math
from dataclasses import replace

import numpy as np

from ...cp.dispatcher import Dispatcher
from ...cp.job import Job, Subproblem
from ...graph.scaling import scale_weights
from ...lds.waves import Waves
from ...problem.problem import Problem
from ...proof.node import SECOND
from ...result import Stop
from ...run.bounds import Bounds, Component, Solution
from ..agenda import Agenda, technique
from .root import is_largest, suggest
from .solver import add_solver_activity, needs_solver, solver_of, solver_threads

#: Beyond this many edges times subproblems, the second wave would take seconds from the proof.
_WAVE_SIZE = 3_000_000
#: Beyond this many vertices and edges, MiniZinc would need gigabytes and not get past flattening.
_MOST_ITEMS = 300_000
#: A solver that is slow or hangs holds the proof up for this long, or this share of the time left.
_SECONDS, _SHARE = 20.0, 0.25
#: The seconds before the solver's own proof.
_GUIDING_SECONDS = 5.0
#: A later call gets this many seconds of search, or this share of the work so far.
_LATER_SECONDS, _LATER_SHARE = 0.3, 0.1


@technique("waves", lambda agenda: agenda.component.suggested is not None)
def paper_waves(agenda: Agenda) -> None:
    """Search the waves one by one, up to the maximum discrepancy."""
    agenda.monitor.enter("waves")
    if _waves(agenda, agenda.component, math.inf).search(0, agenda.options.max_discrepancy):
        agenda.monitor.limited_by = Stop.DISCREPANCY


def _wants_first_waves(agenda: Agenda) -> bool:
    problem, options = agenda.problem, agenda.options
    if problem.solver is None or agenda.monitor.stats.partition is not None:
        return False
    if problem.plain:
        return options.asks_for_solver and is_largest(agenda.component)
    in_rows = problem.system is not None and not problem.rest
    wanted = problem.guide is not None or (options.names_solver and in_rows)
    return wanted and agenda.component.instance.n > 0


@technique("waves", _wants_first_waves)
def first_waves(agenda: Agenda) -> None:
    """Give the largest component's first waves to the solver, in one call if the options allow."""
    component, solver = agenda.component, solver_of(agenda)
    with agenda.monitor.effort("theta"):
        suggest(agenda, thorough=False)
    edges, highest = len(component.instance.indices) // 2, agenda.options.max_discrepancy
    if component.closed or _too_big(solver, component.instance.n + edges):
        return
    assert component.suggested is not None
    if highest == 2 and math.comb(len(component.suggested), 2) * edges > _WAVE_SIZE:
        highest = 1
    agenda.monitor.enter("waves")
    seen = _within_range(solver, component) if agenda.problem.plain else component
    seconds = min(_seconds(solver), _GUIDING_SECONDS if agenda.problem.guide else math.inf)
    _waves(agenda, seen, seconds).search(0, highest, together=True)
    if seen is not component and seen.best is not None:
        component.offer(seen.best.vertices)


@technique("waves", needs_solver)
def later_waves(agenda: Agenda) -> None:
    """Widen the search around the partition, and start again around each new best set."""
    component, solver, options = agenda.component, solver_of(agenda), agenda.options
    assert component.suggested is not None
    centre, lowest = component.suggested, 0

    def limit() -> int:
        """Until there is a set, the waves go on: the partition may be far from any."""
        return options.max_discrepancy if component.best else len(centre)

    def wanted() -> bool:
        moved = component.best is not None and component.best.vertices is not centre
        return moved or lowest <= limit()

    def search(_: int) -> None:
        nonlocal centre, lowest
        if component.best is not None and component.best.vertices is not centre:
            centre, lowest = component.best.vertices, 0
        highest = min(limit(), lowest + max(options.max_discrepancy, 1))
        seconds = max(_LATER_SECONDS, _LATER_SHARE * agenda.spent / SECOND) + solver.launch_seconds
        waves = Waves(solver, options, component, centre, seconds, cancel=component.proven)
        if waves.search(lowest, highest, together=True):
            lowest = highest + 1

    add_solver_activity(agenda, search, "waves", (0.2, 2.5), wanted, single=True)


def confirm_set(solver: Dispatcher, problem: Problem, best: Solution | None) -> None:
    """Have a named solver accept the best set, if the run has left it nothing to search."""
    monitor = solver.monitor
    if best is None or monitor.stats.minizinc_runs or monitor.clock.stopped:
        return
    among = problem.instance.induced(best.vertices)
    if _too_big(solver, among.n):
        return
    among = among.complement() if problem.clique else among
    among = among.reweighted(
        scale_weights(among.weight.tolist(), solver.backend.integer_limit, True).integers
    )
    everything, weight = np.arange(among.n), int(among.weight.sum())
    job = Job(
        among, everything, weight, weight, None, [Subproblem(everything[:0], everything, weight)]
    )
    outcome = solver.run(job, lambda _: None, _seconds(solver))
    if outcome.complete and outcome.best is None:
        solver.fail(f"{solver.backend.info.name} rejects a set that has no conflict")


def _waves(agenda: Agenda, component: Component, seconds: float) -> Waves:
    """The waves around the agenda's partition, for its component or for a copy of that."""
    options, suggested = agenda.options, agenda.component.suggested
    assert suggested is not None
    if agenda.problem.guide:  # Cuts and further SDPs would bound the weight.
        options = replace(options, cuts=False, resolve=False)
    return Waves(solver_of(agenda), options, component, suggested, seconds, solver_threads(agenda))


def _seconds(solver: Dispatcher) -> float:
    return min(_SECONDS, _SHARE * solver.monitor.clock.remaining())


def _too_big(solver: Dispatcher, items: int) -> bool:
    if items > _MOST_ITEMS:
        solver.monitor.notify(
            f"MiniZinc is given at most {_MOST_ITEMS:,} vertices and edges, "
            f"so a subproblem with {items:,} was kept from the solver"
        )
    return items > _MOST_ITEMS


def _within_range(solver: Dispatcher, component: Component) -> Component:
    """The component, or a copy with coarser weights, of which only the sets count."""
    instance, limit = component.instance, solver.backend.integer_limit
    if int(np.abs(instance.weight).sum()) <= limit:
        return component
    solver.monitor.notify(
        "the weights are beyond the solver's integers, so its waves see them rounded; "
        "the proof is exact"
    )
    scale = scale_weights(instance.weight.tolist(), limit, True)
    coarse = Bounds().add(instance.reweighted(scale.integers))
    assert component.best is not None
    coarse.offer(component.best.vertices)
    coarse.tighten(int(component.bound // scale.unit) + instance.n)
    coarse.ranked = component.ranked
    return coarse
