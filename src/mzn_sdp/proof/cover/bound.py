"""The bound at one node: a cover by cliques, and propagation over them.

Each clique takes the same amount off the weight of its members, and a stable set meets a clique
once at most. So the vertices that are paid off within a budget cannot weigh more than that.

Propagation pays off more. Taking a vertex may leave one member in a clique, taking that member may
leave one in another, and so on until a clique is empty. A stable set with the vertex then misses
one clique of this *conflict*. So the vertex can be paid an amount that each of them sets aside for
it. Adjacent vertices can share what is set aside, as a set holds one of them at most.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Array, inlined
from ...jit.primitives import get, lowest_bit, nearly_missed, put
from ...jit.registers import BLOCK

#: Propagation ends once it has failed on this many vertices: more save few branches for their cost.
_FAILURES = 3


class Bitgraph(NamedTuple):
    """The neighbours of v are the bits of `adjacent[v * words:(v + 1) * words]`."""

    adjacent: Array
    weight: Array
    words: int
    #: Whether all weights are 1. Amounts are then not kept.
    unit: bool


class Amounts(NamedTuple):
    """What each clique has left, and for each block of cliques, the bits of those that have any."""

    amount: Array
    some: Array


class Cover(NamedTuple):
    """Scratch space."""

    #: As `nearly_missed` takes them.
    cliques: Array
    #: What is not paid yet of each vertex's weight.
    left: Array
    #: The amounts after all payments, before those to the present group of adjacent vertices, and
    #: after those to the present vertex.
    lasting: Amounts
    offered: Amounts
    trial: Amounts
    #: The vertices that are not given up on, and those that can still join the group.
    kept: Array
    group: Array
    #: The vertices that a propagation still allows, and the cliques that it has not met.
    allowed: Array
    unmet: Array
    #: For each step of a propagation, its clique and the vertices that it ruled out.
    reason: Array
    ruled_out: Array
    #: The members of a conflict's cliques, and those cliques.
    needed: Array
    conflict: Array

    @classmethod
    def create(cls, n: int) -> "Cover":
        """There are at most n cliques, as each pays off a vertex or ends the budget."""
        most, words = (n // BLOCK + 1) * BLOCK, n // 64 + 1
        sizes = {"cliques": most * words, "ruled_out": most * words}
        fields: dict[str, Array] = {
            name: np.zeros(sizes.get(name, most), np.int64) for name in cls._fields
        }
        for name in ("lasting", "offered", "trial"):
            fields[name] = Amounts(*np.zeros((2, most), np.int64))
        return cls(**fields)


@inlined
def _word(c: Cover, clique: int, k: int, words: int) -> int:
    return get(c.cliques, (clique & -BLOCK) * words + k * BLOCK + (clique & BLOCK - 1))


@inlined
def _grow_clique(g: Bitgraph, c: Cover, unpaid: Array, clique: int, amount: int) -> tuple[int, int]:
    """Store a greedy clique. Returns its size, and the least that is left of it or `amount`."""
    words, candidates, size = g.words, c.allowed, 0
    for k in range(words):
        put(candidates, k, get(unpaid, k))
    for k in range(words):
        word, members = get(candidates, k), 0
        while word:
            v = 64 * k + lowest_bit(word)
            members |= word & -word
            word &= get(g.adjacent, v * words + k)
            for j in range(k + 1, words):
                put(candidates, j, get(candidates, j) & get(g.adjacent, v * words + j))
            if not g.unit:
                amount = min(amount, get(c.left, v))
            size += 1
        put(c.cliques, (clique & -BLOCK) * words + k * BLOCK + (clique & BLOCK - 1), members)
    return size, 1 if g.unit else amount


@inlined
def cover(g: Bitgraph, c: Cover, unpaid: Array, budget: int) -> tuple[int, int, int]:
    """Pay off vertices of `unpaid`, first ones first. Returns cliques, their total, and steps."""
    count = total = steps = 0
    for v in range(0 if g.unit else len(g.weight)):
        put(c.left, v, get(g.weight, v))
    for first in range(g.words):
        while get(unpaid, first) and total < budget:
            size, amount = _grow_clique(g, c, unpaid, count, budget - total)
            for k in range(g.words):
                paid = word = _word(c, count, k, g.words)
                while word and not g.unit:
                    v = 64 * k + lowest_bit(word)
                    put(c.left, v, get(c.left, v) - amount)
                    paid ^= word & -word & -np.int64(get(c.left, v) > 0)
                    word &= word - 1
                put(unpaid, k, get(unpaid, k) & ~paid)
            put(c.lasting.amount, count, amount)
            count, total, steps = count + 1, total + amount, steps + size
    return count, total, steps


@inlined
def _propagate(g: Bitgraph, c: Cover, blocks: int) -> tuple[int, int]:
    """Take last members while there are any. Returns an emptied clique or -1, and the steps."""
    words, steps, before = g.words, 0, -1
    while steps > before:
        before = steps
        for block in range(blocks):
            unmet = get(c.unmet, block)
            empty, single = nearly_missed(c.cliques, block, c.allowed, words)
            if empty & unmet:
                return block * BLOCK + lowest_bit(empty & unmet), steps
            single &= unmet
            put(c.unmet, block, unmet ^ single)
            while single:
                clique, v = block * BLOCK + lowest_bit(single), -1
                for k in range(words):
                    word = _word(c, clique, k, words) & get(c.allowed, k)
                    v = 64 * k + lowest_bit(word) if word else v
                if v < 0:
                    return clique, steps
                for k in range(words):
                    lost = get(c.allowed, k) & get(g.adjacent, v * words + k)
                    put(c.ruled_out, steps * words + k, lost)
                    put(c.allowed, k, get(c.allowed, k) ^ lost)
                put(c.reason, steps, clique)
                steps += 1
                single &= single - 1
    return -1, steps


@inlined
def _find_conflict(g: Bitgraph, c: Cover, v: int, blocks: int) -> tuple[int, int]:
    """List cliques that no stable set with v meets all of. Returns their number and the steps."""
    words = g.words
    for k in range(words):
        put(c.allowed, k, get(c.kept, k) & ~get(g.adjacent, v * words + k))
    for block in range(blocks):
        put(c.unmet, block, get(c.trial.some, block))
    emptied, steps = _propagate(g, c, blocks)
    if emptied < 0:
        return 0, steps
    put(c.conflict, 0, emptied)
    for k in range(words):
        put(c.needed, k, _word(c, emptied, k, words))
    size = 1
    for step in range(steps - 1, -1, -1):  # Keep the steps that ruled out a needed member.
        clique, hit = get(c.reason, step), 0
        for k in range(words):
            hit |= get(c.needed, k) & get(c.ruled_out, step * words + k)
        put(c.conflict, size, clique)
        size += hit != 0
        for k in range(words):
            put(c.needed, k, get(c.needed, k) | _word(c, clique, k, words) & -np.int64(hit != 0))
    return size, steps


@inlined
def _copy(source: Amounts, target: Amounts, count: int, unit: bool) -> None:
    for block in range((count + BLOCK - 1) // BLOCK):
        put(target.some, block, get(source.some, block))
    for clique in range(0 if unit else count):
        put(target.amount, clique, get(source.amount, clique))


@inlined
def _pay(g: Bitgraph, c: Cover, v: int, count: int) -> tuple[bool, int]:
    """Whether conflicts pay off v from what is offered, and the steps that this took."""
    trial, left, effort = c.trial, 1 if g.unit else get(c.left, v), 0
    _copy(c.offered, trial, count, g.unit)
    while left > 0:
        size, steps = _find_conflict(g, c, v, (count + BLOCK - 1) // BLOCK)
        effort += steps + 2
        if size == 0:
            return False, effort
        amount = left
        for i in range(0 if g.unit else size):
            amount = min(amount, get(trial.amount, get(c.conflict, i)))
        for i in range(size):
            clique = get(c.conflict, i)
            rest = 0 if g.unit else get(trial.amount, clique) - amount
            put(trial.amount, clique, rest)
            spent = np.int64(rest == 0) << (clique & BLOCK - 1)
            put(trial.some, clique // BLOCK, get(trial.some, clique // BLOCK) & ~spent)
        left -= amount
    return True, effort


@inlined
def absorb(g: Bitgraph, c: Cover, free: Array, unpaid: Array, count: int) -> int:
    """Pay off more of `unpaid` from conflicts among the `count` cliques. Returns the steps."""
    words, blocks, effort, failures = g.words, (count + BLOCK - 1) // BLOCK, 0, 0
    lasting, trial = c.lasting, c.trial
    for k in range(words):
        put(c.kept, k, get(free, k))
        put(c.group, k, 0)
    for block in range(blocks):
        put(lasting.some, block, (1 << min(BLOCK, count - block * BLOCK)) - 1)
    while failures < _FAILURES:
        v = _first(c.group, c.kept, words)
        if v < 0:
            v = _first(unpaid, c.kept, words)
            if v < 0:
                break
            for k in range(words):
                put(c.group, k, get(unpaid, k))
            _copy(lasting, c.offered, count, g.unit)
        paid, steps = _pay(g, c, v, count)
        effort += steps
        if not paid:
            put(c.kept, v >> 6, get(c.kept, v >> 6) ^ 1 << (v & 63))
            failures += 1
            continue
        put(unpaid, v >> 6, get(unpaid, v >> 6) ^ 1 << (v & 63))
        for k in range(words):
            put(c.group, k, get(c.group, k) & get(g.adjacent, v * words + k))
        for block in range(blocks):
            put(lasting.some, block, get(lasting.some, block) & get(trial.some, block))
        for i in range(0 if g.unit else count):
            put(lasting.amount, i, min(get(lasting.amount, i), get(trial.amount, i)))
    return effort


@inlined
def _first(one: Array, other: Array, words: int) -> int:
    """The first vertex that is in both sets, or -1."""
    v = -1
    for k in range(words - 1, -1, -1):
        word = get(one, k) & get(other, k)
        v = 64 * k + lowest_bit(word) if word else v
    return v
