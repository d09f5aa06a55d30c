"""Theta with the rows: low-rank sweeps under the reduced weights, in turn with steps of the prices.

For fixed prices this is plain theta, of the reduced weights' positive parts. A vertex would jump in
and out of it as its reduced weight changes sign, so the kink at 0 is rounded off within a width d:

    soft(r) = (r + d)^2 / 4d   for -d < r < d.

That is never below r, so a bound for these weights holds for the reduced ones.
"""

from typing import NamedTuple

import numpy as np

from ..graph.instance import Instance
from ..jit import Array, kernel
from ..jit.primitives import add_scaled, axis, load, store
from ..rows.prices import FREE_COUNT, ROW_COUNT, Lagrangian, find_step, reduce_weights, take_step
from .lowrank import Sweeper, first_vectors, node_blocks, sweep
from .quadratic import Subgraph, restrict

#: The width d, as a share of a typical reduced weight: wider steadies the prices, and loosens the
#: bound by up to d / 4 for each vertex within it.
_WIDTH = 0.05
#: The least width, in units of weight. A bound only has to come within one unit.
_NARROWEST = 0.02
#: A vertex this far into the rounded-off part, as a share of d, is too light to be worth a vector.
_ABSENT = -0.9
#: The share of a Newton step that the prices take: more converges sooner, or oscillates.
_STEP = 0.5
#: Added to a vertex's value for its response, so that one at 0 still restrains the prices.
_INERTIA = 0.1
#: Passes over the rows in a step: more follow a narrow valley between similar rows better.
_PASSES = 4

_ZERO = np.float32(0)


class Iterate(NamedTuple):
    """Where the sweeps stand. These are only guesses: no bound depends on their accuracy."""

    prices: Array
    #: The width d, as an array of one number.
    width: Array
    #: The root of the weight that each vertex's vector is scaled for.
    scale: Array
    vectors: Array
    multiplier: Array


class PricedTheta(NamedTuple):
    """The graph and the scratch space. `part` has the free vertices of positive weight s^2."""

    whole: Subgraph
    part: Subgraph
    keep: Array
    s: Array
    sweeper: Sweeper
    #: `sweeper.pull` for weights of 1.
    unit_pull: Array

    @classmethod
    def create(cls, instance: Instance) -> "PricedTheta":
        whole, ones = Subgraph.whole(instance), np.ones(instance.n)
        sweeper = Sweeper.create(ones, node_blocks(len(instance.edges)))
        keep = np.zeros(instance.n, np.uint8)
        return cls(whole, whole.empty_part(), keep, ones, sweeper, sweeper.pull.copy())

    def first_iterate(self, prices: Array) -> Iterate:
        ones = np.ones(len(self.s))
        multiplier = np.zeros(len(self.whole.other) // 2, np.float32)
        vectors = first_vectors(ones, self.sweeper.blocks)
        return Iterate(prices.copy(), np.full(1, _NARROWEST), ones, vectors, multiplier)


@kernel
def reweigh(theta: PricedTheta, node: Lagrangian, at: Iterate) -> float:
    """Set `s` and `part` for the current prices. Returns y'b."""
    if not node.size[ROW_COUNT]:  # There are no prices to steady.
        at.width[0] = _NARROWEST
    constant, width, blocks = reduce_weights(node, at.prices), at.width[0], theta.sweeper.blocks
    for v in range(len(theta.keep)):
        theta.keep[v] = 0
    for i in range(node.size[FREE_COUNT]):
        v, reduced = node.vertex[i], node.reduced[i]
        if reduced > _ABSENT * width:
            s = np.sqrt(reduced if reduced >= width else (reduced + width) ** 2 / (4 * width))
            growth = np.float32(s / at.scale[v])
            theta.keep[v], theta.s[v], at.scale[v] = 1, s, s
            for row in range(v * blocks, (v + 1) * blocks):
                store(at.vectors, row, add_scaled(axis(_ZERO), growth, load(at.vectors, row)))
                pull = add_scaled(axis(_ZERO), np.float32(s), load(theta.unit_pull, row))
                store(theta.sweeper.pull, row, pull)
    restrict(theta.whole, theta.keep, theta.part)
    return constant


@kernel
def sweep_priced(theta: PricedTheta, node: Lagrangian, at: Iterate, sweeps: int) -> float:
    """After `reweigh`: sweep, and set `node.x`. Returns an estimate of theta."""
    width = at.width[0]
    estimate = sweep(theta.part, theta.sweeper, at.vectors, at.multiplier, sweeps)
    for i in range(node.size[FREE_COUNT]):
        v, reduced, value = node.vertex[i], node.reduced[i], 0.0
        first = at.vectors[v * theta.sweeper.blocks, 0]
        if theta.keep[v] and first > 0:
            value = min(first / theta.s[v], 1.0)
        node.x[i] = value * min((reduced + width) / (2 * width), 1.0)
        node.response[i] = (_INERTIA + value) / (2 * max(abs(reduced), width))
    return estimate


@kernel
def step_prices(node: Lagrangian, at: Iterate) -> None:
    """After `sweep_priced`: raise the prices of the rows that x breaks, and lower the others."""
    size = gain = 1e-9
    for i in range(node.size[FREE_COUNT]):
        size += node.x[i]
        gain += node.x[i] * abs(node.reduced[i])
    at.width[0] = max(_WIDTH * gain / size, at.width[0] / 2, _NARROWEST)
    if node.size[ROW_COUNT]:
        find_step(node, at.prices, 1 / _STEP, np.int64(_PASSES))
        take_step(node, at.prices, _STEP)
