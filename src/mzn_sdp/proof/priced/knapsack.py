"""The clique cover with rows: a node's multiple-choice knapsack bound.

The free vertices are partitioned into cliques. A set has one vertex of each at most, so under any
prices it gains at most y'b plus each clique's highest reduced weight. The best prices give the
linear relaxation of the multiple-choice knapsack (Bettinelli, Cacchiani and Malaguti 2017). With
them, a cover that splits the reduced weights among cliques is tighter still.
"""

from typing import NamedTuple

import numpy as np

from ...graph.arrays import Ints
from ...graph.instance import Instance
from ...jit import Array, kernel
from ...jit.primitives import lowest_bit
from ...rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian, find_step, reduce_weights, take_step
from ...rows.propagate import TRAIL, Propagator, narrow
from ..bits import pack

#: Trial lengths along one direction of the prices: more come closer to the best, at a pass each.
_TRIALS = 4
#: The first trial goes this many times as far as the slope says that the goal is.
_OVERSHOOT = 1.5
#: Passes over the rows for a direction: more follow a narrow valley between similar rows better.
_PASSES = 4
#: Directions that the prices follow at a node with several rows.
_DIRECTIONS = 2


class Cliques(NamedTuple):
    """Bit b stands for vertex `order[b]`, and `local[b]` is its place among the free vertices."""

    adjacent: Array
    bit: Array
    local: Array
    uncovered: Array
    candidates: Array
    #: Clique c has the free vertices member[end[c]:end[c + 1]].
    member: Array
    end: Array
    #: Each clique's best vertex at a trial: at the latest, and at either end of the bracket.
    best: Array
    left: Array
    #: For each free vertex, a bound on the sets that hold it.
    if_taken: Array
    effort: Array

    @classmethod
    def create(cls, instance: Instance, order: Ints) -> "Cliques":
        n, adjacent = instance.n, pack(instance.adjacency()[order][:, order])
        local, member, end = np.zeros((3, n + 1), np.int64)
        uncovered, candidates = np.zeros((2, adjacent.shape[1]), np.int64)
        best, left, if_taken = np.zeros((3, n), np.int64), np.zeros(n), np.zeros(n)
        arrays = local, uncovered, candidates, member, end, best, left, if_taken
        return cls(adjacent, np.argsort(order), *arrays, np.zeros(1, np.int64))


@kernel
def _uncover(c: Cliques, node: Lagrangian, positive_only: bool) -> None:
    for k in range(len(c.uncovered)):
        c.uncovered[k] = 0
    for i in range(node.size[FREE_COUNT]):
        b = c.bit[node.vertex[i]]
        c.local[b] = i
        c.uncovered[b >> 6] |= np.int64(node.reduced[i] > 0 or not positive_only) << (b & 63)


