"""Branch and bound with a weighted clique cover on bitsets, in exact integers.

A node covers the free vertices' weights with cliques, as `cover_shares` does. A vertex is
"paid off" once its whole weight is covered. Those paid off while the total stays within the best
weight cannot improve on it alone, so only the others are branched on, last first.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..jit import Array, kernel
from ..jit.primitives import lowest_bit
from .bits import pack
from .node import DROPPED, EXHAUSTED, FREE, IMPROVED, LEAF, PAUSED, TAKEN, Node, Tally

#: The stack takes up to 12 bytes times the square of this.
MAX_VERTICES = 5000

# Entries of `_Stack.count`: those of a `Tally`, then the deepest level.
_WORK, _NODES, _REFUTED, _FINISHED, _, _TOP = range(6)


class _Stack(NamedTuple):
    """Level d has the weight `base[d]` of `path[:d]`, and `pending[d]` vertices to branch on.

    Those are `branch[d, :pending[d]]`, and up to the i-th of them a set can add `reach[d, i]`.
    """

    adjacent: Array
    weight: Array
    free: Array
    base: Array
    path: Array
    pending: Array
    branch: Array
    reach: Array
    left: Array
    uncovered: Array
    candidates: Array
    clique: Array
    count: Array


def cover_order(instance: Instance) -> Ints:
    """An order of the vertices in which greedy cliques make a tight cover."""
    order = np.arange(instance.n)
    _sort(instance.indptr, instance.indices, instance.weight, order, np.zeros_like(order))
    return order


class CoverSearch:
    """A `Search` for the plain problem. It numbers the vertices in an order of its own."""

    def __init__(self, instance: Instance, leaf_size: int = 0) -> None:
        n = instance.n
        self._order = cover_order(instance)
        adjacent = pack(instance.adjacency()[self._order][:, self._order])
        levels, words = n + 2, adjacent.shape[1]
        self._stack = _Stack(
            adjacent=adjacent,
            weight=instance.weight[self._order],
            free=np.zeros((levels, words), np.int64),
            base=np.zeros(levels, np.int64),
            path=np.zeros(levels, np.int64),
            pending=np.zeros(levels, np.int64),
            branch=np.empty((levels, n), np.int32),
            reach=np.empty((levels, n), np.int64),
            left=np.zeros(n, np.int64),
            uncovered=np.zeros(words, np.int64),
            candidates=np.zeros(words, np.int64),
            clique=np.zeros(n, np.int64),
            count=np.array([0, 0, 0, 0, 0, -1]),
        )
        self._leaf_size = leaf_size
        self._loaded = Node(0, np.zeros(n, np.int8))

    def load(self, node: Node) -> None:
        stack, state = self._stack, node.state[self._order]
        stack.free[0] = pack(state[None] == FREE)
        stack.base[0] = stack.weight[state == TAKEN].sum()
        stack.pending[0], stack.count[_TOP] = -1, 0
        self._loaded = node

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        return int(_advance(self._stack, best, work, self._leaf_size))

    def estimate(self, node: Node, best: int, work: int) -> float:
        """Knuth's estimate of the work to finish `node`, from random dives that take `work`."""
        self.load(node)
        return float(_probe(self._stack, self._stack.free[0].copy(), best, work))

    def last_node(self) -> Node:
        return self._node(int(self._stack.count[_TOP]) + 1)

    def _open_levels(self) -> Ints:
        return np.flatnonzero(self._stack.pending[: self._stack.count[_TOP] + 1])

    def open_nodes(self) -> int:
        return len(self._open_levels())

    def open_bound(self) -> int:
        return max(self._bound(level) for level in self._open_levels().tolist())

    def give(self) -> Node:
        level = int(self._open_levels()[0])
        node = self._node(level)
        self._stack.pending[level] = 0
        return node

    def tally(self) -> Tally:
        tally = Tally(*self._stack.count[:_TOP].tolist())
        self._stack.count[:_TOP] = 0
        return tally

    def _bound(self, level: int) -> int:
        stack, pending = self._stack, self._stack.pending[level]
        if pending < 0:
            return self._loaded.bound
        gain = stack.reach[level, pending - 1] if pending else 0
        return min(self._loaded.bound, int(stack.base[level] + gain))

    def _node(self, level: int) -> Node:
        state = np.where(self._loaded.state == TAKEN, TAKEN, DROPPED).astype(np.int8)
        bits = np.unpackbits(
            self._stack.free[level].astype("<i8").view(np.uint8), bitorder="little"
        )
        state[self._order[np.flatnonzero(bits)]] = FREE
        state[self._order[self._stack.path[:level]]] = TAKEN
        return Node(self._bound(level), state)


