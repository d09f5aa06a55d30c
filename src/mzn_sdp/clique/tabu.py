"""Tabu search for a clique in a neighbourhood that is too hard to search through. It only proposes.

A move pushes a vertex into the clique, and drops the members that are not adjacent to it.
"""

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel

#: A dropped vertex stays out for this many moves, and for up to as many more by chance.
_TENURE = 7


class Tabu(NamedTuple):
    #: What the clique would gain by pushing each vertex in.
    gain: Array
    #: The move from which each vertex may be pushed again.
    barred_until: Array
    clique: Array
    #: The heaviest clique so far.
    best: Array

    @classmethod
    def for_size(cls, size: int) -> "Tabu":
        return cls(*np.zeros((4, size), np.int64))


@kernel
def tabu_search(
    t: Tabu, adjacent: Array, weight: Array, size: int, moves: int, to_beat: int
) -> int:
    """Among the first `size` vertices. The size of `t.best` if that beats `to_beat`, or else 0."""
    for u in range(size):
        t.gain[u], t.barred_until[u] = weight[u], 0
    members = total = found = 0
    random = size
    for move in range(moves):
        random = random * 6364136223846793005 + 1442695040888963407
        chance, pick, most = (random >> 33) & 0x3FFFFFFF, -1, -(2**62)
        u = chance % size  # Ties go to the first from here.
        for _ in range(size):
            u = u + 1 if u + 1 < size else 0
            if t.gain[u] > most and t.barred_until[u] <= move:
                pick, most = u, t.gain[u]
        if pick < 0:
            continue
        kept = 0
        for i in range(members):
            u = t.clique[i]
            if adjacent[pick, u >> 6] >> (u & 63) & 1:
                t.clique[kept] = u
                kept += 1
            else:
                t.barred_until[u] = move + _TENURE + (chance >> 16) % _TENURE
                _add_gain(t.gain, adjacent[u], size, weight[u])
        t.clique[kept], t.barred_until[pick] = pick, moves
        _add_gain(t.gain, adjacent[pick], size, -weight[pick])
        members, total = kept + 1, total + most
        if total > to_beat:
            to_beat, found = total, members
            for i in range(members):
                t.best[i] = t.clique[i]
    return found


@kernel
def _add_gain(gain: Array, neighbours: Array, size: int, amount: int) -> None:
    """Add to the gain of all vertices but the `neighbours`."""
    for u in range(size):
        gain[u] += amount * (~neighbours[u >> 6] >> (u & 63) & 1)
