"""The paper's first steps: solve the SDP at the root, round it, and partition the domains."""

import numpy as np

from ...graph.arrays import Ints
from ...heuristics.rounding import round_solution
from ...lds.partition import set_partition
from ...proof.node import SECOND
from ...run.bounds import Bounds, Component
from ...sdp.root import solve_root
from ..agenda import Agenda, technique

#: The work after which rough prices are found again in full: where theta suits the graph, and else.
_AFTER, _AFTER_IF_UNSUITED = SECOND // 2, 3 * SECOND


def relax(agenda: Agenda, thorough: bool = False) -> None:
    """Solve the SDP of a component without rows, unless that has been done."""
    if agenda.relaxation is None:
        agenda.relaxation = solve_root(
            agenda.component, agenda.options, agenda.monitor, agenda.context.roots, thorough
        )


def suggest(agenda: Agenda, thorough: bool) -> None:
    """Partition by the rounded SDP solution. Without a model, that is a solution too."""
    problem, component, context = agenda.problem, agenda.component, agenda.context
    if problem.guide:  # Its bound says nothing of the objective.
        by_weight = Bounds().add(problem.guide.instance)
        suggested = _rounded(Agenda(context, problem.guide, by_weight), thorough=True)
        component.fractional, component.ranked = by_weight.fractional, by_weight.ranked
    else:
        suggested = _rounded(agenda, thorough)
    if problem.plain:
        component.offer(suggested)
    set_partition(component, suggested, agenda.monitor.stats)


def is_largest(component: Component) -> bool:
    """Whether all later components are closed. They are sorted by size."""
    return component is next(c for c in reversed(component.whole.components) if not c.closed)


@technique("theta", lambda agenda: agenda.component.instance.n)
def partition(agenda: Agenda) -> None:
    suggest(agenda, thorough=True)


@technique("theta", lambda agenda: is_largest(agenda.component))
def first_partition(agenda: Agenda) -> None:
    suggest(agenda, thorough=False)


@technique("theta", lambda a: a.problem.system and a.component.instance.n and not a.root)
def priced_theta(agenda: Agenda) -> None:
    """Price the rows, as all techniques under rows need.

    Beside the linear relaxation, a large or dense graph gets a first look, and the rest later.
    """
    rounded = _rounded(agenda, thorough=False, hurried=agenda.linear is not None)
    if agenda.monitor.is_own(agenda.component) and not agenda.problem.rest:
        set_partition(agenda.component, rounded, agenda.monitor.stats)
    if agenda.root and agenda.root.priced.rough and agenda.root.fits_theta:
        worth = _AFTER if agenda.root.suits_theta() else _AFTER_IF_UNSUITED
        agenda.stage_if(lambda _: _again(agenda), lambda _: agenda.work > worth)


def _again(agenda: Agenda) -> None:
    _rounded(agenda, thorough=False)


def _rounded(agenda: Agenda, thorough: bool, hurried: bool = False) -> Ints:
    """Solve the SDP with any rows, and round it. Closes a component that has no set."""
    system, component, options = agenda.problem.system, agenda.component, agenda.options
    if system is None:
        relax(agenda, thorough)
        agenda.monitor.enter("rounding")
        return round_solution(component)

    from ...heuristics.row_rounding import round_within_rows
    from ...proof.priced.root import Root
    from ...sdp.priced_root import solve_priced_root

    thorough |= options.names_engine
    roots, n = agenda.context.roots, component.instance.n
    effort = thorough, hurried and not thorough
    priced = solve_priced_root(component, system, options, agenda.monitor, roots, *effort)
    if priced is None or component.ranked is None:
        return np.zeros(0, np.int64)
    agenda.monitor.enter("rounding")
    order = np.concatenate([component.ranked, np.arange(n, system.instance.n)])
    rounded = round_within_rows(system, order, priced.fractional)
    agenda.root = Root(system, priced, rounded[rounded < n])
    if component.sdp_bound is not None:
        component.rounded = component.instance.weight_of(agenda.root.rounded)
    return agenda.root.rounded
