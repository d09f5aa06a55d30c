"""The dual simplex method for bounded variables, to be run again at each node of a search.

It picks the line to mend by steepest edge, and flips bounds in the ratio test (Forrest and Goldfarb
1992, Koberstein 2005). All its values are only guesses: `certificate` makes a bound of the prices.
"""

from typing import Any, NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..jit import Array, inlined, kernel
from ..rows.system import HIGH, LOW
from .basis import (
    EXCHANGES,
    MOST_TIGHT,
    NOISE,
    PIVOT,
    SIZE,
    WORK,
    Basis,
    add_multiple,
    add_row,
    exchange,
    express,
    express_by_row,
    follow,
    install,
    reset,
)
from .matrix import Matrix

#: Why `solve` came back. After BELOW, the prices promise a bound below the goal.
OPTIMAL, BELOW, UNFINISHED, FULL = range(4)

#: By how much a line may be broken, and a price have the wrong sign.
_BROKEN, _WRONG_SIGN = 1e-7, 1e-10
#: A price this far below 0 shows that the basis is of no use.
_USELESS = 1e-6
#: The costs are raised at random against ties: by this share of the largest at most, and by the
#: second in units of weight all together.
_PERTURBATION, _ALL_PERTURBATION = 1e-6, 0.02
#: The inverse is made afresh after this many exchanges, and this many more for each tight row.
_FRESH_AFTER, _FRESH_AFTER_EACH = 500, 5


class Simplex(NamedTuple):
    """Maximises `cost`, which is the objective in multiples of `unit`."""

    basis: Basis
    cost: Array
    unit: float
    #: For each line: its bounds, its value, and its reduced cost or its price.
    low: Array
    high: Array
    value: Array
    dual: Array
    #: For each line, the squared length of its `by_row` when that was last looked at.
    length: Array
    #: The lines of the ratio test, their factors, and the steps at which their duals come to 0.
    candidate: Array
    slope: Array
    ratio: Array
    active: Array
    #: The objective of `value`, as an array of one number.
    objective: Array

    @classmethod
    def create(cls, matrix: Matrix, weight: Ints, widths: Ints) -> "Simplex":
        """`widths` are the ranges of the variables."""
        n, m = len(weight), len(matrix.limit)
        unit = float(np.abs(weight[widths > 0]).max(initial=1))
        noise = np.clip(_ALL_PERTURBATION / (n + 1) / unit, 10 * _WRONG_SIGN, _PERTURBATION)
        noise = noise * np.random.default_rng(0).uniform(0.5, 1.5, n) / np.maximum(widths, 1)
        low, high, value, dual, length, slope, ratio = np.zeros((7, n + m))
        low[n:], high[n:] = -np.inf, matrix.limit
        test = np.zeros(n + m, np.int64), slope, ratio, np.zeros(n + m, bool)
        basis, cost = Basis.create(matrix), weight / unit + noise
        return cls(basis, cost, unit, low, high, value, dual, length, *test, np.zeros(1))

    @property
    def x(self) -> Floats:
        return self.value[: len(self.cost)]


@inlined
def _place(s: Simplex, v: int, value: float) -> None:
    """Move a variable, and with it its rows and the objective."""
    a, n, change = s.basis.matrix, np.uint32(len(s.cost)), value - s.value[v]
    if change == 0.0:
        return
    s.value[v] = value
    s.objective[0] += change * s.cost[v]
    s.length[v] = 0.0
    for entry in range(a.column_start[v], a.column_start[v + 1]):
        s.value[n + a.column_row[entry]] += change * a.column_factor[entry]
        s.length[n + a.column_row[entry]] = 0.0
    s.basis.count[WORK] += 10 + np.int64(a.column_start[v + 1] - a.column_start[v])


