"""The search for small graphs, with no set to start from."""

import math

import networkx as nx
import pytest
from reference import (
    as_networkx,
    branching_optimum,
    from_networkx,
    gnp_instance,
    optimum,
    random_instance,
)

import mzn_sdp
from mzn_sdp.proof import small
from mzn_sdp.run.bounds import Bounds


def searched(instance, most_nodes=math.inf):
    component = Bounds().add(instance)
    return component, small.search_small(component, most_nodes)


def test_it_agrees_with_brute_force_for_weights_of_any_sign():
    for seed in range(300):
        instance = random_instance(seed, most=13, lowest=-3 * (seed % 2))
        component, _ = searched(instance)
        assert component.weight == component.bound == optimum(instance)
        assert instance.is_stable(component.best.vertices)


@pytest.mark.parametrize("heaviest", [1, 3, 100, 10**15])
def test_it_keeps_the_last_unit_where_the_graph_falls_apart(heaviest):
    for seed in range(60):
        instance = gnp_instance(34, 0.05 + 0.04 * (seed % 6), seed, heaviest)
        expected, (found, _) = branching_optimum(instance), searched(instance)
        assert found.weight == found.bound == expected
        component = Bounds().add(instance)
        component.offer(found.best.vertices[1:])
        small.search_small(component, math.inf)
        assert component.weight == component.bound == expected


def test_separate_parts_add_their_nodes_and_do_not_multiply_them():
    component, nodes = searched(from_networkx(nx.disjoint_union_all([nx.cycle_graph(5)] * 12)))
    assert (component.bound, nodes < 200) == (24, True)


def test_a_search_that_gives_up_claims_nothing_and_the_kernels_take_over(monkeypatch):
    instance = gnp_instance(60, 0.15, seed=1, heaviest=50)
    assert not searched(instance, most_nodes=5)[0].closed
    expected = searched(instance)[0].weight
    monkeypatch.setattr(small.search_small, "__defaults__", (5,))
    result = mzn_sdp.solve(as_networkx(instance))
    assert (result.status, result.weight) == ("optimal", expected)
    assert "reduce" in [point.phase for point in result.history]
