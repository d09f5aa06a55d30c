import networkx as nx
import numpy as np
import pytest
from reference import as_networkx, optimum, random_instance, stable_sets, weight_of

from mzn_sdp.graph.instance import Instance
from mzn_sdp.presolve import reduce as rules
from mzn_sdp.presolve.components import Forest, components
from mzn_sdp.presolve.reduce import reduce

RULES = ["HEAVY", "SIMPLICIAL", "DOMINATED", "FOLD", "ALL_RULES"]


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_keeps_the_optimum_and_every_set_lifts(rule):
    shrunk = 0
    for seed in range(500):
        instance = random_instance(seed, most=13, lowest=1 if seed % 5 else -2)
        reduction = reduce(instance, getattr(rules, rule))
        remainder = reduction.remainder
        assert reduction.offset + optimum(remainder) == optimum(instance)
        assert (remainder.weight > 0).all()
        assert (remainder.adjacency() == remainder.adjacency().T).all()
        assert remainder.adjacency().sum() == len(remainder.indices)
        for chosen in stable_sets(remainder)[::7]:
            lifted = reduction.lift(np.array(sorted(chosen), int))
            assert instance.is_stable(lifted)
            assert instance.weight_of(lifted) >= reduction.offset + weight_of(remainder, chosen)
        shrunk += remainder.n < (instance.weight > 0).sum()
    assert shrunk > 50


def test_long_chains_of_folds_keep_the_optimum():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph = nx.cycle_graph(22)
        graph.add_edges_from((u, v) for u, v in rng.integers(0, 22, (6, 2)).tolist() if u != v)
        instance = Instance.from_edges(rng.integers(5, 9, 22), list(graph.edges))
        complement = nx.complement(graph)
        nx.set_node_attributes(complement, dict(enumerate(instance.weight.tolist())), "weight")
        reduction = reduce(instance)
        best = max(
            stable_sets(reduction.remainder), key=lambda s: weight_of(reduction.remainder, s)
        )
        lifted = reduction.lift(np.array(sorted(best), int))
        assert instance.is_stable(lifted)
        assert instance.weight_of(lifted) == nx.max_weight_clique(complement)[1]


@pytest.mark.parametrize(
    ("graph", "size"),
    [
        (nx.path_graph(50_001), 25_001),
        (nx.cycle_graph(50_001), 25_000),
        (nx.star_graph(50_000), 50_000),
        (nx.wheel_graph(20_001), 10_000),
    ],
    ids=["path", "cycle", "star", "wheel"],
)
def test_big_easy_graphs_reduce_to_nothing(graph, size):
    reduction = reduce(Instance.from_edges([1] * len(graph), list(graph.edges)))
    assert (reduction.remainder.n, reduction.offset) == (0, size)


def test_components_are_those_of_networkx():
    for seed in range(100):
        instance = random_instance(seed, most=20)
        graph, found = as_networkx(instance), list(components(instance, Forest.of(instance)))
        expected = {frozenset(each) for each in nx.connected_components(graph)}
        assert {frozenset(vertices.tolist()) for vertices, _ in found} == expected
        for vertices, part in found:
            assert (part.adjacency() == instance.adjacency()[vertices][:, vertices]).all()
            assert (part.weight == instance.weight[vertices]).all()