@kernel
def _settle(s: Simplex) -> None:
    """Move the basic variables so that the tight rows are at their limits."""
    b, count = s.basis, np.int64(0)
    for r in range(b.count[SIZE]):
        b.places[count], b.amounts[count] = r, s.high[b.tight[r]] - s.value[b.tight[r]]
        count += abs(b.amounts[count]) > 100 * NOISE
    follow(b, count)
    for i in range(b.count[SIZE]):
        _place(s, b.basic[i], s.value[b.basic[i]] + b.direction[i])


@kernel
def _price(s: Simplex) -> bool:
    """Work out the duals of the basis. False if they are of no use."""
    b, n, size = s.basis, len(s.cost), s.basis.count[SIZE]
    for r in range(size):
        b.by_row[r] = 0.0
    for i in range(size):
        add_multiple(b.by_row, s.cost[b.basic[i]], b.inverse[i], size)
    for line in range(len(s.dual)):
        s.dual[line] = s.cost[line] if line < n else 0.0
    b.count[WORK] += size * size // 6 + len(s.dual)
    for r in range(size):
        if not b.by_row[r] > -_USELESS:
            return False
        s.dual[b.tight[r]] = max(b.by_row[r], 0.0)
        b.count[WORK] += add_row(b.matrix, b.tight[r] - n, -b.by_row[r], s.dual)
    for i in range(size):
        if not abs(s.dual[b.basic[i]]) < _USELESS:
            return False
        s.dual[b.basic[i]] = 0.0
    return True


@inlined
def is_stale(s: Simplex) -> bool:
    return s.basis.count[EXCHANGES] > _FRESH_AFTER + _FRESH_AFTER_EACH * s.basis.count[SIZE]


@kernel
def go_to(s: Simplex, active: Array) -> None:
    """Install a basis, or else start from nothing. `set_bounds` must follow."""
    b = s.basis
    if not is_stale(s):
        install(b, active)
        if _price(s):
            return
    reset(b)
    install(b, active)
    if not _price(s):
        reset(b)
        _price(s)
    s.objective[0] = 0.0
    for line in range(len(s.value)):
        s.value[line] = 0.0


@kernel
def set_bounds(s: Simplex, domain: Array) -> None:
    """Take a propagator's bounds, and put each active variable where its dual asks for."""
    for v in range(len(s.cost)):
        s.low[v], s.high[v] = domain[LOW, v], domain[HIGH, v]
        if s.basis.place[v] < 0:
            upper = s.dual[v] > (-_WRONG_SIGN if s.value[v] >= s.high[v] else _WRONG_SIGN)
            _place(s, v, s.high[v] if upper else s.low[v])
    s.basis.count[WORK] += 3 * len(s.cost)
    _settle(s)


