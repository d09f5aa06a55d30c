"""The paper's rounding under rows: take each vertex in turn, unless propagation rules it out."""

import numpy as np

from ..graph.arrays import Floats, Ints
from ..jit import Array, kernel
from ..rows.propagate import EFFORT, TRAIL, Propagator, narrow, propagate, undo
from ..rows.system import HIGH, LOW, System

#: The most effort, and more for each entry. In a dead end each choice may run through whole rows.
_EFFORT, _EFFORT_EACH = 10**7, 100


def round_within_rows(system: System, order: Ints, fractional: Floats) -> Ints:
    """A stable set. It meets the rows unless the choices ran into a dead end."""
    propagator = Propagator.create(system)
    if (domain := propagator.root()) is None:
        return np.zeros(0, np.int64)
    wanted = (system.instance.weight > 0) | (fractional > 0.5)
    effort = _EFFORT + _EFFORT_EACH * (len(system.rows.factor) + len(system.instance.indices))
    _choose_in_turn(propagator, domain, order.astype(np.int64), wanted, effort)
    return order[domain[LOW, order] == 1]


@kernel
def _choose_in_turn(p: Propagator, domain: Array, order: Array, wanted: Array, effort: int) -> None:
    for v in order:
        for value in (np.int64(wanted[v]), np.int64(not wanted[v])):
            if domain[LOW, v] < domain[HIGH, v] and p.count[EFFORT] < effort:
                p.count[TRAIL] = 0
                narrow(p, domain, v, value, value)
                if not propagate(p, domain):
                    undo(p, domain, np.int64(0))
