import numpy as np
import pytest
from reference import gnp_instance, optimum, random_instance

from mzn_sdp.graph.instance import Instance
from mzn_sdp.sdp import lowrank
from mzn_sdp.sdp.certificate import on_edges
from mzn_sdp.sdp.quadratic import Subgraph, is_semidefinite, quadratic_bound, restrict


def restricted(instance, keep):
    whole = Subgraph.whole(instance)
    part = Subgraph(*(np.zeros(len(array) + 1, array.dtype) for array in whole))
    restrict(whole, keep.astype(np.uint8), part)
    return part


def verdict(instance, part, multiplier):
    scratch = np.zeros(instance.n + 3, np.int32), np.zeros(instance.n**2)
    return is_semidefinite(part, multiplier, *scratch)


def test_the_semidefiniteness_test_agrees_with_the_eigenvalues():
    verdicts = []
    for seed in range(300):
        instance, rng = random_instance(seed, fewest=1), np.random.default_rng(seed)
        multiplier = rng.uniform(-0.3, 1, len(instance.edges)).astype(np.float32)
        keep = rng.random(instance.n) < 0.8
        matrix = np.eye(instance.n) + on_edges(instance.n, instance.edges, multiplier)
        expected = np.linalg.eigvalsh(matrix[keep][:, keep]).min(initial=1) > 0
        verdicts.append(verdict(instance, restricted(instance, keep), multiplier))
        assert verdicts[-1] == expected
    assert 50 < sum(verdicts) < 250


@pytest.mark.parametrize("value", [np.nan, np.inf, 1.0])
def test_a_singular_or_broken_matrix_is_not_certified(value):
    instance = gnp_instance(2, 1, seed=0)
    assert not verdict(instance, Subgraph.whole(instance), np.array([value], np.float32))


def test_a_matrix_whose_factor_overflows_is_not_certified():
    """A path's pivots are steered to stay near 1e-6, and a last vertex hangs on its start."""
    n = 150
    instance = Instance.from_edges([1] * n, [*((v, v + 1) for v in range(n - 2)), (0, n - 1)])
    graph, number = Subgraph.whole(instance), {(u, v): i for i, (u, v) in enumerate(instance.edges)}
    multiplier, factor = np.zeros(n - 1, np.float32), np.zeros(n * n)
    for v in range(n - 2):  # Each pivot magnifies rounding errors, so LAPACK's own are used.
        assert is_semidefinite(graph, multiplier, np.zeros(n + 3, np.int32), factor)
        multiplier[number[v, v + 1]] = factor[v * n + v] * np.sqrt(1 - 1e-6)
    multiplier[number[0, n - 1]] = 0.5
    assert np.linalg.eigvalsh(np.eye(n) + on_edges(n, instance.edges, multiplier))[0] < -0.01
    assert not verdict(instance, graph, multiplier)


@pytest.mark.parametrize("sweeps", [0, 1, 30])
def test_the_bound_matches_its_formula_and_holds_for_every_subgraph(sweeps):
    for seed in range(200):
        instance, rng = random_instance(seed, fewest=1), np.random.default_rng(seed)
        values = rng.random(len(instance.edges))
        lowest = np.linalg.eigvalsh(on_edges(instance.n, instance.edges, values))[0]
        multiplier = (0.999 * values / max(-lowest, 1e-9)).astype(np.float32)
        keep, s = rng.random(instance.n) < 0.8, np.sqrt(instance.weight)
        z, r = rng.random(instance.n) * s, np.zeros(instance.n)
        bound = quadratic_bound(restricted(instance, keep), s, multiplier, z, r, np.nan, sweeps)
        assert bound >= optimum(instance.induced(np.flatnonzero(keep)))
        h = (np.eye(instance.n) + on_edges(instance.n, instance.edges, multiplier))[keep][:, keep]
        s, z = s[keep], z[keep]
        slope = s - h @ z
        plain = 2 * s @ z - z @ h @ z + 2 * np.where(slope > 0, slope * (s - z), -slope * z).sum()
        assert bound == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize("blocks", [1, 2])
def test_sweeps_return_the_lagrangian_and_approach_theta(blocks):
    instance = Instance.from_edges([1] * 5, [(v, (v + 1) % 5) for v in range(5)])
    s, multiplier = np.ones(5), np.zeros(5, np.float32)
    vectors, sweeper = lowrank.first_vectors(s, blocks), lowrank.Sweeper.create(s, blocks)
    for count in (2, 300):
        value = lowrank.sweep(Subgraph.whole(instance), sweeper, vectors, multiplier, count)
        z, h = vectors.reshape(5, -1), np.eye(5) + on_edges(5, instance.edges, multiplier)
        assert value == pytest.approx(2 * s @ z[:, 0] - np.trace(z.T @ h @ z), abs=1e-4)
    assert value == pytest.approx(5**0.5, rel=1e-3)
