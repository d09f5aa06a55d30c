"""Replacing a plain graph by the components that no reduction shrinks, unless it is small."""

from dataclasses import replace

from ...proof.small import SMALL, search_small
from ..agenda import Agenda, technique


def _applies(agenda: Agenda) -> bool:
    """A small graph is searched sooner than the kernels are loaded, unless leaves are wanted."""
    problem, small = agenda.problem, agenda.component.instance.n <= SMALL
    if problem.reduced or not problem.plain:
        return False
    return not small or bool(problem.solver and agenda.options.leaf_size)


def _reduce(agenda: Agenda) -> None:
    from ..decompose import decompose

    context, whole = agenda.context, agenda.component
    own = agenda.monitor.is_own(whole)
    if own:
        agenda.monitor.enter("reduce")
    bounds, work = decompose(whole, context.clock, context.horizon)
    agenda.other_work += work
    if own:
        agenda.monitor.track(bounds, agenda.problem.scale)
    agenda.restart(replace(agenda.problem, reduced=True), bounds)


reductions = technique("reductions", _applies)(_reduce)


@technique("small search", lambda agenda: agenda.problem.plain and not agenda.problem.reduced)
def small_search(agenda: Agenda) -> None:
    """Search a graph that the reductions have passed over, and reduce it if that takes too long."""
    monitor = agenda.monitor
    monitor.enter("proof")
    with monitor.timing("proof_time"):
        monitor.count(proof_nodes=search_small(agenda.component))
    if not (agenda.component.closed or monitor.clock.stopped):
        _reduce(agenda)