@kernel
def _sort(indptr: Array, indices: Array, weight: Array, order: Array, around: Array) -> None:
    """Fill `order` from its end with the vertex that has the most weight left around it."""
    n = len(order)
    for v in range(n):
        for p in range(indptr[v], indptr[v + 1]):
            around[v] += weight[indices[p]]
    for end in range(n - 1, 0, -1):
        pick = end
        for i in range(end):
            if around[order[i]] > around[order[pick]]:
                pick = i
        v = order[pick]
        order[pick], order[end] = order[end], v
        for p in range(indptr[v], indptr[v + 1]):
            around[indices[p]] -= weight[v]


@kernel
def _cover(s: _Stack, level: int, enough: int) -> int:
    """Cover the level's free vertices, list those paid off above `enough`, and count them all."""
    uncovered, candidates, adjacent, left = s.uncovered, s.candidates, s.adjacent, s.left
    words, size = len(uncovered), 0
    for k in range(words):
        word = uncovered[k] = s.free[level, k]
        while word:
            v = 64 * k + lowest_bit(word)
            left[v] = s.weight[v]
            word &= word - 1
            size += 1
    total = pending = steps = 0
    for first in range(words):
        while uncovered[first]:
            for k in range(first, words):
                candidates[k] = uncovered[k]
            members, amount = 0, 2**63 - 1
            for k in range(first, words):
                word = candidates[k]
                while word:
                    v = 64 * k + lowest_bit(word)
                    s.clique[members] = v
                    members += 1
                    amount = min(amount, left[v])
                    word &= adjacent[v, k]
                    for later in range(k + 1, words):
                        candidates[later] &= adjacent[v, later]
            total += amount
            steps += members
            for i in range(members):
                v = s.clique[i]
                left[v] -= amount
                paid = left[v] == 0
                uncovered[v >> 6] &= ~(np.int64(paid) << (v & 63))
                if total > enough and paid:
                    s.branch[level, pending], s.reach[level, pending] = v, total
                    pending += 1
    s.pending[level] = pending
    s.count[_WORK] += 60 + steps * (10 + 3 * words // 2)
    s.count[_NODES] += 1
    return size


@kernel
def _descend(s: _Stack, level: int) -> None:
    """Take the level's last pending vertex on the next level, and drop it on this one."""
    s.pending[level] -= 1
    v = s.path[level] = s.branch[level, s.pending[level]]
    s.free[level, v >> 6] &= ~(1 << (v & 63))
    for k in range(s.free.shape[1]):
        s.free[level + 1, k] = s.free[level, k] & ~s.adjacent[v, k]
    s.base[level + 1] = s.base[level] + s.weight[v]
    s.pending[level + 1] = -1


@kernel
def _advance(s: _Stack, best: int, work: int, leaf_size: int) -> int:
    level, until, event = s.count[_TOP], s.count[_WORK] + work, EXHAUSTED
    while level >= 0 and event == EXHAUSTED:
        enough = best - s.base[level]
        if s.pending[level] < 0:
            size = _cover(s, level, enough)
            if size == 0 and enough < 0:
                event = IMPROVED
            elif s.pending[level] > 0 and size <= leaf_size:
                event = LEAF
            elif s.pending[level] > 0:
                continue
            s.count[_FINISHED if size == 0 else _REFUTED] += event != LEAF
            level -= 1
        elif s.pending[level] == 0 or s.reach[level, s.pending[level] - 1] <= enough:
            # What is still free here was paid off within `enough`, so it cannot beat the best.
            level -= 1
        elif s.count[_WORK] >= until:
            event = PAUSED
        else:
            _descend(s, level)
            level += 1
    s.count[_TOP] = level
    return event


@kernel
def _probe(s: _Stack, root: Array, best: int, work: int) -> float:
    total, dives, random = 0.0, 0, 1
    until = s.count[_WORK] + work
    while s.count[_WORK] < until:
        for k in range(len(root)):
            s.free[0, k] = root[k]
        level, siblings = np.int64(0), 1.0
        while siblings > 0:
            before = s.count[_WORK]
            _cover(s, level, best - s.base[level])
            total += siblings * (s.count[_WORK] - before)
            siblings *= s.pending[level]
            if siblings > 0:
                random = random * 6364136223846793005 + 1442695040888963407
                for _ in range(1 + ((random >> 33) & 0x3FFFFFFF) % s.pending[level]):
                    _descend(s, level)
                level += 1
        dives += 1
    s.count[_TOP] = -1
    return total / dives
