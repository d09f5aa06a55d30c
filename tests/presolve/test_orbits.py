import networkx as nx
import numpy as np
import pytest
from reference import as_networkx, from_networkx, random_instance, symmetric_instance

from mzn_sdp.presolve import orbits
from mzn_sdp.presolve.orbits import find_orbits


def maps_to(instance, v, u):
    left, right = as_networkx(instance), as_networkx(instance)
    left.nodes[v]["marked"] = right.nodes[u]["marked"] = True
    return nx.is_isomorphic(left, right, node_match=dict.__eq__)


def test_each_orbit_is_one_of_true_automorphisms_however_little_work_is_allowed():
    joined = 0
    for seed in range(150):
        instance = symmetric_instance(seed, 15) if seed % 3 else random_instance(seed, 9)
        first = find_orbits(instance, 10 ** (5 + seed % 4)).first
        assert all(maps_to(instance, v, u) for v, u in enumerate(first.tolist()) if v != u)
        joined += (first != np.arange(instance.n)).any()
    assert joined > 60


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (nx.petersen_graph(), 1),
        (nx.hypercube_graph(6), 1),
        (nx.line_graph(nx.complete_graph(9)), 1),
        (nx.grid_2d_graph(5, 5), 6),
        # Regular, so that refinement alone tells no two vertices apart.
        (nx.frucht_graph(), 12),
        (nx.disjoint_union_all([nx.cycle_graph(6), nx.cycle_graph(3), nx.cycle_graph(3)]), 2),
    ],
    ids=["petersen", "cube", "triangular", "grid", "frucht", "cycles"],
)
def test_known_orbits_are_found_in_any_order(graph, count):
    for seed in range(3):
        assert len(set(find_orbits(from_networkx(graph, seed=seed), 10**9).first)) == count


def test_a_map_that_breaks_an_edge_or_a_weight_is_no_automorphism():
    path = from_networkx(nx.path_graph(4))

    def accepted(instance, image):
        graph = (instance.indptr, instance.indices, instance.weight)
        return orbits._is_automorphism(graph, np.array(image), np.full(4, -1))

    assert accepted(path, [3, 2, 1, 0])
    assert not accepted(path, [3, 1, 2, 0])
    assert not accepted(path.reweighted([2, 1, 1, 1]), [3, 2, 1, 0])
