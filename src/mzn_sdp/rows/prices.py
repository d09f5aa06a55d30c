"""Lagrangian relaxation of the rows at a node.

For rows Ax <= b and any prices y >= 0, a set that meets the rows weighs at most

    y'b + (w - A'y)'x,

so y'b plus any bound on the stable sets under the reduced weights w - A'y is a bound. Prices are
only guesses: a poor one gives a weak bound, but never a wrong one.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from .system import HIGH, LOW, SLACK, Rows, System

#: Covers float64 rounding, relative to the sum of the sizes of all terms in play.
_MARGIN = 1e-10

#: Entries of `Lagrangian.size`.
FREE_COUNT, ROW_COUNT = range(2)
# Columns of `Lagrangian.newton`.
_EXCESS, _STIFFNESS, _CHANGE = range(3)
#: How often a pass's change may be repeated. Between rows that contradict, it would pay for ever.
_MOST_REPEATS = 1000.0


class Lagrangian(NamedTuple):
    """What is left of the problem at one node. Its i-th free vertex is `vertex[i]`."""

    #: Of all variables.
    weight: Array
    #: All vertices, in the order that `vertex` follows.
    order: Array
    size: Array
    vertex: Array
    #: The priced rows that the free vertices can still break, with what is left of their limits.
    row: Array
    limit: Array
    #: The k-th of them has the entries start[k] to start[k + 1] - 1.
    start: Array
    place: Array
    factor: Array
    reduced: Array
    #: A guess at a solution, and how fast it follows a change of the reduced weights.
    x: Array
    response: Array
    #: A change of the prices, and what it takes off each reduced weight.
    step: Array
    shift: Array
    #: Scratch space: one array by vertex, and two by row.
    last_shift: Array
    tally: Array
    newton: Array

    @classmethod
    def create(cls, system: System, order: Ints) -> "Lagrangian":
        n, m = system.instance.n, system.rows.priced
        entries = system.rows.start[m]
        return cls(
            system.objective,
            order.astype(np.int64),
            size=np.zeros(2, np.int64),
            vertex=np.zeros(n + 1, np.int64),
            row=np.zeros(m, np.int64),
            limit=np.zeros(m),
            start=np.zeros(m + 1, np.int64),
            place=np.zeros(entries, np.uint32),
            factor=np.zeros(entries),
            reduced=np.zeros(n),
            x=np.zeros(n),
            response=np.zeros(n),
            step=np.zeros(m),
            shift=np.zeros(n),
            last_shift=np.zeros(n),
            tally=np.zeros((m, 3), np.int64),
            newton=np.zeros((m, 3)),
        )


@kernel
def collect(node: Lagrangian, rows: Rows, domain: Array) -> tuple[int, int]:
    """Set `node` to this domain. Returns the weight taken, and the positive free weight.

    A helper that is no vertex counts as taken, at its best end.
    """
    taken = available = free = 0
    for v in range(len(node.order), len(node.weight)):
        taken += max(node.weight[v] * domain[LOW, v], node.weight[v] * domain[HIGH, v])
    for v in node.order:
        node.vertex[free] = v
        free += domain[HIGH, v] - domain[LOW, v]
        taken += node.weight[v] * domain[LOW, v]
    node.size[FREE_COUNT] = free
    tally = node.tally  # The number of free entries, and the sums of their sizes and of themselves.
    for row in range(rows.priced):
        tally[row, 0] = tally[row, 1] = tally[row, 2] = 0
    for i in range(free):
        v = node.vertex[i]
        available += max(node.weight[v], 0)
        for entry in range(rows.column_start[v], rows.column_start[v + 1]):
            row, factor = rows.column_row[entry], rows.column_factor[entry]
            if row >= rows.priced:
                break
            tally[row, 0] += 1
            tally[row, 1] += abs(factor)
            tally[row, 2] += min(factor, 0)
    live = 0
    for row in range(rows.priced):
        entries, tally[row, 0] = tally[row, 0], -1  # From here on: where its next entry goes.
        if tally[row, 1] > domain[SLACK, row]:
            node.row[live], node.limit[live] = row, domain[SLACK, row] + tally[row, 2]
            tally[row, 0], node.start[live + 1] = node.start[live], node.start[live] + entries
            live += 1
    node.size[ROW_COUNT] = live
    for i in range(free):
        v = node.vertex[i]
        for entry in range(rows.column_start[v], rows.column_start[v + 1]):
            row = rows.column_row[entry]
            if row >= rows.priced:
                break
            at = tally[row, 0]
            if at >= 0:
                node.place[at], node.factor[at] = i, rows.column_factor[entry]
                tally[row, 0] += 1
    return taken, available


@kernel
def reduce_weights(node: Lagrangian, prices: Array) -> float:
    """Set `node.reduced`. Returns y'b, with a margin for these sums and for a cover of them."""
    constant = size = 0.0
    for i in range(node.size[FREE_COUNT]):
        node.reduced[i] = node.weight[node.vertex[i]]
        size += abs(node.reduced[i])
    for k in range(node.size[ROW_COUNT]):
        row = node.row[k]
        price = prices[row]
        if price > 0:
            constant += price * node.limit[k]
            size += price * (abs(node.limit[k]) + node.tally[row, 1])
            for entry in range(node.start[k], node.start[k + 1]):
                node.reduced[node.place[entry]] -= price * node.factor[entry]
    return constant + _MARGIN * size


