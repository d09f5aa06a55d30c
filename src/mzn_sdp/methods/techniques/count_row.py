"""A row on the number of vertices, where profit follows size.

If each vertex weighs its size plus a constant, the bound counts a fraction of one more vertex than
can fit, and branching hardly removes it. The largest number that fits is a problem of its own,
whose bound rounds down to a whole number.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ...graph.scaling import Scale
from ...proof.node import SECOND
from ...rows.system import Row
from ...run.bounds import Bounds
from ..agenda import Activity, Agenda, technique
from ..scheduler import Scheduler
from .row_search import rows_decide

#: Most problems are proven within this. The others are worth a look at their number of vertices.
_AFTER = SECOND // 5
#: The count is worked out while a limit at the largest size seen would leave this share of the gap.
_GAP_LEFT = 0.3
#: The most work on the count. Its bound may be of use even then.
_MOST_WORK = 5 * SECOND


@technique("count row", lambda a: rows_decide(a) and np.ptp(a.component.instance.weight) > 0)
def count_row(agenda: Agenda) -> None:
    agenda.stage_if(
        lambda _: _start(agenda), lambda _: agenda.work > _AFTER and bool(agenda.component.best)
    )


def _start(agenda: Agenda) -> None:
    """Bound the count beside the problem itself, if a limit on it is likely to close the gap."""
    from ...sdp.priced_root import find_prices

    component, system, priced = agenda.component, agenda.priced.system, agenda.priced.priced
    n = component.instance.n
    ones = dict.fromkeys(range(n), 1)
    limits = [row.limit for row in system.rows.unpacked() if row.terms == ones]
    most = min([priced.fractional[:n].sum(), *limits])

    @cache
    def estimate(size: int) -> float:
        limited = find_prices(system.with_rows([Row(ones, size)]), agenda.context.clock)
        return limited.estimate if limited else component.weight

    def would_close(size: int) -> bool:
        gap = priced.estimate - component.weight
        return size < most and estimate(size) - component.weight <= _GAP_LEFT * gap

    if not would_close(len(agenda.best)):
        return
    problem = replace(agenda.problem, system=system)
    counting = replace(problem.rescaled(Scale(np.ones(n, np.int64), 1, exact=True)), solver=None)
    count = Bounds().add(counting.instance)
    count.offer(agenda.best)
    scheduler, over = Scheduler(agenda.context, counting, count.whole), False

    def step(thread: int) -> int:
        nonlocal over
        work = scheduler.step(thread)
        if scheduler.finished or scheduler.work > _MOST_WORK or not would_close(count.weight):
            over = True
            if would_close(bound := count.bound):
                limited = replace(problem, system=system.with_rows([Row(ones, bound)]))
                agenda.restart(limited, component.whole)
        return work

    agenda.add(Activity(step, lambda: float(not over), scheduler.rest))
