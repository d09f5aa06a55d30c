"""A row on the number of vertices, where profit follows size.

If each vertex weighs its size plus a constant, the bound counts a fraction of one more vertex than
can fit, and branching hardly removes it. The largest number that fits is a problem of its own,
whose bound rounds down to a whole number.
"""

import math
from functools import cache

import numpy as np

from ...proof.node import SECOND
from ...rows.system import Row, System
from ...run.bounds import Bounds, Component
from ...sdp.priced_root import find_prices, swept_bound
from ..priced_root import Root
from ..run import Run
from .in_place import RowSolver, leave_open

#: The count is worked out while a limit at the largest size seen would leave this share of the gap.
_GAP_LEFT = 0.3
#: The count and the problem itself take turns of this length, until either is settled.
_TURN = SECOND // 5
#: The most turns. The count's bound may be of use even then.
_TURNS = 25


def with_count_row(run: Run, component: Component, root: Root, main: RowSolver) -> System | None:
    """The system with a limit on the number of vertices, if one is likely to close the gap."""
    system, n = root.system, component.instance.n
    ones, fractional = dict.fromkeys(range(n), 1), root.priced.fractional[:n].sum()

    @cache
    def estimate(size: int) -> float:
        limited = find_prices(system.with_rows([Row(ones, size)]), run.clock)
        return limited.estimate if limited else component.weight

    def would_close(size: int) -> bool:
        gap = root.priced.estimate - component.weight
        return size < fractional and estimate(size) - component.weight <= _GAP_LEFT * gap

    if component.best is None or not would_close(len(component.best.vertices)):
        return None
    counted = system.reweighted(np.ones(n, np.int64))
    count = Bounds().add(component.instance.reweighted(np.ones(n)))
    count.offer(component.best.vertices)
    priced = find_prices(counted, run.clock)
    assert priced is not None
    count.tighten(math.floor(priced.bound(swept_bound(priced, counted.instance))))
    counter = RowSolver(run, count, Root(counted, priced, root.rounded), leave_open)
    for _ in range(_TURNS):
        counter.solve(_TURN)
        if counter.finished or main.finished or not would_close(count.weight):
            break
        main.solve(_TURN)
    useful = not main.finished and would_close(count.bound)
    return system.with_rows([Row(ones, count.bound)]) if useful else None
