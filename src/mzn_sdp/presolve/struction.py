"""Rules from the stable sets among a vertex's neighbours that outweigh it: its *rivals*.

Some best set holds the vertex, or meets its neighbours in exactly one rival. Otherwise the vertex
could replace the neighbours at no loss.
"""

from typing import NamedTuple

import numpy as np

from ..jit import Array, kernel
from ..jit.primitives import lowest_bit
from .changing import (
    HUB,
    SPARE,
    STAMP,
    WORK,
    ChangingGraph,
    add_weight,
    has_room,
    join,
    make_vertex,
    record,
    remove,
    reserve,
    settle,
    tidy_and_mark,
)

#: A set of neighbours is one word.
MAX_DEGREE = 62
#: The most rivals that are listed, and the most steps for that: more seldom shrink a graph.
MAX_RIVALS, _MAX_STEPS = 128, 1000


class Rivals(NamedTuple):
    """The i-th neighbour is `vertex[i]`, and a set of neighbours has bit i for it."""

    vertex: Array
    adjacent: Array
    members: Array
    weight: Array
    #: The vertex that stands for each rival after a struction.
    heir: Array
    #: For each depth of the listing: the set, its weight, what may still join, and its weight.
    stack: Array
    #: For each vertex of the graph, the neighbours that it is adjacent to, and a list of those.
    touches: Array
    outside: Array

    @classmethod
    def create(cls, vertices: int) -> "Rivals":
        vertex, adjacent = np.zeros((2, MAX_DEGREE), np.int64)
        members, weight, heir = np.zeros((3, MAX_RIVALS), np.int64)
        touches, outside = np.zeros((2, vertices), np.int64)
        stack = np.zeros((MAX_DEGREE + 1, 4), np.int64)
        return cls(vertex, adjacent, members, weight, heir, stack, touches, outside)


@kernel
def list_rivals(g: ChangingGraph, r: Rivals, v: int, degree: int) -> int:
    """The number of rivals, or -1 if there are too many. `r.vertex` has the marked neighbours."""
    stack, around, hubs = r.stack, 0, 0
    for i in range(degree):
        r.touches[r.vertex[i]], r.adjacent[i] = 1 << i, 0
        around += g.weight[r.vertex[i]]
    for i in range(degree):
        u = r.vertex[i]
        if g.length[u] > HUB:  # Its edges are seen from their other ends.
            hubs += 1
            continue
        g.count[WORK] += g.length[u]
        for p in range(g.start[u], g.start[u] + g.length[u]):
            if g.mark[g.pool[p]] == g.count[STAMP]:
                r.adjacent[i] |= r.touches[g.pool[p]]
                r.adjacent[lowest_bit(r.touches[g.pool[p]])] |= 1 << i
    for i in range(degree):
        r.touches[r.vertex[i]] = 0
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, 0, (1 << degree) - 1, around
    depth = found = steps = 0
    while depth >= 0:
        if stack[depth, 2] == 0 or stack[depth, 1] + stack[depth, 3] <= g.weight[v]:
            depth -= 1
            continue
        steps += 1
        g.count[WORK] += 4
        if steps > _MAX_STEPS or found == MAX_RIVALS or hubs > 1:
            return -1
        i = lowest_bit(stack[depth, 2])
        stack[depth, 2] ^= 1 << i
        stack[depth, 3] -= g.weight[r.vertex[i]]
        members, weight = stack[depth, 0] | 1 << i, stack[depth, 1] + g.weight[r.vertex[i]]
        if weight > g.weight[v]:
            r.members[found], r.weight[found] = members, weight
            found += 1
        word = left = stack[depth, 2] & ~r.adjacent[i]
        depth += 1
        stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = (
            members,
            weight,
            left,
            0,
        )
        while word:
            stack[depth, 3] += g.weight[r.vertex[lowest_bit(word)]]
            word &= word - 1
    return found


@kernel
def drop_outweighed(g: ChangingGraph, r: Rivals, degree: int, rivals: int) -> bool:
    """Drop the neighbours that are in no rival."""
    idle = (1 << degree) - 1
    for k in range(rivals):
        idle &= ~r.members[k]
    for i in range(degree):
        if idle >> i & 1:
            remove(g, r.vertex[i])
    return idle != 0


