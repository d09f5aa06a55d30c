"""The plain problem as all that is left of a model whose rows are idle."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...heuristics.greedy import greedy_set, promising_order
from ...jit import compiled
from ...presolve.cover_bound import cover_shares
from ...problem.problem import Problem
from ...run.bounds import Bounds
from ..agenda import Agenda, technique
from .solver import leaf_size

if TYPE_CHECKING:
    from ...rows.plain import PlainPart


def rows_are_all(agenda: Agenda) -> bool:
    return agenda.problem.system is not None and not agenda.problem.rest


def _may_drop_rows(agenda: Agenda) -> bool:
    """The model's solver cannot follow to a reduced graph, and nor can recorded nodes."""
    if not (rows_are_all(agenda) and agenda.monitor.is_own(agenda.component)):
        return False
    if not agenda.problem.weighs_set:
        return False
    return not (agenda.options.names_solver or leaf_size(agenda) or agenda.record.resumed)


@technique("idle rows", _may_drop_rows)
def idle_rows(agenda: Agenda) -> None:
    """Go on with the plain problem if no stable set can break a row."""
    part = plain_part(agenda)
    if part and part.rows_are_idle(lambda graph: int(cover_shares(graph, compiled).sum())):
        problem, bounds = _as_problem(agenda, part)
        agenda.monitor.track(bounds, problem.scale)
        agenda.restart(problem, bounds)


def plain_part(agenda: Agenda) -> "PlainPart | None":
    """Under an objective with helpers those count as vertices, and there is none if some cannot."""
    from ...rows.plain import PlainPart
    from ...rows.soft import with_penalties_as_vertices

    system, n = agenda.problem.system, agenda.component.instance.n
    assert system is not None
    if agenda.problem.weighs_set:
        return PlainPart.of(system, n)
    restated = with_penalties_as_vertices(system, n)
    return PlainPart.of(restated, restated.instance.n) if restated else None


def _as_problem(agenda: Agenda, part: "PlainPart") -> tuple[Problem, Bounds]:
    """The plain problem on the free vertices, in lowest terms and with a first set."""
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
    return Problem(graph, replace(scale, unit=scale.unit * unit, offset=offset)), bounds
