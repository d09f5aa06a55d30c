"""Exact answers for any weights, or a valid set and bound with the reason."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from reference import as_networkx, gnp_instance, stable_sets

import mzn_sdp
from mzn_sdp.graph.scaling import scale_weights
from mzn_sdp.graph.weights import at_least, exact

on_either_search = pytest.mark.usefixtures("either_search")


def weighted(graph, weights):
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return graph


@on_either_search
@pytest.mark.parametrize(
    ("method", "kind", "either_search"),
    [
        *(("hybrid", kind, "small search") for kind in (np.float32, np.float64, Decimal, Fraction)),
        *((method, float, "kernels") for method in ("hybrid", "paper", "cp")),
    ],
    indirect=["either_search"],
)
def test_decimal_weights_add_up_exactly(method, kind):
    graph = weighted(nx.path_graph(3), map(kind, ["0.6", "1.1", "0.6"]))
    result = mzn_sdp.solve(graph, method=method)
    assert (result.status, result.weight, result.upper_bound) == ("optimal", 1.2, 1.2)
    assert result.vertices == [0, 2]


@on_either_search
def test_numpy_integers_do_not_overflow():
    result = mzn_sdp.solve(weighted(nx.empty_graph(3), [np.int8(100), np.uint64(2**63), 1]))
    assert result.weight == 2**63 + 101 <= result.upper_bound


@pytest.mark.parametrize("weight", [float("nan"), float("inf"), "heavy", None, 1j, "1e999999999"])
def test_a_weight_that_is_no_finite_number_names_its_vertex(weight):
    with pytest.raises(mzn_sdp.InputError, match="vertex 1: "):
        mzn_sdp.solve(weighted(nx.path_graph(2), [1, weight]))


KINDS = {
    "huge": lambda rng: int(rng.integers(10**11, 10**11 + 50)),
    "beyond 64 bits": lambda rng: int(rng.integers(1, 10**15)) * 10**15 + 1,
    "floats": lambda rng: rng.random() * 10.0 ** rng.integers(-3, 3),
    "tiny": lambda rng: rng.random() * 1e-200,
    "far apart": lambda rng: [1e20, 2e20, 0.1, 0.3, -1e25][rng.integers(5)],
}


@pytest.mark.parametrize(
    ("method", "either_search"),
    [("hybrid", "small search"), ("hybrid", "kernels"), ("cp", "kernels")],
    indirect=["either_search"],
)
@on_either_search
@pytest.mark.parametrize("kind", KINDS)
def test_awkward_weights_give_a_proof_or_a_valid_set_and_bound_with_the_reason(method, kind):
    for seed in range(6 if method == "hybrid" else 1):
        instance, rng = gnp_instance(14, 0.3, seed), np.random.default_rng(seed)
        weights = [KINDS[kind](rng) for _ in range(instance.n)]
        values = [*map(exact, weights)]
        best = max(sum(values[v] for v in chosen) for chosen in stable_sets(instance))
        result = mzn_sdp.solve(weighted(as_networkx(instance), weights), method=method)
        assert instance.is_stable(np.array(result.vertices))
        assert all(p.weight is None or p.weight <= result.weight for p in result.history)
        if method == "hybrid" and kind != "far apart":
            assert result.status == "optimal"
        if result.status == "optimal":
            assert sum(values[v] for v in result.vertices) == best
        else:
            assert Fraction(str(result.upper_bound)) >= best
            assert result.stopped_by == "precision"
            assert "rounded" in result.notices[-1]


@on_either_search
def test_a_weight_that_vanishes_from_the_printed_sum_is_not_called_optimal():
    result = mzn_sdp.solve(weighted(nx.empty_graph(2), [1e20, 0.1]))
    assert (result.status, result.stopped_by, result.vertices) == ("feasible", "precision", [0, 1])
    assert Fraction(str(result.upper_bound)) > 10**20 + Fraction(1, 10)


@on_either_search
def test_huge_weights_never_reach_the_solver_as_leaves():
    instance = gnp_instance(40, 0.2, seed=1, heaviest=10**12)
    result = mzn_sdp.solve(as_networkx(instance), leaf_size=30)
    assert result.status == "optimal"
    assert any("finished in place" in notice for notice in result.notices)


@pytest.mark.parametrize("plain", [True, False])
def test_a_scale_stays_within_its_limit_and_bounds_every_set(plain):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        weights = [Fraction(int(w), 10 ** (seed % 4)) for w in rng.integers(-300, 900, 6)]
        limit, chosen = 10 ** (2 + seed % 3), np.flatnonzero(np.array(weights) > 0)[::2]
        scale = scale_weights(weights, limit, plain)
        for each in (scale, scale.against(weights, chosen)):
            assert abs(each.integers).sum() <= limit
            for mask in rng.random((10, 6)) < 0.5:
                weight = sum(w for w, taken in zip(weights, mask, strict=True) if taken)
                assert weight <= each.bound(int(each.integers[mask].sum()))
        assert each.bound(int(each.integers[chosen].sum())) == sum(weights[v] for v in chosen)


def test_a_modeller_sees_decimals_times_a_power_of_ten():
    assert scale_weights([Fraction(1, 2), Fraction(5, 4)], 1000, False).integers.tolist() == [
        50,
        125,
    ]
    assert scale_weights([10, -20], 1000, False).integers.tolist() == [10, -20]


def test_a_bound_is_printed_rounded_up():
    assert Fraction(repr(at_least(Fraction(1, 3)))) > Fraction(1, 3)
    assert at_least(Fraction(6, 5)) == 1.2
