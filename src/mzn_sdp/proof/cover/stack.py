"""The search's stack, and the steps down it. It branches on the unpaid vertices, last first."""

from typing import NamedTuple

import numpy as np

from ...jit import Array, inlined, kernel
from ...jit.primitives import bit_count, get, highest_bit, put
from ..node import EXHAUSTED, IMPROVED, LEAF, PAUSED
from .bound import Cover, absorb, cover
from .frames import Frames, graph_at, name_of, renumber, words_for

#: Entries of `Stack.count`: those of a `Tally`, the deepest level, and the work on bounds so far.
WORK, NODES, REFUTED, FINISHED, _, TOP, _SPENT = range(7)
#: Columns of `Stack.levels`. The last three measure the subtrees at a level's depth.
BASE, PATH, FRAME, PENDING, _BEST, _VISITS, _BELOW, _BEGAN = range(8)
#: As `_BEST`, says that a level has not been bounded yet.
_NEW = -(2**63)
#: A subtree gets a frame of its own if it should take this many times the square of its size:
#: lower finds tighter covers, and spends more on sorting.
_WORTH_A_FRAME = 4
#: A dive favours a child by this power of its size, as most of a tree lies below the large ones.
_FAVOUR = 6


class Stack(NamedTuple):
    """A level has taken the vertices PATH of the levels above it, which weigh BASE.

    To beat the weight `_BEST`, a set of its `free` vertices needs one of the PENDING many `unpaid`
    ones. Both sets are in the numbers of its FRAME.
    """

    frames: Frames
    cover: Cover
    levels: Array
    free: Array
    unpaid: Array
    count: Array
    #: Whether a new frame is sorted, or keeps the order of the first.
    sort: bool
    leaf_size: int

    @classmethod
    def create(cls, n: int, unit: bool, sort: bool = True, leaf_size: int = 0) -> "Stack":
        """Room for a graph of up to n vertices, which `fill` then puts in the first frame."""
        free, unpaid = np.zeros((2, n + 2, n // 64 + 1), np.int64)
        count = np.zeros(_SPENT + 1, np.int64)
        count[TOP] = -1
        levels = np.zeros((n + 2, _BEGAN + 1), np.int64)
        frames = Frames.create(n, unit)
        return cls(frames, Cover.create(n), levels, free, unpaid, count, sort, leaf_size)


@kernel
def begin(s: Stack, base: int) -> None:
    """Make the first frame's vertices `free[0]` the only open node."""
    root = s.levels[0]
    root[FRAME] = renumber(s.frames, np.int64(0), s.free[0], s.sort)
    root[BASE], root[_BEST], root[PENDING] = base, _NEW, 1
    s.count[TOP] = 0


@kernel
def highest_bound(s: Stack, levels: Array) -> int:
    """The highest bound of these levels, from a cover of all their free vertices."""
    highest, spare = _NEW, s.cover.kept
    for level in levels:
        frame = s.levels[level, FRAME]
        g = graph_at(s.frames, frame, words_for(s.frames.memory[frame]))
        for k in range(g.words):
            spare[k] = s.free[level, k]
        total = cover(g, s.cover, spare, np.int64(2**63 - 1))[1]
        highest = max(highest, s.levels[level, BASE] + total)
    return highest


@inlined
def _bound_in(s: Stack, level: int, enough: int, words: int) -> int:
    g = graph_at(s.frames, s.levels[level, FRAME], words)
    free, unpaid, size, pending = s.free[level], s.unpaid[level], 0, 0
    for k in range(words):
        put(unpaid, k, get(free, k))
        size += bit_count(get(free, k))
    cliques, _, steps = cover(g, s.cover, unpaid, enough)
    effort = absorb(g, s.cover, free, unpaid, cliques) if cliques else 0
    for k in range(words):
        pending += bit_count(get(unpaid, k))
    s.levels[level, PENDING] = pending
    work = 80 + steps * (3 + 2 * words) + effort * (18 + 3 * words)
    s.count[WORK] += work
    s.count[_SPENT] += work
    s.count[NODES] += 1
    return size


@inlined
def _bound(s: Stack, level: int, best: int) -> int:
    """Find the level's unpaid vertices, and count its free ones."""
    here = s.levels[level]
    words, enough = words_for(get(s.frames.memory, here[FRAME])), best - here[BASE]
    here[_BEST] = best
    # Most nodes have one word or two, and the compiler unrolls the loops for a constant.
    if words == 1:
        return _bound_in(s, level, enough, np.int64(1))
    if words == 2:
        return _bound_in(s, level, enough, np.int64(2))
    return _bound_in(s, level, enough, words)


@inlined
def _descend(s: Stack, level: int) -> None:
    """Take the level's last unpaid vertex on the next level, and drop it on this one."""
    here, below, unpaid, free = s.levels[level], s.levels[level + 1], s.unpaid[level], s.free[level]
    words, last = words_for(get(s.frames.memory, here[FRAME])), 0
    g = graph_at(s.frames, here[FRAME], words)
    for k in range(words):
        last = k if get(unpaid, k) else last
    v = 64 * last + highest_bit(get(unpaid, last))
    put(unpaid, last, get(unpaid, last) ^ 1 << (v & 63))
    put(free, last, get(free, last) ^ 1 << (v & 63))
    for k in range(words):
        put(s.free[level + 1], k, get(free, k) & ~get(g.adjacent, v * words + k))
    here[PENDING] -= 1
    here[PATH] = name_of(s.frames, here[FRAME], v)
    below[BASE], below[FRAME] = here[BASE] + get(g.weight, v), here[FRAME]
    below[_BEST], below[PENDING] = _NEW, 1


@inlined
def _reframe(s: Stack, level: int, size: int) -> None:
    """Give a new level a frame of its own, if the subtrees at that depth have been large."""
    here, below = s.levels[level], s.levels[level + 1]
    large = here[PENDING] * below[_BELOW] > _WORTH_A_FRAME * size * size * (below[_VISITS] + 1)
    if large and (s.sort or words_for(size) < words_for(s.frames.memory[here[FRAME]])):
        here[FRAME] = renumber(s.frames, here[FRAME], s.free[level], s.sort)
        here[_BEST] -= 1  # Any other value makes it be bounded again.
        s.count[WORK] += size * size


@kernel
def advance(s: Stack, best: int, work: int) -> int:
    """As `Search.advance`. A level is bounded again whenever `best` has changed."""
    level, until, event = s.count[TOP], s.count[WORK] + work, EXHAUSTED
    while level >= 0 and event == EXHAUSTED:
        here = s.levels[level]
        if here[PENDING] == 0:
            here[_BELOW] += s.count[_SPENT] - here[_BEGAN]
            here[_VISITS] += 1
            level -= 1
        elif here[_BEST] != best:
            new = here[_BEST] == _NEW
            here[_BEGAN] = s.count[_SPENT] if new else here[_BEGAN]
            size = _bound(s, level, best)
            if size == 0 and here[BASE] > best:
                event, level = IMPROVED, level - 1
                s.count[FINISHED] += 1
            elif here[PENDING] == 0:
                s.count[FINISHED if size == 0 else REFUTED] += 1
            elif size <= s.leaf_size:
                event, level = LEAF, level - 1
            elif new and level > 0:
                _reframe(s, level, size)
        elif s.count[WORK] >= until:
            event = PAUSED
        else:
            _descend(s, level)
            level += 1
    s.count[TOP] = level
    return event


@kernel
def _random_child(s: Stack, level: int, random: int) -> tuple[int, float]:
    """Draw how many steps of `_descend` lead to a child. Returns those, and its probability."""
    g = graph_at(
        s.frames, s.levels[level, FRAME], words_for(s.frames.memory[s.levels[level, FRAME]])
    )
    rest, total, steps, pick, odds = s.cover.kept, 0.0, 0, 0, 0.0
    for k in range(g.words):
        rest[k] = s.free[level, k]
    for v in range(len(g.weight) - 1, -1, -1):
        if s.unpaid[level, v >> 6] >> (v & 63) & 1:
            rest[v >> 6] ^= 1 << (v & 63)
            size, steps = 1, steps + 1
            for k in range(g.words):
                size += bit_count(rest[k] & ~g.adjacent[v * g.words + k])
            total += float(size) ** _FAVOUR
            random = random * 6364136223846793005 + 1442695040888963407
            if (random >> 33 & 0x7FFFFFFF) * total < float(size) ** _FAVOUR * 2**31:
                pick, odds = steps, float(size) ** _FAVOUR
    return pick, odds / total


@kernel
def dive(s: Stack, best: int, random: int) -> float:
    """Knuth's estimate of the work below level 0, from one random path. It leaves no node open."""
    total, siblings, level = 0.0, 1.0, np.int64(0)
    while True:
        before, s.count[TOP] = s.count[WORK], level
        paused = advance(s, best, np.int64(0)) == PAUSED
        total += siblings * (s.count[WORK] - before)
        if not paused:
            s.count[TOP] = -1
            return total
        random = (random ^ random >> 29) * 0x2545F4914F6CDD1D + 1
        steps, probability = _random_child(s, level, random)
        for _ in range(steps):
            _descend(s, level)
        s.levels[level, PENDING] = 0
        siblings, level = siblings / probability, level + 1
