"""Solving for a modeller's own objective, as `cp/model/goal.py` has read it."""

from dataclasses import replace

from ..cp.dispatcher import Dispatcher
from ..cp.model.goal import Goal
from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.scaling import Scale
from ..lds.waves import Waves
from ..result import Stop
from ..rows.system import System
from ..run.bounds import Bounds, Component
from .paper import partition, solve_cp, solver_threads
from .run import Run

#: The most seconds and share of the time left for the waves, before the solver's own proof.
_WAVE_SECONDS, _WAVE_SHARE = 5.0, 0.25


def restate(
    solver: Dispatcher, goal: Goal, scale: Scale, system: System | None
) -> tuple[Scale, System | None]:
    """The scale and the rows for the search's weights. The rows alone cannot tell a penalty."""
    notify = solver.monitor.notify
    if solver.backend.objective_reads_weights and not scale.exact:
        raise InputError(
            f"the weights add up to more than {solver.backend.info.name} can hold, and rounding "
            "them would change the model's own objective: give the weights in coarser units"
        )
    if solver.backend.objective_reads_weights and scale.unit != 1:
        notify(
            "the model's own objective is reported as the model computes it: write "
            f"`objective / {1 / scale.unit}` in it for the weight in your own units"
        )
    if goal.guided or goal.has_bonus:
        notify(
            "the objective is not a sum over the set less a penalty that cannot be negative, so "
            "the SDP guides the waves and the solver has to give the proof"
        )
    if system and not goal.guided:
        system = replace(system.reweighted(goal.search.weight), exact=system.exact and goal.linear)
    return Scale(goal.search.weight, goal.unit, exact=True, offset=goal.worth(0)), system


def guide(run: Run, component: Component, goal: Goal, system: System | None) -> Ints:
    """Partition by the SDP of the given weights, whose bound says nothing of the objective."""
    by_weight = Bounds().add(goal.given)
    component.suggested = partition(run, by_weight, system)
    component.fractional, component.ranked = by_weight.fractional, by_weight.ranked
    return component.suggested


def solve_guided(run: Run, component: Component, goal: Goal, system: System | None) -> None:
    """The waves around a heavy set, and then, except under `paper`, the model alone."""
    assert run.solver is not None
    suggested, paper = guide(run, component, goal, system), run.options.method == "paper"
    run.monitor.enter("waves")
    options = replace(run.options, cuts=False, resolve=False)  # Both bound the weight.
    seconds = float("inf") if paper else min(_WAVE_SECONDS, _WAVE_SHARE * run.clock.remaining())
    waves = Waves(run.solver, options, component, suggested, seconds, solver_threads(run))
    if waves.search(0, options.max_discrepancy, together=not paper) and paper:
        run.monitor.limited_by = Stop.DISCREPANCY
    if not (paper or component.closed or run.monitor.solver_failed):
        solve_cp(run, component)
