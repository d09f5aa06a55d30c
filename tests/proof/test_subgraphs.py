"""Many small graphs in one call, and the bound that clusters give."""

import networkx as nx
import numpy as np
from reference import branching_optimum, from_networkx, gnp_instance, optimum, random_instance

from mzn_sdp.presolve.components import Forest
from mzn_sdp.proof.cover.clusters import cluster_bounds
from mzn_sdp.proof.cover.reduced import reduce_and_search
from mzn_sdp.proof.cover.subgraphs import search_groups


def test_a_finished_group_has_its_best_set_unless_that_does_not_beat_its_weight():
    unfinished = 0
    for seed in range(200):
        instance, rng = gnp_instance(30, 0.05 + seed % 3 / 30, seed), np.random.default_rng(seed)
        label = Forest.of(instance).component
        members = [np.flatnonzero(label == group) for group in range(label.max() + 1)]
        best = np.array([branching_optimum(instance.induced(each)) for each in members])
        to_beat = best - rng.integers(0, 2, len(best)) * rng.integers(1, best + 1)
        chosen, finished, _ = search_groups(instance, label, to_beat, 10 ** (2 + seed % 7))
        assert instance.is_stable(np.flatnonzero(chosen))
        found = np.bincount(label, instance.weight * chosen)
        assert (found == np.where(to_beat < best, best, 0))[finished].all()
        unfinished += not finished.all()
    assert unfinished > 10


def test_an_attempt_that_leaves_nothing_open_has_the_optimum():
    split = 0
    for seed in range(100):
        graph = nx.disjoint_union_all(nx.random_regular_graph(5, n, seed) for n in (14, 16, 18))
        instance = from_networkx(graph, np.random.default_rng(seed).integers(8, 11, 48))
        best = branching_optimum(instance)
        found, finished, _ = reduce_and_search(instance, best - seed % 2, 10 ** (2 + seed % 5))
        assert found is None or (instance.is_stable(found) and instance.weight_of(found) == best)
        assert not finished or (found is not None) == seed % 2
        split += finished
    assert 20 < split < 90


def test_clusters_bound_any_graph():
    for seed in range(100):
        instance = random_instance(seed, most=14, fewest=1)
        bounds = list(cluster_bounds(instance))
        assert bounds
        assert min(bounds) >= optimum(instance)


def test_clusters_that_are_not_solved_give_no_bound():
    assert list(cluster_bounds(gnp_instance(150, 0.1, seed=0), work=0)) == []


def test_loosely_joined_clusters_are_found_in_any_order():
    for seed in range(3):
        graph = nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * 12)
        graph.add_edges_from(nx.gnp_random_graph(132, 0.02, seed).edges)
        assert min(cluster_bounds(from_networkx(graph, seed=seed))) <= 2 * 12


def test_a_group_too_big_for_the_search_is_left_unfinished():
    graph = nx.disjoint_union(nx.cycle_graph(5), nx.cycle_graph(6000))
    instance = from_networkx(graph)
    chosen, finished, _ = search_groups(instance, Forest.of(instance).component, np.zeros(2), 10**9)
    assert (chosen.sum(), finished.tolist()) == (2, [True, False])
