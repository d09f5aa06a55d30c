"""The plain problem under a model: as all of it where the rows are idle, or as a relaxation."""

import threading
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...heuristics.greedy import greedy_set, promising_order
from ...jit import compiled
from ...presolve.cover_bound import cover_shares
from ...problem.problem import Problem
from ...proof.node import SECOND
from ...run.bounds import Bounds
from ..agenda import Activity, Agenda, technique
from ..scheduler import Scheduler
from .solver import leaf_size

if TYPE_CHECKING:
    from ...rows.plain import PlainPart

#: The share of the relaxation while its best set meets the rows.
_SHARE = 8.0
#: If even a greedy set breaks them, it waits until the other techniques have had this much work.
_AFTER = SECOND // 5
#: About what pricing the rows costs: in all, for each entry of the graph, and at the most.
_ROOT_WORK, _ENTRY_WORK, _MOST_ROOT_WORK = SECOND // 5, 20_000, 3 * SECOND
#: Its best set is checked against the rows each time that its work has grown by this factor.
_GROWTH = 1.1


def _rows_are_all(agenda: Agenda) -> bool:
    return agenda.problem.system is not None and not agenda.problem.rest


def _may_drop_rows(agenda: Agenda) -> bool:
    """The model's solver cannot follow to a reduced graph, and nor can recorded nodes."""
    if not (_rows_are_all(agenda) and agenda.monitor.is_own(agenda.component)):
        return False
    return not (agenda.options.names_solver or leaf_size(agenda) or agenda.record.resumed)


@technique("graph alone", _may_drop_rows)
def idle_rows(agenda: Agenda) -> None:
    """Go on with the plain problem if no stable set can break a row."""
    part = _plain_part(agenda)
    if part and part.rows_are_idle(lambda graph: int(cover_shares(graph, compiled).sum())):
        problem, bounds, _ = _as_problem(agenda, part)
        agenda.monitor.track(bounds, problem.scale)
        agenda.restart(problem, bounds)


@technique("graph alone", _rows_are_all)
def graph_alone(agenda: Agenda) -> None:
    """Solve the graph without its rows, for as long as the best set meets them.

    Where it starts with such a set, it has its share of the work before the rows are priced.
    """
    if (part := _plain_part(agenda)) is None:
        return
    relaxation, entries = _Relaxation(agenda, part), len(agenda.component.instance.indices)
    wait = 0 if relaxation.promising() else _AFTER
    if not wait and agenda.monitor.is_own(agenda.component):
        lead = _SHARE * min(_ROOT_WORK + _ENTRY_WORK * entries, _MOST_ROOT_WORK)
        relaxation.run(lead * agenda.options.thread_count)

    def share() -> float:
        return _SHARE if agenda.work >= wait and relaxation.promising() else 0.0

    agenda.add(Activity(relaxation.step, share, relaxation.scheduler.rest))


class _Relaxation:
    def __init__(self, agenda: Agenda, part: "PlainPart") -> None:
        self._agenda, self._system = agenda, part.system
        problem, bounds, self._unit = _as_problem(agenda, part)
        self._offset = part.system.instance.weight_of(part.taken)
        self.scheduler = Scheduler(agenda.context, problem, bounds)
        #: The weight of its set when that was last checked, and its work at that time.
        self._weight, self._checked = -1, -1.0
        self._lock = threading.Lock()
        self._pass_on()

    def promising(self) -> bool:
        """Whether it has work left, and no set yet that is heavier than the rows have allowed."""
        agenda, scheduler = self._agenda, self.scheduler
        if scheduler.finished or scheduler.work > agenda.context.emphasis.unrecorded_work:
            return False
        return self._offset + self._unit * self._weight <= agenda.component.weight

    def run(self, work: float) -> None:
        def going() -> bool:
            self._pass_on()
            open_yet = not self._agenda.component.closed
            return open_yet and self.scheduler.work < work and self.promising()

        self.scheduler.run(going)
        self._pass_on(now=True)

    def step(self, thread: int) -> int:
        work = self.scheduler.step(thread)
        self._pass_on(now=self.scheduler.finished)
        return work

    def _pass_on(self, now: bool = False) -> None:
        """The bound holds with the rows too. The set counts if it meets them."""
        from ...rows.completion import offer_within_rows

        component, bounds, work = self._agenda.component, self.scheduler.bounds, self.scheduler.work
        with self._lock:
            # The bound is no lower than a set that has been found, so it holds whatever comes next.
            component.tighten(self._offset + self._unit * bounds.bound)
            if bounds.weight > self._weight and (now or work > _GROWTH * self._checked):
                weight, best = bounds.weight, bounds.solution()
                assert best is not None
                offer_within_rows(component, self._system, best.vertices)
                self._weight, self._checked = weight, work


def _plain_part(agenda: Agenda) -> "PlainPart | None":
    from ...rows.plain import PlainPart

    assert agenda.problem.system is not None
    return PlainPart.of(agenda.problem.system, agenda.component.instance.n)


def _as_problem(agenda: Agenda, part: "PlainPart") -> tuple[Problem, Bounds, int]:
    """The plain problem on the free vertices with a first set, and the unit of its weights."""
    from ...presolve.lifting import Lifting, Log

    whole, scale = agenda.component, agenda.problem.scale
    graph = part.system.instance.induced(part.free)
    unit = int(np.gcd.reduce(graph.weight)) or 1
    graph = graph.reweighted(graph.weight // unit)
    lift = Lifting([Log.of_choice(whole.instance.n, part.free, part.taken)])
    bounds = Bounds(lift=lift, origin=part.free)
    component = bounds.add(graph)
    component.offer(greedy_set(graph, promising_order(graph), compiled))
    if whole.best is not None:
        component.offer(np.flatnonzero(np.isin(part.free, whole.best.vertices)))
    offset = scale.offset + whole.instance.weight_of(part.taken) * scale.unit
    return Problem(graph, replace(scale, unit=scale.unit * unit, offset=offset)), bounds, unit
