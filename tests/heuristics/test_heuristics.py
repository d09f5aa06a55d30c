import networkx as nx
import numpy as np
import pytest
from reference import optimum, random_instance

from mzn_sdp.graph.instance import Instance
from mzn_sdp.heuristics.anneal import Annealer
from mzn_sdp.heuristics.greedy import greedy_set, promising_order
from mzn_sdp.jit import compiled
from mzn_sdp.presolve.cover_bound import cover_shares


def test_the_greedy_set_is_stable_and_maximal_and_the_cover_bounds_the_optimum():
    for seed in range(300):
        instance = random_instance(seed, lowest=-2)
        chosen = greedy_set(instance, promising_order(instance))
        assert instance.is_stable(chosen)
        assert (instance.weight[chosen] > 0).all()
        for v in set(np.flatnonzero(instance.weight > 0)) - set(chosen):
            assert set(instance.neighbours(v)) & set(chosen)
        shares = cover_shares(instance)
        assert optimum(instance) <= shares.sum() <= np.maximum(instance.weight, 0).sum()
        assert (cover_shares(instance, compiled) == shares).all()


@pytest.mark.parametrize(
    ("graph", "bound"),
    [(nx.complete_graph(7), 1), (nx.star_graph(2500), 2500), (nx.windmill_graph(900, 3), 900)],
)
def test_the_cover_is_tight_on_cliques_and_around_hubs(graph, bound):
    assert cover_shares(Instance.from_edges([1] * len(graph), list(graph.edges))).sum() == bound


def test_annealing_finds_the_optimum_of_small_graphs():
    for seed in range(60):
        instance = random_instance(seed, most=16, fewest=1)
        annealer = Annealer(instance, seed)
        annealer.polish(greedy_set(instance, promising_order(instance)))
        for _ in range(10):
            annealer.advance()
        assert instance.is_stable(annealer.best)
        assert annealer.weight == instance.weight_of(annealer.best) == optimum(instance)
