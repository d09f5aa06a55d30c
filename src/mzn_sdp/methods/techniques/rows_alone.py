"""The rows as a relaxation of a model that says more."""

import math
from dataclasses import replace

from ...lds.partition import set_partition
from ...run.bounds import Bounds
from ..agenda import Agenda, technique
from ..scheduler import Scheduler
from .solver import work_alone


@technique("rows alone", lambda agenda: agenda.root and agenda.problem.rest)
def rows_alone(agenda: Agenda) -> None:
    """Solve the relaxation briefly, for a bound and for a set to start the waves from."""
    component, bounds = agenda.component, Bounds()
    relaxed = bounds.add(component.instance)
    # The component's own bound may come from an earlier run, and then is none for the relaxation.
    if component.sdp_bound is not None:
        relaxed.tighten(math.floor(component.sdp_bound))
    scheduler = Scheduler(agenda.context, replace(agenda.problem, rest=False, solver=None), bounds)
    for inner in scheduler.agendas:
        inner.root = agenda.root
    work = work_alone(agenda) * (0.1 if agenda.record.resumed else 0.6)
    scheduler.run(lambda: scheduler.work < work)
    for inner in scheduler.agendas:  # It may have gained a row.
        agenda.root = inner.root or agenda.root
    component.tighten(relaxed.bound)
    proposal = agenda.priced.rounded if relaxed.best is None else relaxed.best.vertices
    set_partition(component, proposal, agenda.monitor.stats)
