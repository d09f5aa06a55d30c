"""The linear relaxation over cliques and rows: its bound, its search, and its neighbourhoods."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...proof.node import SECOND
from ..agenda import Activity, Agenda, technique
from ..race import Entrant
from .idle_rows import rows_are_all
from .solver import leaf_size

if TYPE_CHECKING:
    from ...proof.linear.root import LinearRoot

#: Its search leads within this gap, in typical vertices. On a graph that suits theta it also leads
#: if theta leaves the second share of its gap, and otherwise gives up from the third gap on.
_TIGHT, _THETA_LEAVES, _LOOSE = 0.75, 0.9, 2.0
#: Beyond this many vertices, theta takes long to set up and seldom gives a proof.
LARGE = 1000
#: The work that a leading search has before theta is set up: on a large graph, and on another. The
#: root of the latter gets the third to show whether it leads.
_LARGE_START, _SMALL_START, _ROOT_START = 4 * SECOND, SECOND // 10, SECOND // 70
#: A large graph gets at least this for each vertex, and at most the second share of the time limit.
_START_PER_VERTEX, _START_SHARE = 200_000.0, 0.3
#: Past this work the share of a small root wanes, down to the second.
_ROOT_PATIENCE, _LEAST_SHARE = SECOND // 50, 0.15
#: A search starts again on a core of at most this share of its own, unless it has had this work.
_WORTH_RESTART, _TOO_LATE = 0.6, SECOND
#: A reduced weight below this share of the largest counts as 0.
_NO_COST = 1e-9


@technique("linear", lambda a: rows_are_all(a) and a.component.instance.n and not leaf_size(a))
def linear_rows(agenda: Agenda) -> None:
    from ...proof.linear.root import LinearRoot
    from ...rows.completion import offer_within_rows

    component, system = agenda.component, agenda.problem.system
    assert system is not None
    root = agenda.linear = LinearRoot.of(system)
    if root is None:
        return component.tighten(component.weight)
    if (stats := agenda.monitor.stats).rows is not None:
        stats.rows_in_bound = stats.rows
    offer_within_rows(component, system, np.zeros(0, np.int64))

    def step(_: int) -> int:
        work = root.step()
        if math.isfinite(root.bound):
            component.tighten(math.floor(root.bound))
        if root.solved and not component.closed:
            work += _begin_search(agenda, root)
        return work

    def share() -> float:
        """On a small graph, rounds that go on and on are a sign of a loose relaxation."""
        patience = math.inf if component.instance.n > LARGE else _ROOT_PATIENCE
        return 0.0 if root.solved else min(1.0, max(patience / (root.work + 1), _LEAST_SHARE))

    agenda.add(Activity(step, share, single=lambda: True, complete=True))


@technique("linear", lambda a: a.linear and a.monitor.is_own(a.component))
def head_start(agenda: Agenda) -> None:
    """Let the techniques so far work alone while they look best. That may spare the SDP."""
    linear, options, large = agenda.linear, agenda.options, agenda.component.instance.n > LARGE
    assert linear is not None
    most: float = max(_LARGE_START, _START_PER_VERTEX * agenda.component.instance.n)
    most = min(most, _START_SHARE * agenda.context.horizon) * options.thread_count

    def going() -> bool:
        if large or agenda.has_favourite:
            return agenda.work < most
        if linear.solved:
            return linear_leads(agenda) and agenda.work < _SMALL_START
        return linear.work < _ROOT_START

    if not options.names_engine:
        agenda.run(going)


def linear_leads(agenda: Agenda) -> bool:
    """Whether the linear relaxation is solved, and looks better to search with than theta."""
    linear, root, component = agenda.linear, agenda.root, agenda.component
    if linear is None or not linear.solved:
        return False
    tight = component.best and component.gap(linear.bound) <= (_TIGHT if root else _LOOSE)
    if tight or not linear.system.weighs_vertices:
        return True
    large, suited = component.instance.n > LARGE, bool(root and root.suits_theta())
    if root is None or (theta := component.sdp_bound) is None:
        return large or suited
    if not large:  # Its nodes come near the estimate, even where the root's certificate is poor.
        theta = min(theta, root.priced.estimate)
    return suited and theta - component.weight >= _THETA_LEAVES * (linear.bound - component.weight)


def _begin_search(agenda: Agenda, root: "LinearRoot") -> int:
    from ...heuristics.row_rounding import round_within_rows
    from ...proof.linear.neighbourhoods import LinearNeighbourhoods
    from ...rows.completion import offer_within_rows

    component, system, leads = agenda.component, root.system, partial(linear_leads, agenda)
    x = root.x[: system.instance.n]
    rounded = round_within_rows(system, np.lexsort((-root.reduced[: len(x)], -x)), x)
    offer_within_rows(component, system, rounded)
    neighbourhoods = partial(LinearNeighbourhoods, component, root, rounded)
    work = neighbourhoods(0).round() if leads() else 0
    agenda.add_heuristic(lambda seed: neighbourhoods(seed).step, leads)
    return work + _enter_core(agenda, root, None)


def _enter_core(agenda: Agenda, root: "LinearRoot", earlier: Entrant | None) -> int:
    """Search what the reduced weights leave open, and again once a better set leaves much less."""
    from ...lp.basis import MOST_TIGHT
    from ...proof.linear.search import LinearSearch

    component, leads = agenda.component, partial(linear_leads, agenda)
    core, work = root.core(component.weight, np.zeros(0, np.int8))
    if core is None or component.closed:
        component.tighten(component.weight)
        return work
    costs, entrant = np.sort(np.abs(root.reduced[core.free])), earlier
    in_rows = np.bincount(core.relaxation.variable, minlength=core.free.sum()) > 0
    # Only a variable that is in a row and costs nothing can be basic.
    basic = (in_rows & (np.abs(root.reduced[core.free]) <= _NO_COST * costs.max(initial=1))).sum()
    if min(basic, len(core.relaxation.limit)) < MOST_TIGHT:
        new_search = partial(LinearSearch, core)
        entrant = agenda.enter("rows and cliques", new_search, core.root(component.bound))
        entrant.favoured = leads
        entrant.start(racing=lambda: leads() or component.gap(root.bound) < _LOOSE)
        if earlier:
            earlier.retire()
    least = costs[int(_WORTH_RESTART * len(costs))] if len(costs) else 0.0

    def due(_: float) -> bool:
        late = entrant is not None and entrant.proof.work > _TOO_LATE
        return root.room(component.weight) < least and not late

    if least:
        agenda.stage_if(lambda _: _enter_core(agenda, root, entrant), due)
    return work
