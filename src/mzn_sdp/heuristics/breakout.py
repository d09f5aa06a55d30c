"""Local search among sets that are heavier than the best one but not yet stable.

An edge within the set is a conflict. Each step adds the vertices whose conflicts cost least, and
drops an end of a random conflict. Conflicts that stay grow dearer, which fills in a local optimum.
This follows NuMVC (Cai, Su, Luo and Sattar 2013). It finds hidden sets that annealing misses.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..graph.twins import twin_entries
from ..jit import Array, inlined, kernel
from ..jit.primitives import get, put

#: The work of one call.
_CALL = 2_000_000
#: Once the mean price is this many times the number of vertices, prices shrink to the second.
_DEAREST, _KEPT = 0.5, 0.3
#: A vertex number fits in this many bits, so that one minimum finds the oldest and names it.
_NAME_BITS = 24
# Entries of `_Walk.state`.
_WEIGHT, _BEST, _RANDOM, _CONFLICTS, _STEP, _PRICES, _DROPPED = range(7)


class _Walk(NamedTuple):
    indptr: Array
    indices: Array
    #: For each entry of `indices`, the price of its edge and the entry of the same edge backwards.
    price: Array
    twin: Array
    weight: Array
    inside: Array
    #: The price of the edges from each vertex into the set.
    cost: Array
    #: What a unit of cost counts for: less for a heavy vertex, and infinite for one in the set.
    rate: Array
    moved: Array
    #: For a vertex in the set, whether a neighbour has moved since it came in.
    disturbed: Array
    #: The first entries are those of the conflicts, and `place` says where each is.
    conflicts: Array
    place: Array
    best: Array
    state: Array


class Breakout:
    """`best` is the heaviest stable set seen. Weights must be positive."""

    def __init__(self, instance: Instance, start: Ints, seed: int) -> None:
        n, entries = instance.n, len(instance.indices)
        inside, disturbed, best = np.zeros((3, n), np.bool_)
        state = np.zeros(_DROPPED + 1, np.int64)
        state[_RANDOM], state[_DROPPED] = np.random.default_rng(seed).integers(1, 2**62), -1
        self._walk = _Walk(
            instance.indptr,
            instance.indices,
            np.ones(entries, np.int32),
            twin_entries(instance).astype(np.int32),
            instance.weight,
            inside,
            np.zeros(n, np.int32),
            (1 / instance.weight).astype(np.float32),
            np.zeros(n, np.int64),
            disturbed,
            np.zeros(entries, np.int32),
            np.zeros(entries, np.int32),
            best,
            state,
        )
        self._start = start.astype(np.int64)

    @property
    def weight(self) -> int:
        return int(self._walk.state[_BEST])

    @property
    def best(self) -> Ints:
        return np.flatnonzero(self._walk.best)

    def advance(self, to_beat: int) -> int:
        """Search for a few milliseconds, and return the work done."""
        start, self._start = self._start, self._start[:0]
        return int(_search(self._walk, start, to_beat, _CALL)) + _CALL // 50


@inlined
def _move(w: _Walk, v: int, sign: int) -> int:
    """Add v to the set with the sign 1, or drop it with -1. Returns the work done."""
    w.inside[v], w.moved[v] = sign > 0, w.state[_STEP]
    w.rate[v] = np.inf if sign > 0 else 1 / w.weight[v]
    w.state[_WEIGHT] += sign * w.weight[v]
    for p in range(w.indptr[v], w.indptr[v + 1]):
        u = get(w.indices, p)
        put(w.cost, u, get(w.cost, u) + np.int32(sign) * get(w.price, p))
        if w.inside[np.uint32(u)]:
            w.disturbed[u], edge = True, min(p, w.twin[p])
            if sign > 0:
                w.conflicts[w.state[_CONFLICTS]], w.place[edge] = edge, w.state[_CONFLICTS]
            else:
                last = w.conflicts[w.state[_CONFLICTS] - 1]
                w.conflicts[w.place[edge]], w.place[last] = last, w.place[edge]
            w.state[_CONFLICTS] += sign
    w.disturbed[v] = False
    return 30 + w.indptr[v + 1] - w.indptr[v]


@inlined
def _key(w: _Walk, v: int) -> np.int32:
    """The bits of a positive float, which sort as it does and let the loops be vectorised."""
    return np.float32(np.float32(get(w.cost, v) + 1) * get(w.rate, v)).view(np.int32)


@inlined
def _cheapest(w: _Walk) -> int:
    """The vertex outside that costs least for its weight, and on a tie has rested longest."""
    least, oldest = np.int32(2**31 - 1), 2**62
    for v in range(len(w.cost)):
        least = min(least, _key(w, v))
    for v in range(len(w.cost)):
        oldest = min(oldest, get(w.moved, v) << _NAME_BITS | v if _key(w, v) == least else 2**62)
    return oldest & (1 << _NAME_BITS) - 1


@kernel
def _forget(w: _Walk) -> None:
    w.state[_PRICES] = 0
    for v in range(len(w.cost)):
        w.cost[v] = 0
        for p in range(w.indptr[v], w.indptr[v + 1]):
            w.price[p] = 1 + int(_KEPT * w.price[p])
            w.cost[v] += w.price[p] * w.inside[w.indices[p]]
            w.state[_PRICES] += w.price[p]


@inlined
def _add(w: _Walk, to_beat: int) -> int:
    """Add cheap vertices until the set can lose one and still be heavy enough, or is stable.

    The vertex that was dropped last has to wait.
    """
    resting, work = w.state[_DROPPED], 0
    if resting >= 0:
        w.rate[resting] = np.inf
    while True:
        v = _cheapest(w)
        if w.rate[v] == np.inf:
            break
        work += len(w.cost) // 3 + _move(w, v, 1)
        if w.state[_WEIGHT] > to_beat + w.weight[v] or w.state[_CONFLICTS] == 0:
            break
    if resting >= 0:
        w.rate[resting], w.state[_DROPPED] = 1 / w.weight[resting], -1
    return work


@inlined
def _drop(w: _Walk, to_beat: int) -> int:
    """Drop the dearer end of random conflicts, while the set has weight to spare."""
    state, work = w.state, 0
    while state[_CONFLICTS] > 0:
        state[_RANDOM] = state[_RANDOM] * 6364136223846793005 + 1442695040888963407
        edge = w.conflicts[(state[_RANDOM] >> 33 & 0x7FFFFFFF) * state[_CONFLICTS] >> 31]
        u, v = np.int64(w.indices[edge]), np.int64(w.indices[w.twin[edge]])
        first, second = w.cost[u] / w.weight[u], w.cost[v] / w.weight[v]
        dearer = first > second or (first == second and w.moved[u] < w.moved[v])
        if w.disturbed[u] != w.disturbed[v]:
            dearer = w.disturbed[u]
        state[_DROPPED] = u if dearer else v
        work += _move(w, state[_DROPPED], -1)
        if state[_WEIGHT] <= to_beat + w.weight[state[_DROPPED]]:
            break
    return work


@kernel
def _search(w: _Walk, start: Array, to_beat: int, most: int) -> int:
    """Step until a stable set beats `to_beat`, or the work is done. Returns the work."""
    state, work = w.state, 0
    for v in start:
        _move(w, v, 1)
    while work < most:
        if state[_CONFLICTS] == 0 and state[_WEIGHT] > state[_BEST]:
            state[_BEST] = state[_WEIGHT]
            for v in range(len(w.best)):
                w.best[v] = w.inside[v]
            if state[_BEST] > to_beat:
                break
        state[_STEP] += 1
        work += 100 + _add(w, to_beat) + _drop(w, to_beat)
        for edge in w.conflicts[: state[_CONFLICTS]]:
            for p in (edge, w.twin[edge]):
                w.price[p] += 1
                w.cost[w.indices[p]] += 1
        state[_PRICES] += 2 * state[_CONFLICTS]
        if state[_PRICES] > _DEAREST * len(w.cost) * len(w.price):
            _forget(w)
    return work
