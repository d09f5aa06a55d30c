"""Theta at a low rank: cheap enough to solve again, warm, at every node of the proof.

Each vertex has a short vector z, and with s = sqrt(weight)

    theta = max  sum 2 s z[0] - |z|^2   where the vectors of adjacent vertices are orthogonal.

A sweep takes one gradient step for each vertex on the augmented Lagrangian, and one step for each
edge's multiplier. All values here are only guesses: a bound uses the multipliers once
`quadratic` or `certificate` has certified them.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats
from ..jit import Array, kernel
from ..jit.primitives import add_scaled, axis, dot, load, store
from ..jit.registers import WIDTH
from .quadratic import Subgraph

# The values below gave the fastest proofs on random, regular and code graphs.
#: The price of a violated edge: higher makes vectors orthogonal sooner, but shortens every step.
_PENALTY = np.float32(1.0)
#: How far a multiplier follows its edge's violation: longer steps converge sooner, or oscillate.
_DUAL_STEP = np.float32(0.25)
#: The same for a vector and its gradient.
_STEP = np.float32(1.0)
#: The share of a vector's last step that it keeps: more crosses flat ground faster, and overshoots.
_MOMENTUM = np.float32(0.3)
#: How much a vertex's neighbours shorten its step: more is safer at high degrees, and slower.
_CURVATURE = np.float32(0.35)
#: A floor under a squared length, as a share of the weight: lower lets short vectors jump about.
_SHORTEST = np.float32(0.05)
#: The noise in `Sweeper.pull`: more keeps the rank up, and blurs the estimate.
_NOISE = 2e-3
#: A vector is shortened once its squared length exceeds its weight by this factor. Nearer 1, that
#: would interrupt ordinary steps.
_OVERSHOOT = 1.2
#: From these numbers of edges on, vectors get a second and a third block. A longer vector comes
#: closer to theta, and each block costs as much as the first.
_TWO_BLOCKS, _THREE_BLOCKS = 4000, 20_000

_ZERO, _ONE = np.float32(0), np.float32(1)


class Sweeper(NamedTuple):
    """The constants and scratch space of `sweep`. A vector is `blocks` rows of `WIDTH` numbers."""

    blocks: int
    #: s on the first axis, and a little noise on the others. The noise keeps the vectors from
    #: collapsing to a lower rank, where the multipliers would drift to an indefinite H.
    pull: Array
    velocity: Array
    force: Array
    length: Array

    @classmethod
    def create(cls, s: Floats, blocks: int, noise: float = _NOISE) -> "Sweeper":
        pull = _random_vectors(s, blocks, noise / np.sqrt(blocks), 1.0, seed=0)
        return cls(blocks, pull, rows(len(pull)), rows(blocks), np.zeros(len(s), np.float32))


def node_blocks(edges: int) -> int:
    """The length of the vectors, in blocks, for the SDPs of a search."""
    return 1 if edges < _TWO_BLOCKS else 2 if edges < _THREE_BLOCKS else 3


def rows(*shape: int) -> Floats:
    """Zeroed rows of `WIDTH` numbers that start on a cache line."""
    size = int(np.prod(shape)) * WIDTH
    raw = np.zeros(size + 16, np.float32)
    skip = -raw.ctypes.data % 64 // 4
    return raw[skip : skip + size].reshape(*shape, WIDTH)


def first_vectors(s: Floats, blocks: int) -> Floats:
    return _random_vectors(s, blocks, 0.4 / np.sqrt(blocks * WIDTH), 0.25, seed=1)


def _random_vectors(s: Floats, blocks: int, spread: float, first: float, seed: int) -> Floats:
    vectors = rows(len(s) * blocks)
    wide = vectors.reshape(len(s), blocks * WIDTH)
    wide[:] = np.random.default_rng(seed).standard_normal(wide.shape) * spread
    wide[:, 0] = first
    wide *= s[:, None]
    return vectors


@kernel
def sweep(graph: Subgraph, work: Sweeper, vectors: Array, multiplier: Array, count: int) -> float:
    """Do `count` sweeps from rest, and return the Lagrangian: an estimate of theta."""
    blocks = work.blocks
    for i in range(graph.size[0]):
        v = graph.vertex[i]
        length = _SHORTEST * work.pull[v * blocks, 0] ** 2
        for row in range(v * blocks, (v + 1) * blocks):
            length += dot(load(vectors, row), load(vectors, row))
            store(work.velocity, row, axis(_ZERO))
        work.length[v] = length
    for _ in range(count):
        if blocks == 1:
            _sweep_narrow(graph, work, vectors, multiplier)
        else:
            _sweep_wide(graph, work, vectors, multiplier)
    value = 0.0
    for i in range(graph.size[0]):
        v = graph.vertex[i]
        value += 2.0 * work.pull[v * blocks, 0] * vectors[v * blocks, 0]
        for block in range(blocks):
            own = product = load(vectors, v * blocks + block)
            for p in range(graph.start[i], graph.start[i + 1]):
                other = load(vectors, graph.other[p] * blocks + block)
                product = add_scaled(product, multiplier[graph.edge[p]], other)
            value -= dot(own, product)
    return value


@kernel
def _update(multiplier: np.float32, violation: np.float32) -> np.float32:
    """An entry of a semidefinite matrix with a unit diagonal lies in -1..1."""
    return min(max(multiplier + _DUAL_STEP * violation, -_ONE), _ONE)


@kernel
def _sweep_narrow(graph: Subgraph, work: Sweeper, vectors: Array, multiplier: Array) -> None:
    """One sweep for vectors of one block, which stay in registers."""
    length = work.length
    for i in range(graph.size[0]):
        v = graph.vertex[i]
        own, own_length = load(vectors, v), length[v]
        force = add_scaled(load(work.pull, v), -_ONE, own)
        curvature = _ZERO
        for p in range(graph.start[i], graph.start[i + 1]):
            u, edge = graph.other[p], graph.edge[p]
            other = load(vectors, u)
            # Dividing by the lengths gives short and long vectors the same pace.
            penalty = _PENALTY / (own_length + length[u])
            curvature += penalty * length[u]
            violation = penalty * dot(own, other)
            multiplier[edge] = updated = _update(multiplier[edge], violation)
            force = add_scaled(force, -(updated + violation), other)
        velocity = add_scaled(axis(_ZERO), _MOMENTUM, load(work.velocity, v))
        velocity = add_scaled(velocity, _STEP / (_ONE + _CURVATURE * curvature), force)
        own = add_scaled(own, _ONE, velocity)
        store(work.velocity, v, velocity)
        store(vectors, v, own)
        weight, squared = work.pull[v, 0] ** 2, dot(own, own)
        length[v] = squared + _SHORTEST * weight
        if squared > _OVERSHOOT * weight:
            _rein_in(work, vectors, v, squared)


@kernel
def _sweep_wide(graph: Subgraph, work: Sweeper, vectors: Array, multiplier: Array) -> None:
    """The same sweep for vectors of several blocks."""
    blocks, length, force = work.blocks, work.length, work.force
    for i in range(graph.size[0]):
        v = graph.vertex[i]
        own = v * blocks
        for b in range(blocks):
            store(force, b, add_scaled(load(work.pull, own + b), -_ONE, load(vectors, own + b)))
        curvature = _ZERO
        for p in range(graph.start[i], graph.start[i + 1]):
            u, edge = graph.other[p], graph.edge[p]
            other = u * blocks
            product = _ZERO
            for b in range(blocks):
                product += dot(load(vectors, own + b), load(vectors, other + b))
            penalty = _PENALTY / (length[v] + length[u])
            curvature += penalty * length[u]
            multiplier[edge] = updated = _update(multiplier[edge], penalty * product)
            push = -(updated + penalty * product)
            for b in range(blocks):
                store(force, b, add_scaled(load(force, b), push, load(vectors, other + b)))
        squared = _ZERO
        for b in range(blocks):
            velocity = add_scaled(axis(_ZERO), _MOMENTUM, load(work.velocity, own + b))
            velocity = add_scaled(velocity, _STEP / (_ONE + _CURVATURE * curvature), load(force, b))
            moved = add_scaled(load(vectors, own + b), _ONE, velocity)
            store(work.velocity, own + b, velocity)
            store(vectors, own + b, moved)
            squared += dot(moved, moved)
        weight = work.pull[own, 0] ** 2
        length[v] = squared + _SHORTEST * weight
        if squared > _OVERSHOOT * weight:
            _rein_in(work, vectors, v, squared)


@kernel
def _rein_in(work: Sweeper, vectors: Array, v: int, squared: float) -> None:
    """Shorten a vector that overshot: no solution has one longer than s."""
    weight = work.pull[v * work.blocks, 0] ** 2
    factor = np.sqrt(weight / squared)
    for row in range(v * work.blocks, (v + 1) * work.blocks):
        store(vectors, row, add_scaled(axis(_ZERO), factor, load(vectors, row)))
        store(work.velocity, row, axis(_ZERO))
    work.length[v] = (_ONE + _SHORTEST) * weight
