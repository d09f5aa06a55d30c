"""Each method from end to end, on real MiniZinc."""

import itertools

import networkx as nx
import pytest
from reference import ROOT, as_networkx, gnp_instance, optimum, random_instance

import mzn_sdp
from mzn_sdp.formats import load
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, prepare, solve_graph
from mzn_sdp.sdp.root_cache import RootCache

COMPLETE = {
    "hybrid": {},
    "hybrid with leaves": {"leaf_size": 6},
    "cp": {"method": "cp"},
    "paper": {"method": "paper", "max_discrepancy": 99},
    "paper lifted with cuts": {
        "method": "paper",
        "max_discrepancy": 99,
        "formulation": "lifted",
        "cuts": True,
    },
    "paper solving again": {"method": "paper", "max_discrepancy": 99, "resolve": True},
}


def instance_graph(name):
    return mzn_sdp.read_graph(ROOT / "instances" / f"{name}.col")


def check(result, graph, weight):
    assert (result.status, result.weight, result.upper_bound) == ("optimal", weight, weight)
    assert not graph.subgraph(result.vertices).edges
    assert sum(graph.nodes[v].get("weight", 1) for v in result.vertices) == weight
    assert result.sdp_bound is None or result.sdp_bound >= weight
    assert (result.gap, result.stopped_by) == (0, None)


@pytest.mark.parametrize("options", COMPLETE.values(), ids=COMPLETE)
def test_a_complete_method_agrees_with_brute_force(options):
    small = [random_instance(seed, lowest=-2) for seed in range(8)]
    irreducible = [gnp_instance(17, 0.35, seed, heaviest=seed + 1) for seed in range(5)]
    for instance in (gnp_instance(0, 0, 0), gnp_instance(4, 0, 0), *small, *irreducible):
        graph = as_networkx(instance)
        check(mzn_sdp.solve(graph, **options), graph, optimum(instance))


@pytest.mark.parametrize("threads", [1, 3])
def test_the_default_method_agrees_with_networkx_on_graphs_of_several_components(threads):
    for seed in range(6):
        parts = [as_networkx(gnp_instance(30 + 5 * i, 0.2, 10 * seed + i)) for i in range(3)]
        expected = 0
        for part in parts:
            complement = nx.complement(part)
            complement.add_nodes_from(part.nodes(data=True))
            expected += nx.max_weight_clique(complement)[1]
        graph = nx.disjoint_union_all(parts)
        check(mzn_sdp.solve(graph, threads=threads, seed=seed), graph, expected)


@pytest.mark.parametrize("solver", ["gecode", "chuffed"])
def test_the_papers_method_improves_on_its_rounding_and_claims_no_proof(solver):
    result = mzn_sdp.solve(instance_graph("1zc.128"), method="paper", solver=solver)
    assert result.stats.rounded < result.weight <= 18
    assert (result.status, result.stopped_by) == ("feasible", "max_discrepancy")
    assert result.upper_bound == 20
    assert result.gap == pytest.approx((20 - result.weight) / 20)
    assert result.stats.minizinc_runs == 2
    assert result.stats.best_discrepancy in (1, 2)


def test_both_granularities_reach_the_same_weight_from_the_same_partition():
    graph = instance_graph("1zc.128")
    wave, single = (
        mzn_sdp.solve(graph, method="paper", granularity=each) for each in ("wave", "subproblem")
    )
    assert wave.stats.partition == single.stats.partition
    assert wave.weight == single.weight
    assert single.stats.minizinc_runs == single.stats.sent_to_minizinc > wave.stats.minizinc_runs


def test_a_named_solver_runs_the_waves_before_the_proof_and_the_run_repeats_itself():
    graph = as_networkx(gnp_instance(170, 0.08, seed=1))
    first, again = (mzn_sdp.solve(graph, solver="gecode", threads=1, seed=7) for _ in range(2))
    assert first.status == "optimal"
    assert first.stats.minizinc_runs == 1
    assert (first.vertices, first.stats.proof_nodes) == (again.vertices, again.stats.proof_nodes)
    phases = [phase for phase, _ in itertools.groupby(point.phase for point in first.history)]
    assert phases == ["start", "reduce", "sdp", "rounding", "waves", "proof", "done"]
    assert all(p.weight <= first.weight <= p.upper_bound for p in first.history)
    assert mzn_sdp.solve(graph, threads=4, sdp="scs").weight == first.weight


@pytest.mark.parametrize("dense", [False, True], ids=["theta search", "cover search"])
def test_leaves_go_to_minizinc_in_batches(dense):
    graph = as_networkx(gnp_instance(70, 0.3, 1, 1)) if dense else instance_graph("1zc.128")
    result = mzn_sdp.solve(graph, leaf_size=30, max_discrepancy=0)
    check(result, graph, mzn_sdp.solve(graph).weight)
    assert 0 < result.stats.minizinc_runs <= result.stats.sent_to_minizinc


def test_any_labels_directions_loops_and_cliques():
    graph = nx.MultiDiGraph([("a", (1, 2)), ((1, 2), "a"), ((1, 2), 3.5), (3.5, 3.5)])
    graph.add_node(frozenset("z"), cost=5)
    result = mzn_sdp.solve(graph, weight="cost")
    assert (result.weight, result.vertices) == (7, ["a", 3.5, frozenset("z")])
    assert (result.graph.vertices, result.graph.edges) == (4, 2)
    assert mzn_sdp.solve(graph, clique=True).weight == 2


def test_a_component_too_big_for_the_sdp_gets_a_cheaper_bound():
    compile_kernels()
    graph = nx.random_regular_graph(6, 6000, seed=1)
    result = mzn_sdp.solve(graph, time_limit=3)
    assert (result.status, result.stopped_by, result.sdp_bound) == ("feasible", "time_limit", None)
    assert 1900 < result.weight < result.upper_bound < 3400
    assert any("too big for the SDP" in notice for notice in result.notices)


def test_runs_from_one_start_share_the_sdp_and_the_partition():
    graph = load(ROOT / "instances" / "1zc.128.col", notify=print)
    options = Options(method="paper", max_discrepancy=0)
    roots = RootCache.from_bytes(prepare(graph, options).to_bytes())
    first, second = (solve_graph(graph, options, roots=roots).result.stats for _ in range(2))
    assert (first.partition, first.sdp_time) == (second.partition, second.sdp_time)
    assert first.total_time >= first.sdp_time > 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "best"}, "method must be one of hybrid, paper, cp"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"time_limit": float("nan")}, "time_limit must be above 0"),
        ({"max_discrepancy": -1}, "max_discrepancy must be a whole number"),
        ({"sdp": "admm", "formulation": "lifted"}, "needs the scs engine"),
        ({"solver": "nonesuch"}, "nonesuch"),
    ],
)
def test_a_bad_option_is_named(keywords, message):
    with pytest.raises(mzn_sdp.InputError, match=message):
        mzn_sdp.solve(nx.path_graph(3), **keywords)


def test_an_option_that_the_method_ignores_is_reported():
    result = mzn_sdp.solve(nx.path_graph(3), method="cp", cuts=True, leaf_size=3)
    assert result.notices == ["the method cp has no use for leaf_size, cuts"]


def test_anything_but_a_graph_is_refused():
    with pytest.raises(mzn_sdp.InputError, match="read_graph"):
        mzn_sdp.solve("graph.col")


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_that_hides_an_edge_of_a_multigraph_is_read_as_it_shows(kind):
    view = kind([(0, 1), (1, 2), (0, 2)]).edge_subgraph([(0, 1, 0), (1, 2, 0)])
    assert mzn_sdp.solve(view).vertices == [0, 2]
