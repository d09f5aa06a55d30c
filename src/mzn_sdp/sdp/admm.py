"""The default engine: ADMM on the trace-one formulation, from a low-rank warm start.

It alternates between the semidefinite matrices of trace one and those that are zero on the edges.
One float32 matrix holds the iterate: the primal solution off the edges, and the multipliers
divided by the penalty on them.
"""

import ctypes
import math
import time

import numpy as np

from ..graph.arrays import Floats, Ints
from ..graph.instance import Instance
from ..jit.registers import WIDTH
from ..jit.symbols import lapack
from .lowrank import Sweeper, first_vectors, sweep
from .quadratic import Subgraph
from .relaxation import Relaxation, Request, fractional_of

#: Ends a solve that float32 keeps from ever reaching its tolerance.
_MAX_ITERATIONS = 5000
#: Each step is lengthened by this factor: longer ones converge sooner, up to 2.
_OVER_RELAXATION = 1.6
#: Iterations between two bounds: each costs an eigenvalue, and rarer ones stop later.
_CHECK_EVERY = 5
#: The memory for Anderson's past iterates: more of them save iterations.
_HISTORY_BYTES = 2**28
#: The share of |multipliers| |violations| that the estimate may be off by: more stops later.
_DOUBT = 0.03
#: The penalty over |multipliers| / |primal|: higher favours feasibility, lower the objective.
_BALANCE = 0.3
#: The penalty stays while it is within these factors of balance, as a change resets Anderson.
_LOW_PENALTY, _HIGH_PENALTY = 0.7, 1.4

# NumPy would compute in float64, and SciPy's wrapper holds the GIL, which the time limit needs.
_ssyevd = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 11)(lapack("ssyevd"))


def solve(weight: Floats, edges: Ints, formulation: str, request: Request) -> Relaxation:
    """Iterate until `request` is met. `relax` certifies the bound."""
    assert formulation == "trace"
    deadline = time.monotonic() + request.seconds
    limit = request.max_iterations or _MAX_ITERATIONS
    total = float(weight.sum())
    s = np.sqrt(weight / total).astype(np.float32)
    gain = np.outer(s, s)
    tails, heads = edges.T

    def on_edges(matrix: Floats, values: Floats) -> Floats:
        matrix[tails, heads] = matrix[heads, tails] = values
        return matrix

    if request.warm:
        factor, best, estimate = _warm_start(weight, edges, request, deadline)
        best, estimate = best / total, estimate / total
    else:
        factor, best, estimate = s[:, None].copy(), gain[tails, heads], 1.0
    primal = factor @ factor.T
    penalty = _balanced_penalty(best, primal)
    iterate = on_edges(primal, best / penalty)
    anderson = _Anderson(iterate.size)
    bound, iteration, converged = math.inf, 0, False
    while iteration < limit and not request.clock.stopped and time.monotonic() < deadline:
        iteration += 1
        scaled = iterate[tails, heads]
        factor = _project(on_edges(iterate.copy(), -scaled) + gain / np.float32(penalty))
        primal = factor @ factor.T
        violation = primal[tails, heads]
        step = on_edges(primal - iterate, violation)
        if iteration % _CHECK_EVERY == 1 or iteration == limit:
            multipliers = penalty * scaled
            lagrangian = on_edges(gain.copy(), gain[tails, heads] - multipliers)
            estimate = float(np.vdot(lagrangian, primal))
            latest = float(_eigen(lagrangian, vectors=False)[-1])
            if latest < bound:
                bound, best = latest, multipliers
            # What the estimate may still lose as the violations on the edges go to zero.
            doubt = _DOUBT * float(np.linalg.norm(multipliers) * np.linalg.norm(violation))
            converged = abs(bound - estimate) + doubt <= request.tolerance * bound
            settled = request.settled and request.settled(bound * total, (estimate - doubt) * total)
            if converged or settled:
                break
        iterate = anderson.advance(iterate, np.float32(_OVER_RELAXATION) * step)
        if iteration % (2 * _CHECK_EVERY) == 0:
            balanced = _balanced_penalty(penalty * scaled, primal)
            if not _LOW_PENALTY < balanced / penalty < _HIGH_PENALTY:
                on_edges(iterate, iterate[tails, heads] * (penalty / balanced))
                penalty = balanced
                anderson.reset()
    multipliers, values = best.astype(float) * total, fractional_of(factor @ factor.T, weight)
    return Relaxation(bound * total, estimate * total, multipliers, values, iteration, converged)


