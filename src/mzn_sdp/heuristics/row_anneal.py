"""Local search under rows: simulated annealing on the reduced weights, with fines for the rows.

A move takes a vertex and drops its neighbours, or drops a vertex. The walk may break rows, at a
fine that rises for as long as a row stays broken, and it keeps the best set that breaks none.
A helper that has its rows to itself follows the set: it takes the best value that they leave it,
and its weight counts in full. Rows with several helpers are not seen here.
"""

import math
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..jit import Array, kernel
from ..rows.system import Rows, System
from .anneal import LOSSES

#: The most work in one call of the kernel: longer calls cost less in Python, but delay a stop.
_CALL = 2_000_000
#: Temperatures in one cooling: more make it smoother, and the shortest cooling longer.
_STEPS = 16
#: The range of a cooling's first temperature, in typical reduced weights: hotter forgets more.
_HOTTEST = 0.15, 0.45
#: Its last temperature, as a share of the first: colder spends time on a frozen set.
_COLDEST = 0.3
#: Each cooling is this much longer than the last: slower ones end better, faster ones try more.
_SLOWDOWN = 1.15
#: The range of the fine for a typical vertex's worth of unused slack, in temperatures. Its true
#: cost, the row's price, would freeze the walk, and with none the set would not fill its rows.
_SLACK_FINE = 0.3, 2.0
#: This share of coolings charges slack its true cost, and is hotter. They suit rows in which one
#: vertex is so large that the prices mislead, and waste their time elsewhere.
_LITERAL_SHARE = 0.2
#: This share of coolings multiplies all prices by a new number from the range.
_VARIED_SHARE, _DISCOUNT = 0.5, (0.55, 1.05)
#: After a sweep a broken row's fine rises by the first, or else all fall by the second. Their
#: ratio sets how often all rows hold, and larger steps adapt sooner but less evenly.
_RISE, _FALL = 1.02, 0.97
#: The range of those fines, in temperatures.
_LEAST_FINE, _MOST_FINE = 0.05, 200.0
#: A row that is broken by little counts as broken by this much more of a typical entry.
_FLAT_FINE = 0.3
#: The fine for each unit by which a helper's rows contradict each other, in temperatures.
_CLASH_FINE = 3.0
#: A move costs a nanosecond more for each so many vertices, which outgrow the caches.
_CACHED = 2500

# Entries of `_Walk.state`.
_WEIGHT, _BEST, _BROKEN, _RANDOM, _WORK = range(5)


class _Walk(NamedTuple):
    indptr: Array
    indices: Array
    #: Of all variables.
    weight: Array
    reduced: Array
    rows: Rows
    prices: Array
    #: One over the size of a typical entry of each row.
    per_entry: Array
    inside: Array
    #: The reduced weight of a vertex's neighbours in the set.
    around: Array
    #: The most that the helpers gain if those go.
    relief: Array
    slack: Array
    #: For each row: the fine for breaking it, and the fine that it costs now.
    firmness: Array
    fine: Array
    #: For each row, its only helper or -1. For each helper: its value, and by how much its rows
    #: contradict each other. For each vertex, the most that the helpers gain if it comes or goes.
    helper: Array
    value: Array
    clash: Array
    hope: Array
    #: The vertices that the current move flips.
    flipped: Array
    best: Array
    state: Array


