"""Finding cliques whose values add up to more than 1."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats, Ints
from ..graph.instance import Instance
from ..jit import Array, kernel
from ..rows.inequalities import Inequalities

#: A clique counts from this sum on: lower adds rows that hardly move the bound.
_VIOLATED = 1.01
#: No clique grows through a vertex of higher degree, so that hubs cannot make this quadratic.
_HUB = 5000
#: After this much work, no clique is grown from a vertex that is in one already.
_THOROUGH = 10**7


class Cliques(NamedTuple):
    """The i-th clique is `members[start[i]:start[i + 1]]`."""

    start: Ints
    members: Ints

    @classmethod
    def none(cls) -> "Cliques":
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32))

    @property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @property
    def rows(self) -> Inequalities:
        ones = np.ones(len(self.members), np.int64)
        return Inequalities(self.start, self.members * ones, ones, np.ones_like(self.sizes))

    def joined(self, other: "Cliques") -> "Cliques":
        start = np.concatenate([self.start, other.start[1:] + self.start[-1]])
        return Cliques(start, np.concatenate([self.members, other.members]))

    def scaled_down(self, x: Floats) -> Floats:
        """`x`, with each value divided by the highest sum above 1 among its cliques."""
        sums, divisor = np.add.reduceat(x[self.members], self.start[:-1]), np.ones(len(x))
        np.maximum.at(divisor, self.members, np.repeat(sums, self.sizes))
        return x / divisor

    def only(self, kept: Array) -> "Cliques":
        start = np.concatenate([[0], np.cumsum(self.sizes[kept])])
        return Cliques(start, self.members[np.repeat(kept, self.sizes)])


def violated_cliques(
    instance: Instance, x: Floats, rng: np.random.Generator
) -> tuple[Cliques, int]:
    """Distinct maximal cliques that `x` violates, and the work."""
    n, room = instance.n, 2 * len(instance.indices) + instance.n
    found = Cliques(np.zeros(n + 1, np.int64), np.empty(room, np.int32))
    preference = (x + 1e-3) * rng.uniform(1, 1.3, n)
    codes, hashes = rng.integers(0, 2**62, n), np.zeros(n, np.int64)
    scratch = tuple(np.zeros((3, n), np.int64))
    graph = (instance.indptr, instance.indices)
    count, work = _grow_all(graph, x, preference, (codes, hashes), found, scratch)
    distinct = np.zeros(count, bool)
    distinct[np.unique(hashes[:count], return_index=True)[1]] = True
    return Cliques(found.start[: count + 1], found.members[: found.start[count]]).only(
        distinct
    ), work


@kernel
def _grow_all(
    graph: tuple[Array, Array],
    x: Array,
    preference: Array,
    hashing: tuple[Array, Array],
    found: Cliques,
    scratch: tuple[Array, Array, Array],
) -> tuple[int, int]:
    """From each vertex with a value, grow a clique by the preferred candidate each time."""
    (indptr, indices), (codes, hashes), (mark, candidates, used) = graph, hashing, scratch
    count = work = stamp = 0
    for seed in range(len(x)):
        end, size = found.start[count], indptr[seed + 1] - indptr[seed]
        if x[seed] < _VIOLATED - 1 or end + size + 1 > len(found.members):
            continue
        if used[seed] and work > _THOROUGH:
            continue
        for i in range(size):
            candidates[i] = indices[indptr[seed] + i]
        found.members[end], total, code = seed, x[seed], codes[seed]
        end += 1
        while size:
            v, hope = candidates[0], total
            for u in candidates[:size]:
                v = u if preference[u] > preference[v] else v
                hope += x[u]
            if hope < _VIOLATED:
                break
            found.members[end], total, code = v, total + x[v], code ^ codes[v]
            end, stamp, kept = end + 1, stamp + 1, 0
            if indptr[v + 1] - indptr[v] > _HUB:
                break
            for u in indices[indptr[v] : indptr[v + 1]]:
                mark[u] = stamp
            for i in range(size):
                candidates[kept] = candidates[i]
                kept += mark[candidates[i]] == stamp
            work += 20 + 3 * size + indptr[v + 1] - indptr[v]
            size = kept
        if total >= _VIOLATED:
            found.start[count + 1], hashes[count] = end, code
            for u in found.members[found.start[count] : end]:
                used[u] = 1
            count += 1
    return count, work
