"""A short branch and bound in each later neighbourhood, many of them in one call of a kernel.

A neighbourhood is copied into bitsets, peeled and ordered. A node's bound covers the weights with
stable sets, each of which takes the same amount off all its members: a clique has one of them at
most. The vertices that are paid off while the total cannot beat the best need no branch.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from ..jit.primitives import lowest_bit
from ..proof.node import SECOND
from .order import Ordered, degeneracy
from .tabu import Tabu, tabu_search

#: The work between two looks at the clock and at the other threads' cliques.
SLICE = SECOND // 50
#: A larger neighbourhood is not tried: the stack reserves 12 bytes times the square of this.
_LARGEST = 2048
#: Below this edge density a neighbourhood is thin: its tree is shallow and its stable sets are
#: large, so a coarse cover is faster than a tight one.
_THIN = 0.25
#: A thin neighbourhood gets this many times the patience, as the cover search does no better there.
_THIN_PATIENCE = 10
#: Tabu search in a hard neighbourhood gets the patience over this: more finds heavier cliques.
_TABU_SHARE = 4
#: The work of one of its moves, for each vertex.
_MOVE_WORK = 4

# Entries of `_Workspace.count`. `_BEST` is the weight to beat, and `_FOUND` the size of `found`.
_WORK, _NODES, _BEST, _FOUND, _HARD = range(5)


class Scanned(NamedTuple):
    """What one call of `Scanner.advance` did."""

    #: How many of the vertices it dealt with, and how many of those it gave up on.
    done: int
    hard: int
    nodes: int
    #: The heaviest clique above the best, as the graph numbers it, or no vertices.
    clique: Ints


class _Workspace(NamedTuple):
    #: For each vertex of the graph, its index in the neighbourhood as that is listed, or -1.
    index: Array
    #: By that index: the adjacency bits, the weight around each vertex, and its rank or -1.
    listed: Array
    around: Array
    rank: Array
    #: The indices by rank. All the rest goes by rank too.
    ranked: Array
    adjacent: Array
    weight: Array
    #: Level d has the weight `base[d]` of `path[:d]`, and branches on `branch[d, :pending[d]]`.
    #: Up to the i-th of those, a clique can add `reach[d, i]`.
    free: Array
    base: Array
    path: Array
    pending: Array
    branch: Array
    reach: Array
    unpaid: Array
    uncovered: Array
    fitting: Array
    members: Array
    found: Array
    count: Array
    tabu: Tabu


class Scanner:
    """Serves one thread. Several may share `bound`, if each has vertices of its own.

    No clique that starts with v weighs more than `bound[v]`. That holds at every moment.
    """

    def __init__(self, graph: Ordered, bound: Ints) -> None:
        size = min(degeneracy(graph), _LARGEST)
        levels, words = size + 2, size // 64 + 1
        self._graph, self._bound = graph, bound

        def zeros(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        self._work = _Workspace(
            index=np.full(len(bound), -1, np.int32),
            listed=zeros(size, words),
            around=zeros(size),
            rank=zeros(size),
            ranked=zeros(size),
            adjacent=zeros(size, words),
            weight=zeros(size),
            free=zeros(levels, words),
            base=zeros(levels),
            path=zeros(levels),
            pending=zeros(levels),
            branch=np.empty((levels, size), np.int32),
            reach=np.empty((levels, size), np.int64),
            unpaid=zeros(size),
            uncovered=zeros(words),
            fitting=zeros(words),
            members=zeros(size),
            found=zeros(levels),
            count=zeros(5),
            tabu=Tabu.for_size(size),
        )

    def advance(
        self, vertices: Ints, best: int, work: int, patience: int, once: bool = False
    ) -> Scanned:
        """Search the neighbourhoods of `vertices` in turn, until `work` is done.

        One that takes more than `patience` is hard. Each other one's bound falls to the best
        weight. With `once`, it stops after the first that is hard or has a clique above `best`.
        """
        count = self._work.count
        count[:], count[_BEST] = 0, best
        done = _scan(self._graph, self._work, self._bound, vertices, work, patience, once)
        clique = self._graph.original[self._work.found[: count[_FOUND]]]
        return Scanned(done, int(count[_HARD]), int(count[_NODES]), clique)


@kernel
def _scan(
    graph: Ordered,
    s: _Workspace,
    bound: Array,
    vertices: Array,
    work: int,
    patience: int,
    once: bool,
) -> int:
    done = 0
    while done < len(vertices) and s.count[_WORK] < work:
        v = vertices[done]
        done += 1
        s.count[_WORK] += 5
        if bound[v] > s.count[_BEST]:
            if graph.start[v + 1] - graph.start[v] <= len(s.weight):
                thin = _copy(graph, s, v) < _THIN
                size = _rank(graph, s, v)
                bound[v] = min(bound[v], _search(graph, s, v, size, thin, patience))
                if bound[v] > s.count[_BEST]:
                    _improve(graph, s, v, size, patience // _TABU_SHARE)
            s.count[_HARD] += bound[v] > s.count[_BEST]
            if once and s.count[_HARD] + s.count[_FOUND]:
                break
    return done


@kernel
def _copy(graph: Ordered, s: _Workspace, v: int) -> float:
    """Fill `listed` and `around`, and return the density. Only the short later lists are read."""
    start, later, weight, index = graph.start, graph.later, graph.weight, s.index
    first, size, edges = start[v], start[v + 1] - start[v], 0
    for i in range(size):
        index[later[first + i]], s.around[i] = i, weight[later[first + i]]
        for k in range((size + 63) >> 6):
            s.listed[i, k] = 0
    for i in range(size):
        u, hits = later[first + i], 0
        for p in range(start[u], start[u + 1]):  # Without a branch, which would be a coin toss.
            s.members[hits] = j = index[later[p]]
            hits += j >= 0
        edges += hits
        for hit in range(hits):
            j = s.members[hit]
            s.listed[i, j >> 6] |= 1 << (j & 63)
            s.listed[j, i >> 6] |= 1 << (i & 63)
            s.around[i] += weight[later[first + j]]
            s.around[j] += weight[u]
        s.count[_WORK] += 30 + 2 * (start[u + 1] - start[u]) + 10 * hits
    for i in range(size):
        index[later[first + i]] = -1
    return 2 * edges / max(size * (size - 1), 1)


@kernel
def _rank(graph: Ordered, s: _Workspace, v: int) -> int:
    """Fill the ranks from the end with the vertex that has the least weight around it.

    For as long as that weight is too little, the vertex is peeled off. Returns how many stay.
    """
    first, listed = graph.start[v], graph.start[v + 1] - graph.start[v]
    enough, size, words = s.count[_BEST] - graph.weight[v], 0, (listed + 63) >> 6
    end = 0
    for i in range(listed):
        s.rank[i], s.ranked[i] = -1, i
        if s.around[i] > enough:
            end = listed
    s.count[_WORK] += end * end
    while end:
        pick, least = 0, s.around[s.ranked[0]]
        for at in range(end):
            if s.around[s.ranked[at]] < least:
                pick, least = at, s.around[s.ranked[at]]
        end -= 1
        i = s.ranked[pick]
        s.ranked[pick], s.ranked[end] = s.ranked[end], i
        weight = s.weight[end] = graph.weight[graph.later[first + i]]
        if size or least > enough:
            size, s.rank[i] = max(size, end + 1), end
        for k in range(words):
            word = s.listed[i, k]
            while word:
                s.around[64 * k + lowest_bit(word)] -= weight
                word &= word - 1
    for u in range(size):
        for k in range(words):
            s.adjacent[u, k] = 0
        for k in range(words):
            word = s.listed[s.ranked[u], k]
            while word:
                other = s.rank[64 * k + lowest_bit(word)]
                if other >= 0:
                    s.adjacent[u, other >> 6] |= 1 << (other & 63)
                word &= word - 1
    return size


@kernel
def _search(graph: Ordered, s: _Workspace, v: int, size: int, thin: bool, patience: int) -> int:
    """Look for cliques above the best. Returns a bound on those that start with v."""
    words, until = (size + 63) >> 6, s.count[_WORK] + patience * (_THIN_PATIENCE if thin else 1)
    for k in range(words):
        s.free[0, k] = -1 if size - 64 * k >= 64 else (1 << (size - 64 * k)) - 1
    level = np.int64(0)
    s.base[0], s.pending[0] = graph.weight[v], -1
    while level >= 0:
        enough = s.count[_BEST] - s.base[level]
        if s.pending[level] < 0:
            if enough < 0:
                _keep(graph, s, v, s.path, level)
            _cover(s, level, words, max(enough, 0), thin)
        elif s.pending[level] == 0 or s.reach[level, s.pending[level] - 1] <= enough:
            level -= 1
        elif s.count[_WORK] >= until:
            # Below the root, the root's branch that is being searched is still open too.
            return max(s.count[_BEST], s.base[0] + s.reach[0, s.pending[0] - (level == 0)])
        else:
            s.pending[level] -= 1
            u = s.path[level] = s.branch[level, s.pending[level]]
            s.free[level, u >> 6] &= ~(1 << (u & 63))
            for k in range(words):
                s.free[level + 1, k] = s.free[level, k] & s.adjacent[u, k]
            level += 1
            s.base[level], s.pending[level] = s.base[level - 1] + s.weight[u], -1
    return s.count[_BEST]


@kernel
def _improve(graph: Ordered, s: _Workspace, v: int, size: int, work: int) -> None:
    moves, to_beat = work // (_MOVE_WORK * size), s.count[_BEST] - graph.weight[v]
    s.count[_WORK] += work
    count = tabu_search(s.tabu, s.adjacent, s.weight, size, moves, to_beat)
    if count:
        _keep(graph, s, v, s.tabu.best, count)


@kernel
def _keep(graph: Ordered, s: _Workspace, v: int, ranks: Array, count: int) -> None:
    """The new best clique is v with the first `count` of `ranks`."""
    s.count[_BEST], s.count[_FOUND], s.found[count] = graph.weight[v], count + 1, v
    for i in range(count):
        s.found[i] = graph.later[graph.start[v] + s.ranked[ranks[i]]]
        s.count[_BEST] += s.weight[ranks[i]]


@kernel
def _cover(s: _Workspace, level: int, words: int, enough: int, coarse: bool) -> None:
    """Cover the level's free vertices, and list those that are paid off above `enough`.

    A stable set takes the least that a member has unpaid or, if `coarse`, what its first one has.
    """
    uncovered, fitting, adjacent, unpaid = s.uncovered, s.fitting, s.adjacent, s.unpaid
    for k in range(words):
        word = uncovered[k] = s.free[level, k]
        while word:
            u = 64 * k + lowest_bit(word)
            unpaid[u] = s.weight[u]
            word &= word - 1
    total = pending = steps = 0
    for first in range(words):
        while uncovered[first]:
            for k in range(first, words):
                fitting[k] = uncovered[k]
            size, amount = 0, 2**63 - 1
            for k in range(first, words):
                word = fitting[k]
                while word:
                    u = s.members[size] = 64 * k + lowest_bit(word)
                    size, amount = size + 1, min(amount, unpaid[u])
                    word &= (word - 1) & ~adjacent[u, k]
                    for rest in range(k + 1, words):
                        fitting[rest] &= ~adjacent[u, rest]
            if coarse:
                amount = unpaid[s.members[0]]
            total, steps = total + amount, steps + size
            for i in range(size):
                u = s.members[i]
                unpaid[u] -= amount
                paid = unpaid[u] <= 0
                uncovered[u >> 6] &= ~(np.int64(paid) << (u & 63))
                if total > enough and paid:
                    s.branch[level, pending], s.reach[level, pending] = u, total
                    pending += 1
    s.pending[level] = pending
    s.count[_WORK] += 60 + steps * (10 + 3 * words // 2)
    s.count[_NODES] += 1
