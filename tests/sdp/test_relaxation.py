import math

import networkx as nx
import numpy as np
import pytest
from reference import gnp_instance, optimum, random_instance

from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock
from mzn_sdp.sdp.certificate import certified_bound
from mzn_sdp.sdp.engines import relax, why_too_big
from mzn_sdp.sdp.relaxation import Request

ENGINES = {
    "admm": Options(sdp="admm"),
    "scs trace": Options(sdp="scs"),
    "scs lifted": Options(sdp="scs", formulation="lifted"),
}
each_engine = pytest.mark.parametrize("options", ENGINES.values(), ids=ENGINES)


def solved(instance, options, **request):
    return relax(
        instance.weight.astype(float), instance.edges, options, Request(Clock(), **request)
    )


def unweighted(graph):
    return Instance.from_edges([1] * len(graph), list(graph.edges))


@each_engine
@pytest.mark.parametrize(
    ("graph", "theta"),
    [
        (nx.cycle_graph(5), math.sqrt(5)),
        (nx.cycle_graph(9), 9 * math.cos(math.pi / 9) / (1 + math.cos(math.pi / 9))),
        (nx.petersen_graph(), 4),
        (nx.complete_graph(6), 1),
        (nx.Graph(nx.paley_graph(29)), math.sqrt(29)),
    ],
)
def test_known_theta_numbers_lie_just_below_the_bound(options, graph, theta):
    found = solved(unweighted(graph), options)
    assert found.estimate == pytest.approx(theta, rel=1e-3)
    assert theta <= found.bound <= theta * 1.001
    assert theta <= solved(unweighted(graph), options, max_iterations=5).bound


@pytest.mark.parametrize(("n", "density"), [(30, 0.2), (45, 0.1), (40, 0.7), (90, 0.4)])
def test_the_engines_and_formulations_agree_on_weighted_graphs(n, density):
    instance = gnp_instance(n, density, seed=n)
    first, *others = (solved(instance, options) for options in ENGINES.values())
    for other in others:
        assert other.bound == pytest.approx(first.bound, rel=1e-3)
        assert other.estimate == pytest.approx(first.estimate, rel=1e-3)


@each_engine
def test_the_values_fit_the_edges_and_add_up_to_theta(options):
    instance = gnp_instance(25, 0.25, seed=3)
    found = solved(instance, options)
    assert found.fractional[instance.edges].sum(axis=1).max() < 1.01
    assert found.fractional @ instance.weight == pytest.approx(found.estimate, rel=1e-3)


@each_engine
@pytest.mark.parametrize("iterations", [1, 5, None])
def test_the_bound_is_never_below_the_optimum(options, iterations):
    for seed in range(25):
        instance = random_instance(seed, lowest=-2)
        assert solved(instance, options, max_iterations=iterations).bound >= optimum(instance)


def test_any_multipliers_certify_a_valid_bound():
    for seed in range(300):
        instance, rng = random_instance(seed), np.random.default_rng(seed)
        multipliers = rng.normal(20, 30, len(instance.edges)) * 10.0 ** rng.integers(-1, 18)
        bound = certified_bound(instance.weight.astype(float), instance.edges, multipliers)
        assert bound >= optimum(instance)


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_multipliers_that_are_no_numbers_certify_nothing(value):
    assert certified_bound(np.ones(2), np.array([[0, 1]]), np.array([value])) == math.inf


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e15, 1e200])
def test_theta_scales_with_the_weights(scale):
    edges = unweighted(nx.cycle_graph(5)).edges
    found = relax(np.full(5, scale), edges, Options(), Request(Clock()))
    assert 1 <= found.bound / scale / math.sqrt(5) < 1.001


def test_weights_of_very_different_sizes_keep_the_bound_tight():
    edges = unweighted(nx.path_graph(5)).edges
    found = relax(np.array([1e20, 0.1, 1e-9, 3e20, 1.0]), edges, Options(), Request(Clock()))
    assert 4e20 <= found.bound < 4.01e20


def test_the_engine_stops_when_more_iterations_cannot_help():
    instance = gnp_instance(60, 0.5, seed=1)
    early = solved(instance, Options(), tolerance=1e-6, settled=lambda bound, estimate: True)
    assert early.iterations == 1 < solved(instance, Options(), tolerance=1e-5).iterations


def test_an_sdp_that_cannot_fit_is_told_apart():
    assert why_too_big(1000, "admm", 60) is None
    assert "time left" in why_too_big(2000, "admm", 1)
    assert "limit is 3,000" in why_too_big(3001, "admm", math.inf)