def _warm_start(
    weight: Floats, edges: Ints, request: Request, deadline: float
) -> tuple[Floats, Floats, float]:
    """A factor of X, the multipliers and an estimate of theta, from low-rank sweeps."""
    n, mean = len(weight), float(weight.mean())
    # Below 1e-12 of the mean, float32 would underflow; any start is valid.
    s = np.sqrt(np.maximum(weight / mean, 1e-12))
    instance = Instance.from_edges(np.zeros(n), edges)
    graph = Subgraph.whole(instance)
    blocks = blocks_for(n, len(edges))
    vectors, own = first_vectors(s, blocks), np.zeros(len(edges), np.float32)
    # The sweeps get about the time of 15 iterations, which is plenty unless the graph is dense.
    rounds = int(np.clip(0.75 * n**2.3 / (len(edges) * blocks), 4, 32))
    rounds = min(rounds, request.max_iterations or rounds)
    estimate = 0.0
    for noise in np.geomspace(1e-3, 5e-5, rounds):
        estimate = sweep(graph, Sweeper.create(s, blocks, noise), vectors, own, 25)
        if request.clock.stopped or time.monotonic() > deadline:
            break
    factor = vectors.reshape(n, -1)
    theta = float(np.vdot(factor, factor))
    multipliers = np.empty(len(edges))
    multipliers[_ranks(edges, n)] = own[_ranks(instance.edges, n)]
    return factor / np.float32(math.sqrt(theta)), multipliers * theta * mean, estimate * mean


def blocks_for(vertices: int, edges: int) -> int:
    """Some solution has a rank of at most sqrt(2 * edges); in practice about half is enough."""
    return max(1, math.ceil(min(0.6 * math.sqrt(2 * edges), 0.6 * vertices) / WIDTH))


def _ranks(edges: Ints, n: int) -> Ints:
    return np.argsort(edges.min(axis=1).astype(np.int64) * n + edges.max(axis=1))


def _balanced_penalty(multipliers: Floats, primal: Floats) -> float:
    return max(_BALANCE * float(np.linalg.norm(multipliers) / np.linalg.norm(primal)), 1e-3)


def _project(matrix: Floats) -> Floats:
    """R such that R R' is the semidefinite matrix of trace one nearest to `matrix`."""
    values = _eigen(matrix, vectors=True)[::-1].astype(float)
    levels = (np.cumsum(values) - 1) / np.arange(1, len(values) + 1)
    rank = max(int((values > levels).sum()), 1)
    lengths = np.sqrt(np.maximum(values[:rank] - levels[rank - 1], 0)).astype(np.float32)
    return matrix[::-1][:rank].T * lengths


def _eigen(matrix: Floats, vectors: bool) -> Floats:
    """Ascending eigenvalues. `matrix` is overwritten: if asked, with the eigenvectors as rows."""
    assert matrix.dtype == np.float32
    n = len(matrix)
    values = np.empty(n, np.float32)
    work, integers = np.empty(2 * n * n + 128 * n, np.float32), np.empty(5 * n + 3, np.intc)
    order, room, count, info = np.array([[n], [len(work)], [len(integers)], [0]], np.intc)
    arrays = (order, matrix, order, values, work, room, integers, count, info)
    _ssyevd(b"V" if vectors else b"N", b"L", *(array.ctypes.data for array in arrays))
    return values


class _Anderson:
    """Anderson acceleration: mixes the last few iterates so that their steps cancel."""

    def __init__(self, size: int) -> None:
        self.depth = int(np.clip(_HISTORY_BYTES // (8 * size), 2, 8))
        self.points = np.empty((self.depth, size), np.float32)
        self.steps = np.empty((self.depth, size), np.float32)
        self.gram = np.zeros((self.depth, self.depth))
        self.reset()

    def reset(self) -> None:
        self.count = 0
        self.last: tuple[Floats, Floats, float] | None = None

    def advance(self, iterate: Floats, step: Floats) -> Floats:
        point, size = iterate + step, float(np.linalg.norm(step))
        last, self.last = self.last, (point, step, size)
        if last is None:
            return point.copy()
        if not size <= 2 * last[2]:  # The last mix overshot: go on from the plain step before it.
            self.reset()
            return last[0]
        slot, used = self.count % self.depth, min(self.count + 1, self.depth)
        self.count += 1
        self.points[slot] = (point - last[0]).ravel()
        self.steps[slot] = (step - last[1]).ravel()
        self.gram[slot, :used] = self.gram[:used, slot] = self.steps[:used] @ self.steps[slot]
        gram = self.gram[:used, :used]
        ridge = (1e-4 * np.trace(gram) / used + 1e-30) * np.eye(used)
        mix = np.linalg.solve(gram + ridge, self.steps[:used] @ step.ravel()).astype(np.float32)
        return point - (mix @ self.points[:used]).reshape(point.shape)
