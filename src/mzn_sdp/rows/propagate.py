"""Bounds propagation over the rows and the edges, in exact integers.

A domain is one array of three lines: each variable's lowest and highest value, and each row's
slack, which is its limit less the least that its sum can still be.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from .system import HIGH, LOW, SLACK, Rows, System

#: Entries of `Propagator.count`. TRAIL is the number of changes since the caller set it to 0.
TRAIL, EFFORT, _QUEUED, _FAILED = range(4)

#: Changes for each variable that the trail has room for. Bounds can creep towards each other one
#: unit at a time, and once the room is used up, wide variables are left as they are.
_CHANGES = 16


class Propagator(NamedTuple):
    """The rows, the graph, and scratch space for one thread."""

    rows: Rows
    indptr: Array
    indices: Array
    #: For each change: the variable, and its lowest and highest value before.
    trail: Array
    #: The rows whose slack has fallen so far that they may tighten a variable.
    queue: Array
    queued: Array
    count: Array

    @classmethod
    def create(cls, system: System) -> "Propagator":
        rows, instance = system.rows, system.instance
        return cls(
            rows,
            instance.indptr,
            instance.indices,
            trail=np.zeros((_CHANGES * len(rows.low) + 1000, 3), np.int64),
            queue=np.zeros(len(rows.limit), np.int64),
            queued=np.zeros(len(rows.limit), np.bool_),
            count=np.zeros(4, np.int64),
        )

    def root(self) -> Ints | None:
        """The domain before any decision, or None if the rows cannot be met."""
        rows = self.rows
        variables, m = len(rows.low), len(rows.limit)
        domain = np.zeros((3, max(variables, m)), np.int64)
        low, high = domain[LOW, :variables], domain[HIGH, :variables]
        low[:], high[:], domain[SLACK, :m] = rows.low, rows.high, rows.limit
        degree = np.diff(self.indptr)
        high[self.indices[np.repeat(low[: len(degree)] == 1, degree)]] = 0
        ends = np.where(rows.factor > 0, low[rows.variable], high[rows.variable])
        np.subtract.at(
            domain[SLACK], np.repeat(np.arange(m), np.diff(rows.start)), rows.factor * ends
        )
        if (domain[SLACK] < 0).any() or (low > high).any():
            return None
        self.queue[:], self.queued[:], self.count[:] = np.arange(m), True, (0, 0, m, 0)
        return domain if propagate(self, domain) else None


@kernel
def _move(p: Propagator, domain: Array, v: int, low: int, high: int) -> None:
    """Set v's bounds and its rows' slacks, and queue the rows that got tight."""
    rows = p.rows
    rise, fall = low - domain[LOW, v], high - domain[HIGH, v]
    domain[LOW, v], domain[HIGH, v] = low, high
    p.count[EFFORT] += 3 + 2 * (rows.column_start[v + 1] - rows.column_start[v])
    for entry in range(rows.column_start[v], rows.column_start[v + 1]):
        row, factor = rows.column_row[entry], rows.column_factor[entry]
        used = factor * (rise if factor > 0 else fall)
        domain[SLACK, row] -= used
        if used > 0 and domain[SLACK, row] < rows.reach[rows.start[row]] and not p.queued[row]:
            p.queued[row] = True
            p.queue[p.count[_QUEUED]] = row
            p.count[_QUEUED] += 1


@kernel
def _change(p: Propagator, domain: Array, v: int, low: int, high: int) -> None:
    at = p.count[TRAIL]
    p.trail[at, 0], p.trail[at, 1], p.trail[at, 2] = v, domain[LOW, v], domain[HIGH, v]
    p.count[TRAIL] += 1
    _move(p, domain, v, low, high)


@kernel
def has_room(p: Propagator) -> bool:
    """The rest of the trail is kept for changes that fix a variable: each has one at most."""
    return p.count[TRAIL] < len(p.trail) - len(p.rows.low)


@kernel
def narrow(p: Propagator, domain: Array, v: int, low: int, high: int) -> None:
    """Keep v between `low` and `high`. `propagate` must follow, and tells of a conflict."""
    low, high = max(low, domain[LOW, v]), min(high, domain[HIGH, v])
    if low > high:
        p.count[_FAILED] = 1
    elif high - low < domain[HIGH, v] - domain[LOW, v] and (low == high or has_room(p)):
        _change(p, domain, v, low, high)
        if low == 1 and v < len(p.indptr) - 1:
            p.count[EFFORT] += p.indptr[v + 1] - p.indptr[v]
            for entry in range(p.indptr[v], p.indptr[v + 1]):
                u = np.int64(p.indices[entry])
                p.count[_FAILED] |= domain[LOW, u]
                if domain[LOW, u] < domain[HIGH, u]:
                    _change(p, domain, u, np.int64(0), np.int64(0))


@kernel
def propagate(p: Propagator, domain: Array) -> bool:
    """Tighten what the queued rows allow. False if no solution is left."""
    rows = p.rows
    while p.count[_QUEUED]:
        p.count[_QUEUED] -= 1
        row = p.queue[p.count[_QUEUED]]
        p.queued[row] = False
        slack = domain[SLACK, row]
        p.count[_FAILED] |= slack < 0
        entry = rows.start[row]
        while entry < rows.start[row + 1] and rows.reach[entry] > slack and not p.count[_FAILED]:
            v, factor = rows.variable[entry], rows.factor[entry]
            low, high = domain[LOW, v], domain[HIGH, v]
            if abs(factor) * (high - low) > slack:
                if factor > 0:
                    narrow(p, domain, v, low, low + slack // factor)
                else:
                    narrow(p, domain, v, high - slack // -factor, high)
            entry += 1
        p.count[EFFORT] += 5 + 2 * (entry - rows.start[row])
    failed, p.count[_FAILED] = p.count[_FAILED], 0
    return not failed


@kernel
def decide(p: Propagator, domain: Array, v: int, value: int) -> bool:
    """Fix v for good, and propagate."""
    p.count[TRAIL] = 0
    narrow(p, domain, v, value, value)
    return propagate(p, domain)


@kernel
def restrict(p: Propagator, domain: Array, state: Array) -> bool:
    """Drop the vertices whose `state` is 0, take those whose state is 2, and propagate."""
    p.count[TRAIL] = 0
    for v in range(len(state)):
        narrow(p, domain, v, np.int64(state[v] == 2), np.int64(state[v] != 0))
    return propagate(p, domain)


@kernel
def undo(p: Propagator, domain: Array, length: int) -> None:
    """Take back all changes but the first `length` of the trail."""
    while p.count[TRAIL] > length:
        p.count[TRAIL] -= 1
        at = p.count[TRAIL]
        _move(p, domain, p.trail[at, 0], p.trail[at, 1], p.trail[at, 2])
