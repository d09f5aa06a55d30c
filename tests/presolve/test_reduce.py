import networkx as nx
import numpy as np
import pytest
from reference import (
    as_networkx,
    branching_optimum,
    gnp_instance,
    optimum,
    random_instance,
    stable_sets,
    weight_of,
    with_two_giants,
)

from mzn_sdp.graph.instance import Instance
from mzn_sdp.graph.scaling import KERNEL_LIMIT
from mzn_sdp.heuristics.greedy import greedy_set
from mzn_sdp.presolve import changing
from mzn_sdp.presolve import reduce as rules
from mzn_sdp.presolve.components import Forest, components
from mzn_sdp.presolve.reduce import reduce

RULES = ["HEAVY", "UNCONFINED", "TWIN", "OUTWEIGHED", "FOLD", "STRUCTION", "ALL_RULES"]


def check(instance, reduction, best_of):
    remainder = reduction.remainder
    assert reduction.offset + best_of(remainder) == best_of(instance)
    assert (remainder.weight > 0).all()
    assert (remainder.adjacency() == remainder.adjacency().T).all()
    assert remainder.adjacency().sum() == len(remainder.indices)
    assert not remainder.adjacency().diagonal().any()
    assert set(reduction.origin.tolist()) <= set(range(instance.n))


def check_lift(instance, reduction, chosen):
    lifted = reduction.lift(np.array(sorted(chosen), int))
    assert instance.is_stable(lifted)
    assert instance.weight_of(lifted) >= reduction.offset + weight_of(reduction.remainder, chosen)


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_keeps_the_optimum_and_every_set_lifts(rule):
    shrunk = 0
    for seed in range(500):
        instance = random_instance(seed, most=13, lowest=1 if seed % 5 else -2)
        reduction = reduce(instance, getattr(rules, rule))
        check(instance, reduction, optimum)
        for chosen in stable_sets(reduction.remainder)[::7]:
            check_lift(instance, reduction, chosen)
        shrunk += reduction.remainder.n < (instance.weight > 0).sum()
    assert shrunk > 30


def test_an_unconfined_vertex_goes_although_nothing_dominates_it():
    prism = Instance.from_edges([1] * 6, list(nx.circular_ladder_graph(3).edges))
    assert reduce(prism, rules.OUTWEIGHED).remainder.n == 6
    assert reduce(prism, rules.UNCONFINED).remainder.n < 6


@pytest.mark.parametrize("rule", ["STRUCTION", "ALL_RULES"])
def test_trials_of_growing_structions_keep_the_optimum_whether_kept_or_taken_back(rule):
    gained = stuck = 0
    for seed in range(120):
        instance = gnp_instance(34, 0.16 + 0.03 * (seed % 5), seed, [1, 3, 100][seed % 3])
        reduction = reduce(instance, getattr(rules, rule), growth=2 ** (seed % 7))
        check(instance, reduction, branching_optimum)
        rng = np.random.default_rng(seed)
        for _ in range(5):
            order = rng.permutation(reduction.remainder.n)
            check_lift(instance, reduction, greedy_set(reduction.remainder, order))
        gained += reduction.remainder.n < reduce(instance, getattr(rules, rule)).remainder.n
        stuck += reduction.remainder.n > 0
    assert min(gained, stuck) > 15


def test_rules_that_run_out_of_room_stop_and_stay_valid(monkeypatch):
    monkeypatch.setattr(changing, "_SPARE_VERTICES", 0)
    monkeypatch.setattr(changing, "_SPARE_ENTRIES", 0)
    cramped = 0
    for seed in range(60):
        instance = gnp_instance(34, 0.15, seed, [1, 100][seed % 2])
        reduction = reduce(instance, growth=16)
        check(instance, reduction, branching_optimum)
        check_lift(instance, reduction, [])
        cramped += reduction.cramped
    assert cramped > 20


def test_edges_at_hubs_count_although_their_lists_are_not_read():
    """Each vertex of a small graph gets over a thousand light leaves, or none."""
    for seed in range(40):
        small, rng = gnp_instance(9, 0.4, seed, 3000), np.random.default_rng(seed)
        hubs = np.repeat(rng.choice(9, 1 + seed % 3, replace=False), 1001)
        edges = np.concatenate([small.edges, np.column_stack([hubs, 9 + np.arange(len(hubs))])])
        instance = Instance.from_edges([*small.weight, *[1] * len(hubs)], edges)
        expected = len(hubs) + optimum(small.reweighted(small.weight - np.bincount(hubs, None, 9)))
        reduction = reduce(instance)
        assert reduction.offset + optimum(reduction.remainder) == expected
        check_lift(instance, reduction, [])


@pytest.mark.parametrize("growth", [0, 16])
def test_structions_that_copy_a_huge_weight_keep_the_total_within_the_kernels_range(growth):
    for seed in range(300):
        instance = with_two_giants(seed, 10**18)
        reduction = reduce(instance, growth=growth)
        assert sum(reduction.remainder.weight.tolist()) <= KERNEL_LIMIT
        check(instance, reduction, branching_optimum)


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
