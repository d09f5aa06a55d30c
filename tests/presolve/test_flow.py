import networkx as nx
import numpy as np
import pytest
from reference import optimum, random_instance
from scipy.optimize import linprog

from mzn_sdp.graph.instance import Instance
from mzn_sdp.methods import decompose
from mzn_sdp.presolve.flow import solve_linear
from mzn_sdp.presolve.reduce import reduce
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock


def linear_optimum(instance):
    rows = np.zeros((len(instance.edges), instance.n))
    np.put_along_axis(rows, instance.edges.astype(int), 1, axis=1)
    return -linprog(-instance.weight, rows, np.ones(len(rows)), bounds=(0, 1)).fun


def test_the_flow_solves_the_linear_relaxation_and_taking_its_ones_keeps_the_optimum():
    taken = 0
    for seed in range(200):
        instance = random_instance(seed, most=14, fewest=1)
        linear = solve_linear(instance, lambda: False)
        assert linear.doubled_shares.sum() / 2 == pytest.approx(linear_optimum(instance))
        reduction = reduce(instance, rules=0, taken=linear.taken)
        assert reduction.offset + optimum(reduction.remainder) == optimum(instance)
        assert instance.weight_of(reduction.lift(np.zeros(0, int))) == reduction.offset
        taken += 0 < len(linear.taken) < instance.n
    assert taken > 50


def test_a_flow_that_is_stopped_takes_nothing_and_still_bounds():
    stopped = 0
    for seed in range(100):
        instance, answers = random_instance(seed, most=14, fewest=8), [True, False]
        linear = solve_linear(instance, answers.pop)
        assert linear.doubled_shares.sum() // 2 >= optimum(instance)
        if not answers:
            assert not len(linear.taken)
            stopped += 1
    assert stopped > 20


def test_presolving_with_the_linear_relaxation_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(decompose, "_FLOW_FROM", 1)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        graph = nx.bipartite.random_graph(6, 9, 0.55, seed=seed)
        graph.add_edges_from([(0, 1), (2, 3)][: seed % 3])
        instance = Instance.from_edges(rng.integers(5, 9, 15), list(graph.edges))
        bounds, _ = decompose.decompose(Bounds().add(instance), Clock())
        assert bounds.offset + sum(optimum(p.instance) for p in bounds.components) == optimum(
            instance
        )
        assert bounds.weight <= instance.weight_of(bounds.solution().vertices) <= bounds.bound
        assert instance.is_stable(bounds.solution().vertices)
        assert bounds.bound >= optimum(instance)


@pytest.mark.parametrize("heaviest", [1, 100])
def test_a_big_bipartite_graph_needs_no_search(heaviest):
    rng = np.random.default_rng(0)
    torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60, periodic=True))
    edges = rng.permutation(3600)[np.array(torus.edges)]
    instance = Instance.from_edges(rng.integers(1, heaviest + 1, 3600), edges)
    assert decompose.decompose(Bounds().add(instance), Clock())[0].closed