@kernel
def is_fold(r: Rivals, degree: int, rivals: int) -> bool:
    """Whether the struction only shifts weight within a clique, or shortens a path."""
    larger = 0
    for k in range(rivals):
        larger |= r.members[k] & (r.members[k] - 1)
    return larger == 0 or (degree == 2 and rivals <= 2)


@kernel
def _gather_outside(g: ChangingGraph, r: Rivals, v: int, degree: int, shared: int) -> int:
    """List the vertices two steps from v by way of the neighbours `shared`, and count them."""
    size = 0
    for i in range(degree):
        if shared >> i & 1:
            u = r.vertex[i]
            g.count[WORK] += g.length[u]
            for p in range(g.start[u], g.start[u] + g.length[u]):
                other = g.pool[p]
                if g.alive[other] and other != v and g.mark[other] != g.count[STAMP]:
                    r.outside[size] = other
                    size += r.touches[other] == 0
                    r.touches[other] |= 1 << i
    return size


@kernel
def _weights_fit(g: ChangingGraph, r: Rivals, v: int, degree: int, rivals: int) -> bool:
    """A neighbour's weight is copied into each rival that holds it, so the total can grow."""
    spare = g.count[SPARE] + g.weight[v]
    for i in range(degree):
        spare += g.weight[r.vertex[i]]
    for k in range(rivals):
        spare -= r.weight[k] - g.weight[v]
        if spare < 0:
            return False
    return True


@kernel
def struct(g: ChangingGraph, r: Rivals, v: int, degree: int, rivals: int) -> bool:
    """Replace v and its neighbours by a clique with one vertex for each rival.

    That vertex has the other neighbours of the rival's members, and weighs what the rival has above
    v. This is the extended weighted struction of Gellner, Lamm, Schulz, Strash and Zaválnij (2021).
    A rival of one member keeps its vertex, so that a hub's list is never copied.
    """
    if not _weights_fit(g, r, v, degree, rivals):
        return False
    shared = single = rows = entries = 0
    for k in range(rivals):
        alone = r.members[k] & (r.members[k] - 1) == 0
        single |= r.members[k] * alone
        shared |= r.members[k] * (not alone)
        rows += degree * (not alone)
    for i in range(degree):
        length = g.length[r.vertex[i]]
        if shared >> i & 1 and length > HUB:
            return False
        entries += length * (shared != 0)
    tidy_and_mark(g, v)
    size = _gather_outside(g, r, v, degree, shared)
    for j in range(size):
        entries += g.length[r.outside[j]] + 2 * rivals
    fits = has_room(g, rivals, 2 * (entries + 2 * rivals * rivals) * (shared != 0), rows)
    if fits:
        settle(g, v)
        for i in range(degree):
            if not single >> i & 1:
                remove(g, r.vertex[i])
        _make_heirs(g, r, v, rivals, size, shared != 0)
    for j in range(size):
        r.touches[r.outside[j]] = 0
    return fits


@kernel
def _make_heirs(g: ChangingGraph, r: Rivals, v: int, rivals: int, size: int, growing: bool) -> None:
    """Give each rival its vertex, and join those to each other and to the `size` outside.

    Unless `growing`, each rival has one member. Those are adjacent, or two would make a rival too.
    """
    for j in range(size):
        more = 0
        for k in range(rivals):
            more += r.members[k] & r.touches[r.outside[j]] != 0
        reserve(g, r.outside[j], more)
    for k in range(rivals):
        members = word = r.members[k]
        heir = first = r.vertex[lowest_bit(members)]
        if members & (members - 1):
            heir, more = make_vertex(g, r.weight[k] - g.weight[v], g.origin[first]), rivals
            while word:
                record(g, heir, r.vertex[lowest_bit(word)])
                word &= word - 1
            for j in range(size):
                more += members & r.touches[r.outside[j]] != 0
            reserve(g, heir, more)
            for j in range(size):
                if members & r.touches[r.outside[j]]:
                    join(g, heir, r.outside[j])
        elif growing:
            reserve(g, heir, rivals)
        r.heir[k] = heir
        for j in range(k):
            other = r.members[j]
            kept = members & (members - 1) == 0 and other & (other - 1) == 0
            if not (kept and r.adjacent[lowest_bit(members)] & other):
                join(g, heir, r.heir[j])
        g.count[WORK] += 3 * size + k
    for k in range(rivals):  # This also wakes the new vertices.
        kept = r.members[k] & (r.members[k] - 1) == 0
        add_weight(g, r.heir[k], -g.weight[v] * kept)