@kernel
def _next_clique(c: Cliques, first: int, members: int) -> int:
    """Append a greedy clique of uncovered vertices, from word `first` on, to `member[:members]`."""
    words, before = len(c.uncovered), members
    for k in range(first, words):
        c.candidates[k] = c.uncovered[k]
    for k in range(first, words):
        word = c.candidates[k]
        while word:
            b = 64 * k + lowest_bit(word)
            c.member[members] = c.local[b]
            members += 1
            word &= c.adjacent[b, k]
            for later in range(k + 1, words):
                c.candidates[later] &= c.adjacent[b, later]
    c.effort[0] += (members - before) * (10 + 3 * words // 2)
    return members


@kernel
def _partition(c: Cliques, node: Lagrangian) -> int:
    """Partition the free vertices into cliques, and return their number."""
    _uncover(c, node, np.bool_(False))
    count = 0
    for first in range(len(c.uncovered)):
        while c.uncovered[first]:
            c.end[count + 1] = _next_clique(c, first, c.end[count])
            for i in c.member[c.end[count] : c.end[count + 1]]:
                b = c.bit[node.vertex[i]]
                c.uncovered[b >> 6] &= ~(1 << (b & 63))
            count += 1
    return count


@kernel
def _best_members(c: Cliques, node: Lagrangian, count: int, length: float) -> tuple[float, float]:
    """The sum of the cliques' best reduced weights at `length` along the step, and its slope."""
    total = slope = 0.0
    for clique in range(count):
        highest, best = 0.0, -1
        for at in range(c.end[clique], c.end[clique + 1]):
            i = c.member[at]
            value = node.reduced[i] - length * node.shift[i]
            best = i if value > highest else best
            highest = max(highest, value)
        c.best[0, clique] = best
        total += highest
        slope -= node.shift[best] if best >= 0 else 0.0
    c.effort[0] += 3 * node.size[FREE_COUNT]
    return total, slope


@kernel
def _keep(c: Cliques, count: int, side: int) -> None:
    for clique in range(count):
        c.best[side, clique] = c.best[0, clique]


@kernel
def _guess(c: Cliques, node: Lagrangian, count: int, share: float) -> None:
    """Make `x` a mix of the bracket's two ends, with `share` of the far one."""
    for i in range(node.size[FREE_COUNT]):
        node.x[i], node.response[i] = 0.0, 1.0
    for clique in range(count):
        if c.best[1, clique] >= 0:
            node.x[c.best[1, clique]] += 1.0 - share
        if share > 0 and c.best[2, clique] >= 0:
            node.x[c.best[2, clique]] += share


@kernel
def _improve_prices(
    c: Cliques, node: Lagrangian, count: int, prices: Array, goal: float, rounds: int
) -> float:
    """Lower the partition's bound, until it is below `goal`. Returns `reduce_weights` for them.

    The bound is convex and piecewise linear in the prices. Along a direction, the tangents at both
    ends of a bracket meet at the next trial. The mix of their solutions gives the next direction.
    """
    constant = reduce_weights(node, prices)
    if node.size[ROW_COUNT] == 0:
        return constant
    value = constant + _best_members(c, node, count, 0.0)[0]
    _keep(c, count, np.int64(1))
    share = 0.0
    for _ in range(rounds if node.size[ROW_COUNT] > 1 else 1):
        if value < goal:
            break
        _guess(c, node, count, share)
        find_step(node, prices, 1e30, np.int64(_PASSES))
        c.effort[0] += node.start[node.size[ROW_COUNT]] * (6 if node.size[ROW_COUNT] == 1 else 20)
        rise, longest = 0.0, 1e100
        for k in range(node.size[ROW_COUNT]):
            rise += node.step[k] * node.limit[k]
            if node.step[k] < 0:
                longest = min(longest, prices[node.row[k]] / -node.step[k])
        near, near_value, near_slope = 0.0, value, rise + _best_members(c, node, count, 0.0)[1]
        _keep(c, count, np.int64(1))
        if not near_slope < 0:
            break
        far = far_value = far_slope = chosen = 0.0
        for _ in range(_TRIALS):
            if far_slope > 0:
                apart = far_value - near_value - far_slope * far + near_slope * near
                length = apart / (near_slope - far_slope)
            else:
                length = min(
                    2 * near + _OVERSHOOT * (near_value - goal + 0.1) / -near_slope, longest
                )
            total, slope = _best_members(c, node, count, length)
            total, slope = total + constant + rise * length, slope + rise
            if total < value:
                chosen, value = length, total
            if slope > 0:
                far, far_value, far_slope = length, total, slope
            else:
                near, near_value, near_slope = length, total, slope
            _keep(c, count, np.int64(2 if slope > 0 else 1))
            if value < goal or slope == 0 or near >= longest:
                break
        share = near_slope / (near_slope - far_slope) if far_slope > 0 else 0.0
        take_step(node, prices, chosen)
        constant = reduce_weights(node, prices)
    return constant


@kernel
def _partition_bound(c: Cliques, node: Lagrangian, count: int) -> float:
    """The sum of the cliques' best reduced weights. Sets `if_taken`, relative to that sum."""
    total = 0.0
    for clique in range(count):
        highest = 0.0
        for i in c.member[c.end[clique] : c.end[clique + 1]]:
            highest = max(highest, node.reduced[i])
        for i in c.member[c.end[clique] : c.end[clique + 1]]:
            c.if_taken[i] = node.reduced[i] - highest
        total += highest
    c.effort[0] += 4 * node.size[FREE_COUNT]
    return total


@kernel
def _split_bound(c: Cliques, node: Lagrangian) -> tuple[float, int]:
    """Cover the positive reduced weights. Returns the total, and the vertex covered last or -1."""
    _uncover(c, node, np.bool_(True))
    for i in range(node.size[FREE_COUNT]):
        c.left[i] = node.reduced[i]
    total, last = 0.0, -1
    for first in range(len(c.uncovered)):
        while c.uncovered[first]:
            members, amount = _next_clique(c, first, np.int64(0)), np.inf
            for i in c.member[:members]:
                amount = min(amount, c.left[i])
            total += amount
            for i in c.member[:members]:
                c.left[i] -= amount
                if not c.left[i] > 0:
                    last, b = node.vertex[i], c.bit[node.vertex[i]]
                    c.uncovered[b >> 6] &= ~(1 << (b & 63))
    return total, last


@kernel
def cover_bound(
    cliques: Cliques, node: Lagrangian, prices: Array, goal: float, improve: bool
) -> tuple[float, int]:
    """The knapsack bound, and a vertex to branch on. Sets `cliques.if_taken`.

    It may `improve` the prices first, and stops early once the bound is below `goal`.
    """
    count = _partition(cliques, node)
    if improve:
        constant = _improve_prices(cliques, node, count, prices, goal, np.int64(_DIRECTIONS))
    else:
        constant = reduce_weights(node, prices)
    bound = constant + _partition_bound(cliques, node, count)
    if bound < goal:
        return bound, -1
    total, last = _split_bound(cliques, node)
    highest = 0
    for i in range(node.size[FREE_COUNT]):
        # The cover counts no negative reduced weight, so taking such a vertex costs that much.
        apart = constant + total + min(node.reduced[i], 0.0)
        cliques.if_taken[i] = min(cliques.if_taken[i] + bound, apart)
        highest = i if node.reduced[i] > node.reduced[highest] else highest
    return min(bound, constant + total), last if last >= 0 else node.vertex[highest]


@kernel
def drop_hopeless(
    p: Propagator, domain: Array, cliques: Cliques, node: Lagrangian, goal: float
) -> bool:
    """After `cover_bound`: drop each vertex with which no set reaches the goal."""
    p.count[TRAIL] = 0
    for i in range(node.size[FREE_COUNT]):
        if cliques.if_taken[i] < goal:
            narrow(p, domain, node.vertex[i], np.int64(0), np.int64(0))
    return p.count[TRAIL] > 0
