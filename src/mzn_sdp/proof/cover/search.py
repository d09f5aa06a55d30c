"""The cover search, as the proof sees it."""

import numpy as np

from ...graph.arrays import Ints, Mask
from ...graph.instance import Instance
from ..bits import pack
from ..node import DROPPED, FREE, TAKEN, Node, Tally
from .frames import fill
from .stack import FRAME, PATH, PENDING, TOP, WORK, Stack, advance, begin, dive, highest_bound

#: The search takes about 2 bytes times the square of this.
MAX_VERTICES = 5000
#: What a dive costs in Python.
_DIVE_WORK = 60_000


def cover_order(instance: Instance) -> Ints:
    """An order of the vertices in which greedy cliques make a tight cover."""
    search = CoverSearch(instance)
    search._begin(np.ones(instance.n, bool), 0)
    return search._names(0).copy()


class CoverSearch:
    """A `Search` for the plain problem. It keeps to an `order`, or else sorts as it goes."""

    def __init__(self, instance: Instance, leaf_size: int = 0, order: Ints | None = None) -> None:
        n, weight = instance.n, instance.weight
        self._instance = instance
        self._order, self._weight = np.arange(n) if order is None else order, weight
        self._stack = Stack.create(n, bool((weight == 1).all()), order is None, leaf_size)
        graph = (instance.indptr, instance.indices, weight)
        fill(self._stack.frames, graph, self._order, np.empty(n, np.int64))
        self._loaded = Node(0, np.zeros(n, np.int8))

    def load(self, node: Node) -> None:
        free = (node.state == FREE) & (self._weight > 0)
        self._begin(free, int(self._weight[node.state == TAKEN].sum()))
        self._loaded = node

    def advance(self, best: int, work: int, certify: bool = False) -> int:
        return int(advance(self._stack, best, work))

    def estimate(self, node: Node, best: int, work: int) -> float:
        """Knuth's estimate of the work to finish `node`, from random dives that take `work`."""
        stack, estimates = self._stack, list[float]()
        self.load(node)
        root, free, until = stack.levels[0].copy(), stack.free[0].copy(), stack.count[WORK] + work
        while stack.count[WORK] < until:
            stack.levels[0], stack.free[0] = root, free
            estimates.append(dive(stack, best, len(estimates)))
            stack.count[WORK] += _DIVE_WORK
        return sum(estimates) / len(estimates)

    def last_node(self) -> Node:
        return self._node(int(self._stack.count[TOP]) + 1)

    def open_nodes(self) -> int:
        return len(self._open_levels())

    def open_bound(self) -> int:
        return self._bound(self._open_levels())

    def copies(self) -> list[Node]:
        return list(map(self._node, self._open_levels().tolist()))

    def give(self) -> Node:
        level = int(self._open_levels()[0])
        node = self._node(level)
        self._stack.levels[level, PENDING] = 0
        return node

    def spare(self, most: int) -> list[Node]:
        """Children of the level nearest the root. The level stays, as it is slow to load again."""
        if not len(levels := self._open_levels()):
            return []
        stack, level = self._stack, int(levels[0])
        count = min(most, int(stack.levels[level, PENDING]) // 2)
        if not count:
            return [self.give()] if len(levels) > 1 else []
        rest, names, children = self._node(level), self._names(level), []
        for v in _members(stack.unpaid[level], len(names))[: -count - 1 : -1].tolist():
            state = rest.state.copy()
            state[self._instance.neighbours(names[v])], state[names[v]] = DROPPED, TAKEN
            children.append(rest._replace(state=state))
            rest.state[names[v]] = DROPPED
            for bits in (stack.free[level], stack.unpaid[level]):
                bits[v >> 6] ^= np.int64(1) << (v & 63)
        stack.levels[level, PENDING] -= count
        return children[::-1]

    def tally(self) -> Tally:
        tally = Tally(*self._stack.count[:TOP].tolist())
        self._stack.count[:TOP] = 0
        return tally

    def _begin(self, free: Mask, base: int) -> None:
        self._stack.free[0] = pack(free[None, self._order])
        begin(self._stack, base)

    def _open_levels(self) -> Ints:
        return np.flatnonzero(self._stack.levels[: self._stack.count[TOP] + 1, PENDING])

    def _bound(self, levels: Ints) -> int:
        return min(self._loaded.bound, highest_bound(self._stack, levels))

    def _names(self, level: int) -> Ints:
        memory, frame = self._stack.frames.memory, self._stack.levels[level, FRAME]
        return memory[frame + 1 + memory[frame] : frame + 1 + 2 * memory[frame]]

    def _node(self, level: int) -> Node:
        stack, names = self._stack, self._names(level)
        state = np.where(self._loaded.state == TAKEN, TAKEN, DROPPED).astype(np.int8)
        state[names[_members(stack.free[level], len(names))]] = FREE
        state[stack.levels[:level, PATH]] = TAKEN
        return Node(self._bound(np.array([level])), state)


def _members(words: Ints, among: int) -> Ints:
    bits = np.unpackbits(words.astype("<i8").view(np.uint8), bitorder="little")
    return np.flatnonzero(bits[:among])
