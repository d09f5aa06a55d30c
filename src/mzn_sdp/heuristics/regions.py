"""Regions of a set to let go, for an exact search of what then fits. Each costs only its size."""

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel

#: Regions pay where a set has at least this many vertices, so that its parts vary on their own.
REGIONS_FROM = 55
#: The vertices of a region at first, and at the least.
_FIRST_SIZE, _LEAST_SIZE = 120.0, 30.0
#: The size grows by the first factor after a region that was searched to its end, and shrinks by
#: the second after another. Their ratio sets how many are finished.
_GROWTH, _SHRINKAGE = 1.03, 0.93
#: The candidates for each next vertex: more keep a region compact, fewer vary it.
_DRAWS = 4


class Regions:
    def __init__(self, instance: Instance, seed: int) -> None:
        self._graph, self._rng = (instance.indptr, instance.indices), np.random.default_rng(seed)
        self._scratch = tuple(np.zeros((3, instance.n), np.int64))
        self._size = _FIRST_SIZE

    def draw(self, inside: Array) -> Ints:
        """Some vertices that have no neighbour in the set `inside`, except among themselves."""
        seed, random = self._rng.integers(len(inside)), self._rng.integers(2**62)
        count = _grow(self._graph, inside, (seed, int(self._size), random), self._scratch)
        # A hub in the set lets all its neighbours in. Each vertex comes after those that kept it
        # out, so the first ones are a region too.
        return self._scratch[0][: min(count, 2 * int(self._size))].copy()

    def adapt(self, finished: bool) -> None:
        size = self._size * (_GROWTH if finished else _SHRINKAGE)
        self._size = min(max(size, _LEAST_SIZE), len(self._scratch[0]))


@kernel
def _grow(
    graph: tuple[Array, Array],
    inside: Array,
    request: tuple[int, int, int],
    scratch: tuple[Array, Array, Array],
) -> int:
    """Let in near vertices that few of the set keep out, until there are about `size`.

    `blockers` is 1 more than their number for a vertex that was seen, or -1 once it was let go.
    """
    (indptr, indices), (wanted, size, random), (region, seen, blockers) = graph, request, scratch
    count = sighted = passed = 0
    while count < size:
        for p in range(indptr[wanted], indptr[wanted + 1] + 1):
            v = indices[p] if p < indptr[wanted + 1] else wanted
            if not inside[v] or blockers[v] < 0:
                continue
            blockers[v], region[count] = -1, v
            count += 1
            for u in indices[indptr[v] : indptr[v + 1]]:
                if blockers[u] == 0:
                    blockers[u], seen[sighted] = 1, u
                    sighted += 1
                    for other in indices[indptr[u] : indptr[u + 1]]:
                        blockers[u] += inside[other]
                blockers[u] -= 1
                if blockers[u] == 1:
                    region[count] = u
                    count += 1
        wanted = -1
        for _ in range(_DRAWS):
            while passed < sighted and blockers[seen[passed]] == 1:
                passed += 1
            if passed < sighted:
                random = random * 6364136223846793005 + 1442695040888963407
                u = seen[passed + (random >> 33 & 0x3FFFFFFF) % (sighted - passed)]
                u = u if blockers[u] > 1 else seen[passed]
                wanted = u if wanted < 0 or blockers[u] < blockers[wanted] else wanted
        if wanted < 0:
            break
    for v in seen[:sighted]:
        blockers[v] = 0
    for v in region[:count]:
        blockers[v] = 0
    return count
