"""Replacing a plain graph by the components that no reduction shrinks."""

from dataclasses import replace

from ...proof.small import SMALL
from ..agenda import Agenda, technique


def _applies(agenda: Agenda) -> bool:
    """A small graph is searched sooner than the kernels are loaded, unless leaves are wanted."""
    problem, small = agenda.problem, agenda.component.instance.n <= SMALL
    if problem.reduced or not problem.plain:
        return False
    return not small or bool(problem.solver and agenda.options.leaf_size)


def reduce_and_restart(agenda: Agenda) -> None:
    from ..decompose import decompose

    context, whole = agenda.context, agenda.component
    own = agenda.monitor.is_own(whole)
    if own:
        agenda.monitor.enter("reduce")
    bounds = decompose(whole, context.clock, context.horizon)
    if own:
        agenda.monitor.track(bounds, agenda.problem.scale)
    agenda.restart(replace(agenda.problem, reduced=True), bounds)


reductions = technique("reductions", _applies)(reduce_and_restart)
