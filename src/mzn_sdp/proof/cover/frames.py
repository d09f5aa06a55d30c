"""Bit matrices of the free vertices. A large subtree gets its own, smaller and in a new order."""

from typing import NamedTuple

import numpy as np

from ...jit import Array, inlined, kernel
from ...jit.primitives import get, lowest_bit, put
from .bound import Bitgraph

#: The memory for all frames, as a multiple of the first's. It takes two to begin a search.
_ROOM = 8


class Frames(NamedTuple):
    """A frame of n vertices at `memory[i]` has n, their weights, their names, and their rows."""

    memory: Array
    #: Whether all weights are 1.
    unit: bool
    #: Scratch space for `renumber`.
    order: Array
    around: Array
    place: Array

    @classmethod
    def create(cls, n: int, unit: bool) -> "Frames":
        memory = np.empty(_ROOM * (1 + n * (3 + n // 64)), np.int64)
        return cls(memory, unit, *np.zeros((3, n), np.int64))


@inlined
def words_for(n: int) -> int:
    return max(1, (n + 63) >> 6)


@inlined
def graph_at(frames: Frames, frame: int, words: int) -> Bitgraph:
    memory, n = frames.memory, get(frames.memory, frame)
    weights = frame + 1
    return Bitgraph(memory[weights + 2 * n :], memory[weights : weights + n], words, frames.unit)


@inlined
def name_of(frames: Frames, frame: int, v: int) -> int:
    return get(frames.memory, frame + 1 + get(frames.memory, frame) + v)


@kernel
def fill(frames: Frames, graph: tuple[Array, Array, Array], names: Array, place: Array) -> None:
    """Make the first frame that of the vertices `names`, which must hold all their neighbours.

    `graph` has the arrays of an `Instance`, and `place` is scratch space for each of its vertices.
    """
    indptr, indices, weight = graph
    memory, n, words = frames.memory, len(names), words_for(len(names))
    memory[0], rows = n, memory[1 + 2 * n :]
    for i, v in enumerate(names):
        memory[1 + i], memory[1 + n + i], place[v] = max(weight[v], 0), v, i
    for i, v in enumerate(names):
        for k in range(words):
            rows[i * words + k] = 0
        for p in range(indptr[v], indptr[v + 1]):
            j = place[indices[p]]
            rows[i * words + (j >> 6)] |= 1 << (j & 63)


@inlined
def first_bits(bits: Array, n: int) -> None:
    for k in range(words_for(n)):
        bits[k] = -1 if n >= 64 * k + 64 else (1 << (n & 63)) - 1


@kernel
def renumber(frames: Frames, frame: int, free: Array, sort: bool) -> int:
    """Make a frame of the vertices `free`, which then has its bits. Returns where it is.

    It takes the place of all frames after `frame`. If there is no room, nothing changes.
    """
    memory, order, around, place = frames.memory, frames.order, frames.around, frames.place
    old = graph_at(frames, frame, words_for(memory[frame]))
    new, n = frame + 1 + len(old.weight) * (2 + old.words), 0
    for k in range(old.words):
        word = free[k]
        while word:
            order[n] = 64 * k + lowest_bit(word)
            n += 1
            word &= word - 1
    words = words_for(n)
    if new + 1 + n * (2 + words) > len(memory):
        return frame
    memory[new] = n
    if sort:
        _sort(old, free, order[:n], around, place)
    for i in range(n):
        place[order[i]] = i
        memory[new + 1 + i] = old.weight[order[i]]
        memory[new + 1 + n + i] = name_of(frames, frame, order[i])
    rows = memory[new + 1 + 2 * n :]
    for i in range(n * words):
        put(rows, i, 0)
    for i in range(n):
        bit, column = 1 << (i & 63), i >> 6
        for k in range(old.words):
            word = get(old.adjacent, order[i] * old.words + k) & get(free, k)
            while word:
                at = get(place, 64 * k + lowest_bit(word)) * words + column
                put(rows, at, get(rows, at) | bit)
                word &= word - 1
    first_bits(free, n)
    return new


@kernel
def _sort(g: Bitgraph, free: Array, order: Array, around: Array, place: Array) -> None:
    """Fill `order` from its end with the vertex that has the most weight left around it."""
    for i in range(len(order)):
        place[order[i]], total = i, 0
        for k in range(g.words):
            word = get(g.adjacent, order[i] * g.words + k) & get(free, k)
            while word:
                total += get(g.weight, 64 * k + lowest_bit(word))
                word &= word - 1
        around[i] = total
    for end in range(len(order) - 1, 0, -1):
        most = pick = 0
        for i in range(end + 1):
            most = max(most, get(around, i))
        for i in range(end + 1):
            pick = max(pick, i * (get(around, i) == most))
        v = order[pick]
        order[pick], order[end], around[pick] = order[end], v, around[end]
        place[order[pick]] = pick
        put(free, v >> 6, get(free, v >> 6) & ~(1 << (v & 63)))
        for k in range(g.words):
            word = get(g.adjacent, v * g.words + k) & get(free, k)
            while word:
                at = get(place, 64 * k + lowest_bit(word))
                put(around, at, get(around, at) - get(g.weight, v))
                word &= word - 1
    for v in order:
        free[v >> 6] |= 1 << (v & 63)
