"""The reduction rules that take, drop or merge vertices. Each docstring says why it is valid."""

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel
from .changing import HUB, STAMP, WORK, ChangingGraph, add_weight, record, remove, settle

#: The most vertices that one test of confinement assumes: more seldom end in a contradiction.
_MAX_ASSUMED = 12


class Confinement(NamedTuple):
    """The weight of each vertex's assumed neighbours, -1 if it is assumed, and those not at 0."""

    against: Array
    touched: Array

    @classmethod
    def create(cls, vertices: int) -> "Confinement":
        return cls(*np.zeros((2, vertices), np.int64))


@kernel
def take(g: ChangingGraph, v: int) -> None:
    settle(g, v)
    for p in range(g.start[v], g.start[v] + g.length[v]):
        remove(g, np.int64(g.pool[p]))


@kernel
def take_heavy(g: ChangingGraph, v: int) -> bool:
    """A vertex that weighs as much as all its neighbours together can replace them in any set."""
    around = 0
    for p in range(g.start[v], g.start[v] + g.length[v]):
        around += g.weight[g.pool[p]] * g.alive[g.pool[p]]
    if around > g.weight[v]:
        return False
    take(g, v)
    return True


@kernel
def merge_twin(g: ChangingGraph, v: int, degree: int) -> bool:
    """A maximal set holds both or neither of two vertices with the same neighbours.

    Those of v are marked, and a twin is in the list of each, so the shortest list is enough.
    """
    shortest = -1
    for p in range(g.start[v], g.start[v] + g.length[v]):
        u = g.pool[p]
        if g.alive[u] and (shortest < 0 or g.length[u] < g.length[shortest]):
            shortest = u
    if shortest < 0 or g.length[shortest] > HUB:
        return False
    for p in range(g.start[shortest], g.start[shortest] + g.length[shortest]):
        u, shared = np.int64(g.pool[p]), 0
        if u == v or not g.alive[u]:
            continue
        for q in range(g.start[u], g.start[u] + g.length[u]):
            g.count[WORK] += 1
            if g.mark[g.pool[q]] == g.count[STAMP]:
                shared += 1
            elif g.alive[g.pool[q]]:
                shared = -1
                break
        if shared == degree:
            record(g, v, u)
            remove(g, u)
            add_weight(g, v, g.weight[u])
            return True
    return False


@kernel
def _assume(g: ChangingGraph, c: Confinement, v: int, size: int) -> int:
    c.against[v], c.touched[size] = -1, v
    size += 1
    g.count[WORK] += g.length[v]
    for p in range(g.start[v], g.start[v] + g.length[v]):
        u = g.pool[p]
        if g.alive[u]:
            if c.against[u] == 0:
                c.touched[size] = u
                size += 1
            c.against[u] += g.weight[v]
    return size


@kernel
def _needed_beside(g: ChangingGraph, c: Confinement, u: int) -> int:
    """What keeps u from replacing its neighbours in a set that holds the assumed vertices.

    That is a vertex which the set must hold for it, or -1 if nothing can, or -2 if several can.
    """
    spare = g.weight[u] - c.against[u]
    if c.against[u] < 0 or spare < 0 or g.length[u] > HUB:
        return -2
    total, heaviest, most = 0, -1, 0
    for p in range(g.start[u], g.start[u] + g.length[u]):
        other = g.pool[p]
        if g.alive[other] and c.against[other] == 0:
            total += g.weight[other]
            if g.weight[other] > most:
                heaviest, most = other, g.weight[other]
            if total - most > spare:
                g.count[WORK] += p - g.start[u]
                return -2
    g.count[WORK] += g.length[u]
    return -1 if total <= spare else heaviest


@kernel
def drop_unconfined(g: ChangingGraph, c: Confinement, v: int) -> bool:
    """Assume that every best set holds v, and drop v if that leads to a contradiction.

    No neighbour of the assumed vertices may then replace its own neighbours at no loss. That can
    force further vertices, which are assumed too (Xiao, Huang, Zhou and Ding 2021). With none
    forced, this is the rule of domination.
    """
    size, needed = _assume(g, c, v, np.int64(0)), -2
    for _ in range(_MAX_ASSUMED):
        needed = -2
        for i in range(size):
            found = _needed_beside(g, c, c.touched[i])
            if found == -1 or (found >= 0 and needed < 0):
                needed = found
            if found == -1:
                break
        if needed < 0 or g.length[needed] > HUB:
            break
        size = _assume(g, c, needed, size)
    for i in range(size):
        c.against[c.touched[i]] = 0
    if needed == -1:
        remove(g, v)
    return needed == -1