class RowAnnealer:
    """Cools again and again. `best` is the heaviest set seen that meets the priced rows, if any."""

    def __init__(self, system: System, prices: Floats, seed: int) -> None:
        instance, rows, m = system.instance, system.rows, system.rows.priced
        self._rng = np.random.default_rng(seed)
        entries, sizes = slice(rows.start[m]), np.diff(rows.start[: m + 1])
        row = np.repeat(np.arange(m), sizes)
        charges = prices[row] * rows.factor[entries]
        self._instance, self._prices = instance, prices.copy()
        self._charge = np.bincount(rows.variable[entries], charges, instance.n)
        total = np.bincount(row, np.abs(rows.factor[entries]), m)
        helper, hope = _helpers(system)
        value, clash = np.zeros((2, len(rows.low)), np.int64)
        broken, nothing = int((rows.limit[:m] < 0).sum()), -(2**62)
        self._walk = _Walk(
            instance.indptr,
            instance.indices,
            system.objective,
            np.zeros(instance.n),
            rows,
            prices.copy(),
            sizes / np.maximum(total, 1),
            inside=np.zeros(instance.n, np.bool_),
            around=np.zeros(instance.n),
            relief=np.zeros(instance.n),
            slack=rows.limit.copy(),
            firmness=np.ones(m),
            fine=np.zeros(m),
            helper=helper,
            value=value,
            clash=clash,
            hope=hope,
            flipped=np.zeros(instance.n, np.int64),
            best=np.zeros(instance.n, np.bool_),
            state=np.array([0, nothing, broken, self._rng.integers(1, 2**62), 0]),
        )
        _begin(self._walk)
        self._nothing = nothing
        self._sweeps, self._slack_fine = 4.0, 1.0
        #: The share of the prices in this cooling, and in the last one that gave a better set.
        self._discount = self._good_discount = 1.0
        self._weight_before = self.weight
        self._schedule: list[tuple[float, int]] = []

    @property
    def weight(self) -> int:
        return int(self._walk.state[_BEST])

    @property
    def best(self) -> Ints | None:
        return None if self.weight == self._nothing else np.flatnonzero(self._walk.best)

    def advance(self) -> int:
        """Anneal for a few milliseconds, and return the work done."""
        done = 0
        while done < _CALL:
            if not self._schedule:
                self._plan()
            temperature, sweeps = self._schedule.pop()
            left = _sweep(self._walk, LOSSES, temperature, self._slack_fine, sweeps, _CALL)
            if left:
                self._schedule.append((temperature, left))
            done += int(self._walk.state[_WORK]) + 5000
        return done

    def _plan(self) -> None:
        """The next cooling, last step first. Its settings vary, as problems freeze differently."""
        walk, rng = self._walk, self._rng
        self._reprice()
        among = walk.best if walk.best.any() else walk.inside
        among = among if among.any() else ~among
        typical = max(float(np.abs(walk.reduced[among]).mean()), 1e-3)
        typical = _spread(rng, typical, typical + float(walk.hope[:, among].sum(axis=0).mean()))
        self._slack_fine = _spread(rng, *_SLACK_FINE)
        if rng.random() < _LITERAL_SHARE:
            typical = _spread(
                rng, typical, float(np.abs(self._instance.weight[among]).mean()) + 1e-3
            )
            self._slack_fine = math.inf
        hottest = typical * _spread(rng, *_HOTTEST)
        temperatures = np.geomspace(_COLDEST * hottest, hottest, _STEPS).tolist()
        temperatures[:0] = temperatures[0] / 3, temperatures[0] / 1.5
        self._schedule = [(t, int(self._sweeps)) for t in temperatures]
        self._sweeps *= _SLOWDOWN

    def _reprice(self) -> None:
        """A loose relaxation packs more than a set can, and so asks too much for the rows."""
        walk, instance = self._walk, self._instance
        if self.weight > self._weight_before:
            self._good_discount, self._weight_before = self._discount, self.weight
        varied = walk.state[_WORK] and self._rng.random() < _VARIED_SHARE
        self._discount = self._rng.uniform(*_DISCOUNT) if varied else self._good_discount
        walk.prices[:] = self._discount * self._prices
        walk.reduced[:] = instance.weight - self._discount * self._charge
        held = (walk.reduced * walk.inside)[instance.indices]
        walk.around[:] = np.bincount(instance.tails, held, instance.n)


def _helpers(system: System) -> tuple[Ints, Floats]:
    """`helper` and `hope` of a walk."""
    rows, n, weight = system.rows.inequalities, system.instance.n, system.objective
    is_helper, row = rows.variable >= n, rows.row
    alone = rows.sums(is_helper) == 1
    helper = np.where(alone, rows.sums(rows.variable * is_helper), -1)
    own = np.where(alone, rows.sums(rows.factor * is_helper), 1)
    rate = np.where(alone, np.maximum(weight[helper] / own, 0), 0)
    # With a factor above 1, a helper may move a whole unit for less.
    gain = (np.abs(rows.factor) + np.abs(own[row]) - 1) * rate[row] * ~is_helper
    sides = [np.bincount(rows.variable, gain * (sign * rows.factor > 0), n)[:n] for sign in (-1, 1)]
    return helper, np.array(sides, float)


def _spread(rng: np.random.Generator, one: float, other: float) -> float:
    """A random number between two, uniform on a logarithmic scale."""
    return float(one * (other / one) ** rng.random())


@kernel
def _fine(walk: _Walk, row: int, temperature: float, slack_fine: float) -> float:
    slack = walk.slack[row]
    if slack < 0:
        return walk.firmness[row] * temperature * (_FLAT_FINE - slack * walk.per_entry[row])
    return slack * min(walk.prices[row], slack_fine * temperature * walk.per_entry[row])


@kernel
def _follow(walk: _Walk, h: int) -> tuple[int, int]:
    """Give a helper its best value. Returns the change of the objective and of its `clash`."""
    rows, low, high = walk.rows, walk.rows.low[h], walk.rows.high[h]
    for entry in range(rows.column_start[h], rows.column_start[h + 1]):
        row, factor = rows.column_row[entry], rows.column_factor[entry]
        if walk.helper[row] == h:
            room = walk.slack[row] if abs(factor) == 1 else walk.slack[row] // abs(factor)
            low, high = (low, min(high, room)) if factor > 0 else (max(low, -room), high)
    value = min(max(high if walk.weight[h] > 0 else low, rows.low[h]), rows.high[h])
    gain, clash = walk.weight[h] * (value - walk.value[h]), max(low - high, 0)
    walk.state[_WEIGHT] += gain
    walk.state[_BROKEN] += (clash > 0) - (walk.clash[h] > 0)
    walk.state[_WORK] += 8 + 3 * (rows.column_start[h + 1] - rows.column_start[h])
    more, walk.value[h], walk.clash[h] = clash - walk.clash[h], value, clash
    return gain, more