@kernel
def _most_broken(s: Simplex) -> int:
    """The line whose mending lowers the objective fastest, or -1."""
    b, n, best, highest = s.basis, len(s.cost), -1, 0.0
    for i in range(b.count[SIZE] + len(s.value) - n):
        line = b.basic[i] if i < b.count[SIZE] else n + i - b.count[SIZE]
        excess = max(s.value[line] - s.high[line], s.low[line] - s.value[line])
        if excess > _BROKEN and excess * excess > highest and (line < n or b.place[line] < 0):
            if s.length[line] == 0.0:
                express_by_row(b, line)
                even = odd = 0.5
                b.by_row[b.count[SIZE]] = 0.0
                for r in range((b.count[SIZE] + 1) // 2):
                    even += b.by_row[2 * r] ** 2
                    odd += b.by_row[2 * r + 1] ** 2
                s.length[line] = even + odd
                b.count[WORK] += b.count[SIZE] // 2
            if excess * excess > highest * s.length[line]:
                best, highest = line, excess * excess / s.length[line]
    b.count[WORK] += 2 * (b.count[SIZE] + len(s.value) - n)
    return best


@kernel
def _candidates(s: Simplex, sign: float) -> int:
    """List the active lines whose release would mend the expressed one, and count them."""
    b, count = s.basis, 0
    for v in range(len(s.cost)):
        side = 1.0 if s.value[v] > s.low[v] else -1.0
        slope = side * sign * b.by_variable[v]
        s.candidate[count], s.slope[count], s.ratio[count] = v, slope, side * s.dual[v]
        count += (slope > PIVOT) & (b.place[v] < 0) & (s.low[v] < s.high[v])
    for r in range(b.count[SIZE]):
        slope = sign * b.by_row[r]
        s.candidate[count], s.slope[count], s.ratio[count] = b.tight[r], slope, s.dual[b.tight[r]]
        count += slope > PIVOT
    for i in range(count):
        s.ratio[i] = max(s.ratio[i], 0.0) / s.slope[i]
    b.count[WORK] += 3 * (len(s.cost) + b.count[SIZE])
    return count


@kernel
def _gather(s: Simplex, first: int, end: int, step: float) -> tuple[int, float]:
    """Move the candidates up to `step` ahead. Returns their end, and how much they can mend."""
    mended = 0.0
    s.basis.count[WORK] += 3 * (end - first)
    for i in range(first, end):
        if s.ratio[i] <= step:
            line = s.candidate[i]
            mended += s.slope[i] * (s.high[line] - s.low[line])
            s.candidate[i], s.candidate[first] = s.candidate[first], line
            s.slope[i], s.slope[first] = s.slope[first], s.slope[i]
            s.ratio[i], s.ratio[first] = s.ratio[first], s.ratio[i]
            first += 1
    return first, mended


@kernel
def _ratio_test(s: Simplex, end: int, excess: float) -> tuple[int, int, float]:
    """How many candidates flip, the one that is released or -1, and the excess left for it.

    Ever longer steps pass whole groups. Within the last, Harris's test picks a large pivot.
    """
    first: Any = np.int64(0)
    growth = 2.0
    while first < end:
        step = np.inf
        for i in range(first, end):
            step = min(step, s.ratio[i] + _WRONG_SIGN / s.slope[i])
        passed, mended = _gather(s, first, end, growth * step)
        if mended < excess - _BROKEN:
            first, excess = passed, excess - mended
        elif growth > 1:
            end, growth = passed, 1.0
        else:
            pick = first
            for i in range(first, passed):
                pick = i if s.slope[i] > s.slope[pick] else pick
            return first, pick, excess
    return first, -1, excess


@kernel
def _step_duals(s: Simplex, line: int, step: float) -> None:
    b = s.basis
    add_multiple(s.dual, -step, b.by_variable, len(s.cost))
    for r in range(b.count[SIZE]):
        s.dual[b.tight[r]] -= step * b.by_row[r]
        s.dual[b.basic[r]] = 0.0
    s.dual[line] = step


@kernel
def solve(s: Simplex, goal: float, iterations: int) -> int:
    """Go on until the objective, in units of weight, is optimal or below `goal`.

    After BELOW, only `go_to` can go on.
    """
    b, n = s.basis, len(s.cost)
    for _ in range(iterations):
        if s.objective[0] * s.unit < goal:
            return BELOW
        line = _most_broken(s)
        if line < 0:
            return OPTIMAL
        if b.count[SIZE] == MOST_TIGHT:
            return FULL
        sign = 1.0 if s.value[line] > s.high[line] else -1.0
        end = s.high[line] if sign > 0 else s.low[line]
        express(b, line)
        flips, pick, left = _ratio_test(s, _candidates(s, sign), abs(s.value[line] - end))
        if pick < 0:  # No values meet the rows, so the prices can go any length this way.
            step = 0.0
            for i in range(flips):
                step = max(step, s.ratio[i])
            _step_duals(s, line, sign * (step + 2 * abs(s.objective[0] - goal / s.unit) / left))
            return BELOW
        released = s.candidate[pick]
        _step_duals(s, line, sign * s.ratio[pick])
        s.dual[released] = 0.0
        for v in s.candidate[:flips]:
            _place(s, v, s.low[v] if s.value[v] > s.low[v] else s.high[v])
        exchange(b, line, released)
        if line < n:
            _place(s, line, end)
        _settle(s)
    return UNFINISHED
