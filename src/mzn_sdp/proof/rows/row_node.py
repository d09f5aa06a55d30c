"""What the search with rows does at one node: bound it by a cover or by theta, fix and branch.

Goals and float bounds here are for what the free vertices add to the weight taken.
"""

import numpy as np

from ...jit import Array, kernel
from ...rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian, reduce_weights
from ...rows.propagate import TRAIL, Propagator, narrow
from ...sdp.priced import Iterate, PricedTheta, step_prices, sweep_priced
from ..theta_node import SOLVES, WORK, Workspace, certify_below, certify_best
from .knapsack import Cliques, improve_prices, partition, partition_bound, split_bound

#: Sweeps between two steps of the prices: fewer steer sooner, by a rougher solution.
_SWEEPS = 4
#: The most steps at one node.
_ROUNDS = 10
#: Give up on a node once its estimate is this share of theta above the goal, over the steps done.
_HOPELESS = 0.03
#: Steps for a bound that is to be reported.
_THOROUGH_ROUNDS = 6
#: Directions that the cover's prices follow at a node with several rows.
_DIRECTIONS = 2
#: Lets a vertex without free neighbours be branched on, without outranking any that has some.
_LONE_SCORE = 1e-3


@kernel
def cover_bound(
    cliques: Cliques, node: Lagrangian, prices: Array, goal: float, improve: bool
) -> tuple[float, int]:
    """The knapsack bound, and a vertex to branch on. Sets `cliques.if_taken`.

    It may `improve` the prices first, and stops early once the bound is below `goal`.
    """
    count = partition(cliques, node)
    if improve:
        constant = improve_prices(cliques, node, count, prices, goal, np.int64(_DIRECTIONS))
    else:
        constant = reduce_weights(node, prices)
    bound = constant + partition_bound(cliques, node, count)
    if bound < goal:
        return bound, -1
    total, last = split_bound(cliques, node)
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


@kernel
def _sweep(
    work: Workspace, theta: PricedTheta, node: Lagrangian, at: Iterate
) -> tuple[float, float]:
    found = sweep_priced(theta, node, at, np.int64(_SWEEPS))
    entries = theta.part.start[theta.part.size[0]]
    work.count[WORK] += (7 * _SWEEPS + 8) * theta.sweeper.blocks * entries
    work.count[WORK] += 100 * node.size[FREE_COUNT] + 15 * node.start[node.size[ROW_COUNT]]
    return found


@kernel
def refute(work: Workspace, theta: PricedTheta, node: Lagrangian, at: Iterate, goal: float) -> bool:
    """Solve the SDP with the rows, from the parent's solution. True if it is below `goal`."""
    work.count[SOLVES] += 1
    for done in range(1, _ROUNDS + 1):
        constant, estimate = _sweep(work, theta, node, at)
        left = goal - constant
        if done > 1 and estimate > left + abs(estimate) * _HOPELESS / done:
            return False
        if estimate < left and certify_below(work, at.vectors, at.multiplier, estimate, left):
            return True
        step_prices(node, at)
    return False


@kernel
def theta_bound(work: Workspace, theta: PricedTheta, node: Lagrangian, at: Iterate) -> float:
    """A bound that is proven whatever the goal, or infinity."""
    constant = 0.0
    for _ in range(_THOROUGH_ROUNDS):
        step_prices(node, at)
        constant, _ = _sweep(work, theta, node, at)
    return constant + certify_best(work, at.vectors, at.multiplier, np.inf)


@kernel
def branching_vertex(theta: PricedTheta, node: Lagrangian, share: Array) -> int:
    """The vertex with the most fractional reduced weight, times that of its neighbours."""
    whole, pick, highest = theta.whole, node.vertex[0], -1.0
    for v in range(len(share)):
        share[v] = 0.0
    for i in range(node.size[FREE_COUNT]):
        v = node.vertex[i]
        share[v] = node.x[i] * theta.s[v] ** 2 * theta.keep[v]
    for i in range(node.size[FREE_COUNT]):
        v = node.vertex[i]
        around = _LONE_SCORE * theta.s[v] ** 2 * (1.0 + _LONE_SCORE - node.x[i])
        for p in range(whole.start[v], whole.start[v + 1]):
            around += share[whole.other[p]]
        score = share[v] * around
        if score > highest:
            pick, highest = v, score
    return pick
