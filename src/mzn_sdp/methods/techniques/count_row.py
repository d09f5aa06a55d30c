"""A row on the number of vertices, where profit follows size.

If each vertex weighs its size plus a constant, the bound counts a fraction of one more vertex than
can fit, and branching hardly removes it. The largest number that fits is a problem of its own,
whose bound rounds down to a whole number.
"""

import threading
from dataclasses import replace
from functools import cache

import numpy as np

from ...graph.scaling import Scale
from ...proof.node import SECOND
from ...rows.inequalities import Row
from ...run.bounds import Bounds
from ..agenda import Activity, Agenda, technique
from ..scheduler import Scheduler
from .row_search import rows_decide

#: Most problems are proven within this. The others are worth a look at their number of vertices.
_AFTER = SECOND // 20
#: That look solves the linear relaxation again, so it must have taken no more than this.
_QUICK = SECOND // 5
#: A lower fraction of a vertex is rounding.
_FRACTION = 1e-6
#: The count is worked out while a limit at the largest size seen would leave this share of the gap.
_GAP_LEFT = 0.3
#: The most work on the count. Its bound may be of use even then.
_MOST_WORK = 5 * SECOND


def _applies(agenda: Agenda) -> bool:
    decided = agenda.problem.weighs_set and rows_decide(agenda)
    return decided and bool(np.ptp(agenda.component.instance.weight))


@technique("count row", _applies)
def count_row(agenda: Agenda) -> None:
    def due(_: float) -> bool:
        solved = agenda.linear and agenda.linear.solved
        return bool(solved and agenda.work > _AFTER and agenda.component.best)

    agenda.stage_if(lambda _: _start(agenda), due)


def _start(agenda: Agenda) -> None:
    """Bound the count beside the problem itself, if a limit on it is likely to close the gap."""
    from ...proof.linear.root import LinearRoot

    component, linear, n = agenda.component, agenda.linear, agenda.component.instance.n
    assert linear is not None
    system, ones = linear.system, dict.fromkeys(range(n), 1)
    limits = [row.limit for row in system.rows.unpacked() if row.terms == ones]
    most, lock = min([linear.x[:n].sum() - _FRACTION, *limits]), threading.Lock()

    @cache
    def limited(size: int) -> LinearRoot | None:
        return LinearRoot.of(system.with_rows([Row(ones, size)]))

    def would_close(size: int) -> bool:
        enough = component.weight + _GAP_LEFT * (linear.bound - component.weight)
        with lock:
            if size >= most or (root := limited(size)) is None:
                return bool(size < most)
            while root.bound > enough and not (root.solved or agenda.context.clock.stopped):
                root.step()
            return root.bound <= enough

    if linear.work > _QUICK or not would_close(len(agenda.best)):
        return
    problem = replace(agenda.problem, system=system)
    counting = problem.rescaled(Scale(np.ones(n, np.int64), 1, exact=True))
    counting = replace(counting, solver=None, goal=None)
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

    agenda.add(
        Activity(step, lambda: float(not over), scheduler.rest, single=lambda: scheduler.setting_up)
    )