@kernel
def _begin(walk: _Walk) -> None:
    """From the empty set."""
    for h in range(len(walk.inside), len(walk.weight)):
        _follow(walk, h)
    if not walk.state[_BROKEN]:
        walk.state[_BEST] = walk.state[_WEIGHT]


@kernel
def _flip_rows(walk: _Walk, v: int, sign: int, temperature: float, slack_fine: float) -> float:
    """Add v to its rows, or take it out with the `sign` -1. Returns what that costs."""
    rows, change = walk.rows, 0.0
    for entry in range(rows.column_start[v], rows.column_start[v + 1]):
        row = rows.column_row[entry]
        if row >= rows.priced:
            walk.slack[row] -= sign * rows.column_factor[entry]
            if walk.helper[row] >= 0:
                gain, clash = _follow(walk, walk.helper[row])
                change += _CLASH_FINE * temperature * clash - gain
            continue
        walk.state[_BROKEN] -= walk.slack[row] < 0
        walk.slack[row] -= sign * rows.column_factor[entry]
        walk.state[_BROKEN] += walk.slack[row] < 0
        before, walk.fine[row] = walk.fine[row], _fine(walk, row, temperature, slack_fine)
        change += walk.fine[row] - before
        walk.state[_WORK] += 6
    return change


@kernel
def _try(walk: _Walk, v: int, allowed: float, temperature: float, slack_fine: float) -> None:
    """Flip v, and drop its neighbours, if the fines then rise by no more than `allowed`."""
    flipped, count, change = walk.flipped, 1, 0.0
    flipped[0] = v
    if not walk.inside[v]:
        for p in range(walk.indptr[v], walk.indptr[v + 1]):
            flipped[count] = walk.indices[p]
            count += walk.inside[walk.indices[p]]
        walk.state[_WORK] += 20 + walk.indptr[v + 1] - walk.indptr[v]
    for u in flipped[:count]:
        change += _flip_rows(walk, u, 1 - 2 * walk.inside[u], temperature, slack_fine)
    for u in flipped[:count]:
        sign = 1 - 2 * walk.inside[u]
        if change > allowed:
            _flip_rows(walk, u, -sign, temperature, slack_fine)
            continue
        walk.inside[u] = sign > 0
        walk.state[_WEIGHT] += sign * walk.weight[u]
        walk.state[_WORK] += 20 + walk.indptr[u + 1] - walk.indptr[u]
        for p in range(walk.indptr[u], walk.indptr[u + 1]):
            walk.around[np.uint32(walk.indices[p])] += sign * walk.reduced[u]
            walk.relief[np.uint32(walk.indices[p])] += sign * walk.hope[1, u]
    if walk.state[_WEIGHT] > walk.state[_BEST] and not walk.state[_BROKEN]:
        walk.state[_BEST] = walk.state[_WEIGHT]
        walk.state[_WORK] += len(walk.best) // 16
        for u in range(len(walk.best)):
            walk.best[u] = walk.inside[u]


@kernel
def _sweep(
    walk: _Walk, losses: Array, temperature: float, slack_fine: float, sweeps: int, work: int
) -> int:
    """Offer as many moves as there are vertices, `sweeps` times. Returns the sweeps left."""
    n, rows, random = len(walk.inside), walk.rows, walk.state[_RANDOM]
    walk.state[_WORK] = 0
    while sweeps and walk.state[_WORK] < work:
        sweeps -= 1
        for row in range(rows.priced):
            broken = walk.slack[row] < 0
            factor = _RISE if broken else 1.0 if walk.state[_BROKEN] else _FALL
            walk.firmness[row] = min(max(walk.firmness[row] * factor, _LEAST_FINE), _MOST_FINE)
            walk.fine[row] = _fine(walk, row, temperature, slack_fine)
        # A move may also end a clash.
        leeway = _CLASH_FINE * temperature * (rows.priced < len(rows.limit))
        for _ in range(n):
            random = random * 6364136223846793005 + 1442695040888963407
            v = np.int64((((random >> 20) & 0xFFFFF) * n) >> 20)
            loss = walk.reduced[v] if walk.inside[v] else walk.around[v] - walk.reduced[v]
            allowed = temperature * losses[(random >> 40) & 4095] - loss
            # Most moves lose more than they could save in the fines of v's own rows.
            saving = walk.hope[np.int64(walk.inside[v]), v] + walk.relief[v] + leeway
            for entry in range(rows.column_start[v], rows.column_start[v + 1]):
                if rows.column_row[entry] >= rows.priced:
                    break
                saving += walk.fine[rows.column_row[entry]]
            if allowed + saving >= 0:
                _try(walk, v, allowed, temperature, slack_fine)
        walk.state[_WORK] += (
            min(6 + n // _CACHED, 40) * n + rows.start[rows.priced] + 5 * rows.priced
        )
    walk.state[_RANDOM] = random
    return sweeps
