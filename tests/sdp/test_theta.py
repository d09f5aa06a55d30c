import math

import networkx as nx
import pytest
from reference import ROOT

import mzn_sdp

#: From CSDP 6.2.
THETA = {
    "1tc.64": 20,
    "1et.64": 18.8,
    "1tc.128": 38,
    "1et.128": 29.2309,
    "1dc.128": 16.84188,
    "1zc.128": 20.666667,
    "1tc.256": 63.399891,
}


@pytest.mark.parametrize("engine", ["admm", "scs"])
@pytest.mark.parametrize(("name", "theta"), THETA.items())
def test_theta_of_the_code_graphs(engine, name, theta):
    graph = mzn_sdp.read_graph(ROOT / "instances" / f"{name}.col")
    result = mzn_sdp.theta(graph, sdp=engine)
    assert result.theta == pytest.approx(theta, rel=1e-3)
    assert theta - 1e-5 <= result.upper_bound <= theta * 1.001
    early = mzn_sdp.theta(graph, sdp=engine, max_iterations=5)
    assert early.iterations <= 5
    assert early.upper_bound >= theta - 1e-5


def test_components_add_up_and_weights_of_zero_or_less_do_not_count():
    graph = nx.disjoint_union_all([nx.cycle_graph(5), nx.empty_graph(1), nx.path_graph(2)])
    nx.set_node_attributes(graph, {5: 0.5, 6: -3, 7: 0}, "weight")
    assert mzn_sdp.theta(graph).theta == pytest.approx(math.sqrt(5) + 0.5, rel=1e-4)
    assert mzn_sdp.theta(nx.Graph()).upper_bound == 0
    assert mzn_sdp.theta(nx.petersen_graph(), clique=True).theta == pytest.approx(2.5, rel=1e-3)


def test_a_time_limit_leaves_a_valid_bound():
    result = mzn_sdp.theta(nx.petersen_graph(), time_limit=1e-6)
    assert (result.converged, result.stopped_by) == (False, "time_limit")
    assert result.upper_bound >= 4


def test_components_that_the_time_limit_leaves_count_with_their_weight():
    pairs = nx.Graph((2 * i, 2 * i + 1) for i in range(50_000))
    result = mzn_sdp.theta(pairs, time_limit=0.5, certificate=True)
    assert 50_000 <= result.upper_bound <= 100_000.001
    assert sum(len(block["vertices"]) for block in result.certificate) == 100_000


def test_a_graph_too_big_for_the_sdp_is_refused():
    with pytest.raises(mzn_sdp.InputError, match="too big for the SDP"):
        mzn_sdp.theta(nx.cycle_graph(3001))
