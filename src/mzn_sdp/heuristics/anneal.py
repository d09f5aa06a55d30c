"""Local search: simulated annealing on the move "take a vertex, drop its neighbours"."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel

#: Quantiles of the exponential distribution: a loss is accepted up to the temperature times one.
LOSSES = -np.log((np.arange(4096) + 0.5) / 4096)
#: The most work in one call of the kernel: longer calls cost less in Python, but delay a stop.
_CALL = 5_000_000
#: Temperatures in one cooling: more make it smoother, and the shortest cooling longer.
_STEPS = 24
#: From this many vertices on, a cooling takes long, and the best set is its last.
_LARGE = 5000
#: The range of a cooling's first temperature, in typical weights: hotter forgets more of the set.
_HOTTEST = 0.22, 0.42
#: The range of its last temperature, as a share of the first: colder spends time on a frozen set.
_COLDEST, _COLDEST_IF_LARGE = (0.35, 0.65), 0.3
#: Sets of a few heavy vertices need more heat, so this share of coolings is this much hotter.
_HOT_SHARE, _HOT_FACTOR = 0.2, 3
#: Each cooling is this much longer than the last: slower ones end better, faster ones try more.
_SLOWDOWN, _SLOWDOWN_IF_LARGE = 1.2, 3
#: The temperatures of `polish`, and its sweeps at each: low enough to stay near the given set.
_POLISH, _POLISH_SWEEPS = (0.08, 0.04, 0.0), 6
#: Taken off each allowed loss, so that only some moves that lose nothing pass: all would cycle.
_SHIFT = 0.3


class _Walk(NamedTuple):
    indptr: Array
    indices: Array
    weight: Array
    inside: Array
    #: The weight lost by taking a vertex: that of its neighbours in the set, less its own.
    loss: Array
    best: Array
    #: The set's weight, the best set's weight, and the state of the random numbers.
    state: Array


class Annealer:
    """Cools again and again, each time more slowly. `best` is the heaviest set seen."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._rng = np.random.default_rng(seed)
        inside, best = np.zeros((2, instance.n), np.bool_)
        state = np.array([0, 0, self._rng.integers(1, 2**62)])
        arrays = (instance.indptr, instance.indices, instance.weight)
        self._walk = _Walk(*arrays, inside, -instance.weight, best, state)
        self._sweeps = 2.0
        self._schedule: list[tuple[float, int]] = []
        self._sweep_cost = 2 * instance.n + len(instance.indices)

    @property
    def weight(self) -> int:
        return int(self._walk.state[1])

    @property
    def best(self) -> Ints:
        return np.flatnonzero(self._walk.best)

    def polish(self, vertices: Ints) -> None:
        """Go to this stable set, and search near it at a low temperature."""
        _move_to(self._walk, vertices.astype(np.int64))
        unit = self._typical_weight()
        for temperature in _POLISH:
            _sweep(self._walk, LOSSES, temperature * unit, _POLISH_SWEEPS)

    def advance(self) -> int:
        """Anneal for a few milliseconds, and return the work done."""
        done = 0
        while done < _CALL // 4:
            if not self._schedule:
                self._plan()
            temperature, sweeps = self._schedule.pop()
            now = min(sweeps, max(1, _CALL // self._sweep_cost))
            if now < sweeps:
                self._schedule.append((temperature, sweeps - now))
            work = int(_sweep(self._walk, LOSSES, temperature, now))
            self._sweep_cost = work // now + 1
            done += work + 2000
        return done

    def _typical_weight(self) -> float:
        return self.weight / max(int(self._walk.best.sum()), 1)

    def _plan(self) -> None:
        """The next cooling, last step first. Its range varies, as graphs freeze differently."""
        large = self._instance.n >= _LARGE
        hottest = self._typical_weight() * self._rng.uniform(*_HOTTEST)
        coldest = hottest * (_COLDEST_IF_LARGE if large else self._rng.uniform(*_COLDEST))
        if not large and self._rng.random() < _HOT_SHARE:
            hottest *= _HOT_FACTOR
        sweeps = int(self._sweeps)
        self._schedule = [(0.0, 3), (coldest / 3, sweeps), (coldest / 1.5, sweeps)]
        self._schedule += [(float(t), sweeps) for t in np.geomspace(coldest, hottest, _STEPS)]
        self._sweeps *= _SLOWDOWN_IF_LARGE if large else _SLOWDOWN


@kernel
def _take(walk: _Walk, v: int) -> int:
    """Put v in the set and its neighbours out. Returns the work done."""
    indptr, indices, loss = walk.indptr, walk.indices, walk.loss
    walk.state[0] -= loss[v]
    walk.inside[v] = True
    work = indptr[v + 1] - indptr[v]
    for p in range(indptr[v], indptr[v + 1]):
        u = np.uint32(indices[p])
        loss[u] += walk.weight[v]
        if walk.inside[u]:
            walk.inside[u] = False
            work += indptr[u + 1] - indptr[u]
            for q in range(indptr[u], indptr[u + 1]):
                loss[np.uint32(indices[q])] -= walk.weight[u]
    return work


@kernel
def _remember(walk: _Walk) -> None:
    if walk.state[0] > walk.state[1]:
        walk.state[1] = walk.state[0]
        for v in range(len(walk.best)):
            walk.best[v] = walk.inside[v]


@kernel
def _move_to(walk: _Walk, vertices: Array) -> None:
    for v in vertices:
        if not walk.inside[v]:
            _take(walk, v)
    _remember(walk)


@kernel
def _sweep(walk: _Walk, losses: Array, temperature: float, sweeps: int) -> int:
    """Offer as many vertices as there are, `sweeps` times over. Returns the work done."""
    n, loss, inside = len(walk.loss), walk.loss, walk.inside
    random, work = walk.state[2], 0
    for _ in range(sweeps):
        for turn in range(n):
            random = random * 6364136223846793005 + 1442695040888963407
            # A fixed order favours late vertices, but a large graph needs it for the cache's sake.
            v = np.uint32((((random >> 20) & 0xFFFFF) * n) >> 20 if n < _LARGE else turn)
            allowed = temperature * (losses[(random >> 40) & 4095] - _SHIFT)
            if (loss[v] <= max(allowed, -0.5)) & (not inside[v]):
                work += 60 + _take(walk, np.int64(v))
                if n < _LARGE and walk.state[0] > walk.state[1]:
                    _remember(walk)
        _remember(walk)
        work += 2 * n
    walk.state[2] = random
    return work
