"""The part that a solver takes in the hybrid method when the user has asked for it."""

import math

import numpy as np

from ..cp.dispatcher import Dispatcher
from ..cp.job import Job, Subproblem
from ..graph.instance import Instance
from ..graph.scaling import scale_weights
from ..lds.waves import Waves
from ..run.bounds import Bounds, Component
from .paper import solver_threads
from .run import Run

#: Beyond this many edges times subproblems, the second wave would take seconds from the proof.
_WAVE_SIZE = 3_000_000
#: Beyond this many vertices and edges, MiniZinc would need gigabytes and not get past flattening.
_MOST_ITEMS = 300_000
#: A solver that is slow or hangs holds the proof up for this long, or this share of the time left.
_SECONDS, _SHARE = 20.0, 0.25


def first_waves(run: Run, solver: Dispatcher, component: Component) -> None:
    """The waves around the component's partition, in one call where the options allow it."""
    assert component.suggested is not None
    suggested, edges = component.suggested, len(component.instance.indices) // 2
    highest = run.options.max_discrepancy
    if highest == 2 and math.comb(len(suggested), 2) * edges > _WAVE_SIZE:
        highest = 1
    if component.closed or _too_big(run, component.instance.n + edges):
        return
    run.monitor.enter("waves")
    seen = _within_range(solver, component)
    waves = Waves(solver, run.options, seen, suggested, _seconds(run), solver_threads(run))
    waves.search(0, highest, together=True)
    if seen is not component and seen.best is not None:
        component.offer(seen.best.vertices)


def confirm_set(run: Run, solver: Dispatcher, among: Instance) -> None:
    """One call, for a run that left the solver nothing to search. `among` is the set's subgraph."""
    if run.clock.stopped or _too_big(run, among.n):
        return
    among = among.reweighted(
        scale_weights(among.weight.tolist(), solver.backend.integer_limit, True).integers
    )
    everything, weight = np.arange(among.n), int(among.weight.sum())
    job = Job(
        among, everything, weight, weight, None, [Subproblem(everything[:0], everything, weight)]
    )
    outcome = solver.run(job, lambda _: None, _seconds(run))
    if outcome.complete and outcome.best is None:
        solver.fail(f"{solver.backend.info.name} rejects a set that has no conflict")


def fits(solver: Dispatcher, instance: Instance) -> bool:
    return int(np.abs(instance.weight).sum()) <= solver.backend.integer_limit


def _seconds(run: Run) -> float:
    return min(_SECONDS, _SHARE * run.clock.remaining())


def _too_big(run: Run, items: int) -> bool:
    if items > _MOST_ITEMS:
        run.monitor.notify(
            f"MiniZinc is given at most {_MOST_ITEMS:,} vertices and edges, "
            f"so a subproblem with {items:,} was kept from the solver"
        )
    return items > _MOST_ITEMS


def _within_range(solver: Dispatcher, component: Component) -> Component:
    """The component, or a copy with coarser weights, of which only the sets count."""
    instance = component.instance
    if fits(solver, instance):
        return component
    solver.monitor.notify(
        "the weights are beyond the solver's integers, so its waves see them rounded; "
        "the proof is exact"
    )
    scale = scale_weights(instance.weight.tolist(), solver.backend.integer_limit, True)
    coarse = Bounds().add(instance.reweighted(scale.integers))
    assert component.best is not None
    coarse.offer(component.best.vertices)
    coarse.tighten(int(component.bound // scale.unit) + instance.n)
    coarse.ranked = component.ranked
    return coarse