@kernel
def find_step(node: Lagrangian, prices: Array, scale: float, passes: int) -> None:
    """Set `step` to the change of the prices after which `x` would just meet the rows.

    It supposes that x falls by `response` times `shift`, and goes through the rows `passes` times
    (Gauss-Seidel). No price falls by more than `scale` times itself.
    """
    for i in range(node.size[FREE_COUNT]):
        node.shift[i] = 0.0
    for k in range(node.size[ROW_COUNT]):
        excess, stiffness = -node.limit[k], 0.0
        for entry in range(node.start[k], node.start[k + 1]):
            i, factor = node.place[entry], node.factor[entry]
            excess += factor * node.x[i]
            stiffness += factor * factor * node.response[i]
        node.step[k], node.newton[k, _EXCESS], node.newton[k, _STIFFNESS] = 0.0, excess, stiffness
    for done in range(passes if node.size[ROW_COUNT] > 1 else 1):
        for i in range(node.size[FREE_COUNT]):
            node.last_shift[i] = node.shift[i]
        for k in range(node.size[ROW_COUNT]):
            excess, lowest = node.newton[k, _EXCESS], -scale * prices[node.row[k]]
            for entry in range(node.start[k], node.start[k + 1]):
                i = node.place[entry]
                excess -= node.factor[entry] * node.response[i] * node.shift[i]
            change = max(excess / node.newton[k, _STIFFNESS], lowest - node.step[k])
            node.newton[k, _CHANGE] = change
            if change != 0.0:
                node.step[k] += change
                for entry in range(node.start[k], node.start[k + 1]):
                    node.shift[node.place[entry]] += change * node.factor[entry]
        if done % 2:
            _extrapolate(node, prices, scale)


@kernel
def _extrapolate(node: Lagrangian, prices: Array, scale: float) -> None:
    """Repeat the last pass's change as far as it pays. Between similar rows, passes only zigzag."""
    gain, stiffness, longest = 0.0, 1e-300, _MOST_REPEATS
    for k in range(node.size[ROW_COUNT]):
        change = node.newton[k, _CHANGE]
        gain += change * node.newton[k, _EXCESS]
        if change < 0:
            longest = min(longest, (node.step[k] + scale * prices[node.row[k]]) / -change)
    for i in range(node.size[FREE_COUNT]):
        moved = node.shift[i] - node.last_shift[i]
        gain -= moved * node.response[i] * node.shift[i]
        stiffness += moved * node.response[i] * moved
    length = max(min(gain / stiffness, longest), 0.0)
    for k in range(node.size[ROW_COUNT]):
        node.step[k] += length * node.newton[k, _CHANGE]
    for i in range(node.size[FREE_COUNT]):
        node.shift[i] += length * (node.shift[i] - node.last_shift[i])


@kernel
def take_step(node: Lagrangian, prices: Array, length: float) -> None:
    for k in range(node.size[ROW_COUNT]):
        price = prices[node.row[k]] + length * node.step[k]
        prices[node.row[k]] = price if 0.0 < price < 1e100 else 0.0
