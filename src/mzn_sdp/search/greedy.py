"""A first set and a first bound, in about linear time.

Both functions are plain Python that Numba can compile. A run starts with the plain ones, so it has
an answer even while the kernels are being compiled.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..graph import Ints
from ..instance import Instance

#: Wraps a function of this module: the identity, or `jit.kernel`.
Compiler = Callable[[Callable[..., Any]], Callable[..., Any]]


def promising_order(instance: Instance) -> Ints:
    """The vertices by falling weight for each vertex that they use up."""
    return np.argsort(-instance.weight / (instance.degree + 1), kind="stable")


def greedy_set(instance: Instance, order: Ints, compiler: Compiler = lambda f: f) -> Ints:
    """Take each vertex of positive weight in turn, unless a neighbour was taken."""
    allowed = instance.weight > 0
    compiler(_take_in_turn)(instance.indptr, instance.indices, order.astype(np.int64), allowed)
    return order[allowed[order]]


def _take_in_turn(indptr: Any, indices: Any, order: Any, allowed: Any) -> None:
    for v in order:
        if allowed[v]:
            for u in indices[indptr[v] : indptr[v + 1]]:
                allowed[u] = False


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
    for v in order:
        for _ in range(32):  # Few cliques through one vertex, so that a hub takes linear time.
            size, amount = 0, left[v]
            if amount == 0:
                break
            for u in indices[indptr[v] : indptr[v + 1]]:
                if left[u] > 0 and joined[u] == size:  # u is adjacent to all members so far.
                    members[size] = u
                    size += 1
                    amount = min(amount, left[u])
                    if indptr[u + 1] - indptr[u] > 2000:
                        size = -size  # A hub ends the clique, and its list is not scanned.
                        break
                    for other in indices[indptr[u] : indptr[u + 1]]:
                        joined[other] += 1
            for i in range(abs(size)):
                u = members[i]
                left[u] -= amount
                if i < -size - 1 or size > 0:
                    for other in indices[indptr[u] : indptr[u + 1]]:
                        joined[other] = 0
            left[v] -= amount
            shares[v] += amount
        shares[v] += left[v]
        left[v] = 0
