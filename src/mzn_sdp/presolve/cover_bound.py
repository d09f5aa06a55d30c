"""A first bound, in about linear time. As with `greedy_set`, compiling it is up to the caller."""

from typing import Any

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..heuristics.greedy import Compiler

#: The most cliques through one vertex: more tighten the bound, but a hub must take linear time.
_CLIQUES_PER_VERTEX = 32
#: A vertex of higher degree ends its clique, so that its long list is never scanned.
_HUB = 2000
#: After about this many steps, each vertex is paid off by one clique, which is quicker and looser.
_THOROUGH = 10**7


def cover_shares(instance: Instance, compiler: Compiler = lambda f: f) -> Ints:
    """What each vertex pays for a greedy cover of the weights by cliques. The sum is a bound.

    Each clique takes the same amount off the weight of all its members until no weight is left.
    A stable set meets a clique once at most, so it weighs at most the sum of the amounts.
    """
    left = np.maximum(instance.weight, 0)
    shares, joined, members = np.zeros((3, instance.n), np.int64)
    order = np.argsort(instance.degree, kind="stable")
    compiler(_cover)(instance.indptr, instance.indices, order, left, shares, joined, members)
    return shares


def _cover(
    indptr: Any, indices: Any, order: Any, left: Any, shares: Any, joined: Any, members: Any
) -> None:
    steps = 0
    for v in order:
        for _ in range(_CLIQUES_PER_VERTEX):
            size, amount = 0, left[v]
            if amount == 0:
                break
            for u in indices[indptr[v] : indptr[v + 1]]:
                if left[u] > 0 and joined[u] == size:  # u is adjacent to all members so far.
                    members[size] = u
                    size += 1
                    steps += indptr[u + 1] - indptr[u]
                    amount = min(amount, left[u]) if steps < _THOROUGH + len(indices) else amount
                    if indptr[u + 1] - indptr[u] > _HUB:
                        size = -size  # The sign marks that the last member is a hub.
                        break
                    for other in indices[indptr[u] : indptr[u + 1]]:
                        joined[other] += 1
            for i in range(abs(size)):
                u = members[i]
                left[u] = max(left[u] - amount, 0)
                if i < -size - 1 or size > 0:
                    for other in indices[indptr[u] : indptr[u + 1]]:
                        joined[other] = 0
            left[v] -= amount
            shares[v] += amount
        shares[v] += left[v]
        left[v] = 0
