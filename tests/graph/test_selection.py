"""Including, excluding and starting from vertices, and the cover, against brute force."""

import itertools
import json

import networkx as nx
import numpy as np
import pytest
from backends import ONE_RUNTIME, write
from commandline import INSTANCES, command, refusal
from reference import as_networkx, gnp_instance, optimum, random_instance

import mzn_sdp
from mzn_sdp.graph.graph import Graph
from mzn_sdp.verify import verify

METHODS = {
    "hybrid": (20, {}),
    "cp": (2, {"method": "cp"}),
    "paper": (2, {"method": "paper", "max_discrepancy": 99, "sdp": "admm"}),
    "a model": (2, {"model": "constraint sum(x) <= 3;"}),
    "a model on cp": (1, {"model": "constraint sum(x) <= 3;", "method": "cp"}),
}


def with_model(folder, options):
    if "model" not in options:
        return options, lambda s: True
    path = write(folder, {"m.mzn": f'include "stable_set.mzn"; {options["model"]}'})
    return options | {"model": path} | ONE_RUNTIME, lambda s: len(s) <= 3


def accepted(graph, result):
    return verify(Graph.from_networkx(graph), json.loads(result.to_json())).fault is None


@pytest.mark.parametrize("method", METHODS)
def test_included_and_excluded_vertices_agree_with_brute_force(tmp_path, method):
    count, options = METHODS[method]
    options, allowed = with_model(tmp_path, options)
    for seed in range(1, count + 1):
        instance = random_instance(seed, most=14, lowest=-9, fewest=6)
        a, b, *rest = np.random.default_rng(seed).permutation(instance.n).tolist()
        include, exclude = {a} if b in instance.neighbours(a) else {a, b}, set(rest[: seed % 3])
        graph = as_networkx(instance)
        result = mzn_sdp.solve(graph, include=include, exclude=exclude, **options)
        expected = optimum(
            instance, lambda s, i=include, e=exclude: i <= s and not e & s and allowed(s)
        )
        assert (result.status, result.weight, result.upper_bound) == ("optimal", expected, expected)
        assert include <= set(result.vertices) <= set(graph) - exclude
        assert all(p.upper_bound is None or p.upper_bound >= expected for p in result.history)
        assert result.sdp_bound is None or result.sdp_bound >= expected
        assert result.custom_model == ("model" in options)
        assert accepted(graph, result)


@pytest.mark.parametrize("method", ["hybrid", "a model"])
def test_the_cover_is_the_lightest_one_and_holds_each_self_loop(tmp_path, method):
    count, options = METHODS[method]
    options, allowed = with_model(tmp_path, options)
    for seed in range(1, count + 1):
        instance = random_instance(seed, most=9, lowest=-1, fewest=3)
        graph = as_networkx(instance)
        graph.add_edges_from((v, v) for v in range(seed % 3))
        subsets = (set(c) for k in range(instance.n + 1) for c in itertools.combinations(graph, k))
        covers = [
            c for c in subsets if all(c & {*e} for e in graph.edges) and allowed({*graph} - c)
        ]
        lightest = min(instance.weight_of(list(c)) for c in covers)
        result = mzn_sdp.solve(graph, cover=True, **options)
        assert set(result.cover.vertices) in covers
        assert (result.cover.weight, result.cover.lower_bound) == (lightest, lightest)
        assert result.weight == optimum(instance, allowed)
        assert accepted(graph, result)


def test_the_cover_is_what_the_shown_set_leaves_when_a_list_makes_that_maximal():
    graph = nx.path_graph(3)
    result = mzn_sdp.solve(graph, weight=[2, 1, 0], cover=True, solutions=2)
    assert (result.vertices, result.cover.vertices) == ([0, 2], [1])
    graph.add_edge(2, 2)
    result = mzn_sdp.solve(graph, weight=[2, 1, 0], cover=True, solutions=2)
    assert (result.cover.vertices, result.cover.lower_bound) == ([1, 2], 1)


def test_a_cover_without_a_proof_has_a_lower_bound_from_the_upper_one():
    instance = gnp_instance(450, 0.06, 1)
    result = mzn_sdp.solve(as_networkx(instance), cover=True, time_limit=0.3)
    total = instance.weight.sum()
    assert result.cover.lower_bound == total - result.upper_bound < result.cover.weight
    assert result.cover.weight == total - result.weight


def test_a_files_self_loop_reaches_the_cover_from_the_command_line_and_from_python(tmp_path):
    path = write(tmp_path, {"g.csv": "source,target\na,b\nb,c\nc,c\n"})
    saved = command(path, "--cover", "--json").json
    assert (saved["weight"], saved["cover"]["weight"]) == (2, 2)
    assert "c" in saved["cover"]["vertices"]
    assert mzn_sdp.solve(mzn_sdp.read_graph(path), cover=True).cover.weight == 2
    assert "Cover weight 2 (proven), 2 vertices" in command(path, "--cover").words


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"cover": {"vertices": ["c"], "weight": 1, "lower_bound": 1}}, "misses the edge"),
        ({"cover": {"vertices": ["b"], "weight": 1, "lower_bound": 1}}, "misses the self-loop"),
        ({"cover": {"vertices": ["b", "c"], "weight": 1, "lower_bound": 1}}, "but it weighs 2"),
        ({"cover": {"vertices": ["b", "c"], "weight": 2, "lower_bound": 3}}, "above its own"),
        ({"solutions": [{"vertices": ["a", "b"], "weight": 2}]}, "an edge joins"),
        ({"solutions": [{"vertices": ["b"], "weight": 1}] * 2}, "listed twice"),
        ({"solutions": [{"vertices": [], "weight": 0}, {"vertices": ["b"], "weight": 1}]}, "order"),
        ({"options": {"clique": False, "exclude": ["a"]}}, "to be excluded"),
        ({"options": {"clique": False, "include": ["b"]}}, "to be included"),
    ],
)
def test_verify_rejects_a_doctored_cover_list_or_selection(tmp_path, change, reason):
    path = write(tmp_path, {"g.csv": "source,target\na,b\nb,c\nc,c\n"})
    saved = command(path, "--cover", "--solutions", 2, "--json").json
    for content, status in (saved, 0), (saved | change, 1):
        ran = command("verify", path, write(tmp_path, {"r.json": json.dumps(content)}))
        assert ran.status == status
    assert reason in ran.words


def test_a_run_goes_on_from_labels_a_result_or_a_saved_file(tmp_path):
    graph, saved = INSTANCES / "1zc.128.col", tmp_path / "best.json"
    quick = "--method", "paper", "--max-discrepancy", 0, "--sdp", "admm", "--json"
    assert command(graph, *quick).json["weight"] < 18
    best = command(graph, "--json", "--output", saved).json["vertices"]
    assert command(graph, *quick, "--start-from", saved).json["weight"] == 18
    assert command(graph, *quick, *(f"--start={v}" for v in best)).json["weight"] == 18
    network, options = (
        mzn_sdp.read_graph(graph),
        {"method": "paper", "max_discrepancy": 0, "sdp": "admm"},
    )
    for start in best, saved, mzn_sdp.solve(network):
        assert mzn_sdp.solve(network, start=start, **options).weight == 18


def test_a_starting_set_that_the_model_rejects_is_not_used(tmp_path):
    options, _ = with_model(tmp_path, METHODS["a model"][1])
    result = mzn_sdp.solve(nx.empty_graph(5), start=range(5), **options)
    assert (result.status, result.weight) == ("optimal", 3)
    assert "starting set breaks" in result.notices[0]


def test_labels_of_any_kind_survive_a_saved_result(tmp_path):
    graph, path = nx.grid_2d_graph(3, 3), tmp_path / "r.json"
    result = mzn_sdp.solve(graph, include=[(0, 1)], solutions=2, cover=True)
    path.write_text(result.to_json())
    assert json.loads(result.to_json())["options"]["include"] == [[0, 1]]
    assert accepted(graph, result)
    assert (result.weight, mzn_sdp.solve(graph, start=path).weight) == (4, 5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--include d", "include names d, and the graph has no vertex of that label"),
        ("--include a --include b", "a and b are adjacent, so no stable set holds both"),
        ("--include a --include c --clique", "a and c are not adjacent, so no clique"),
        ("--include a --exclude a", "vertex a is included and excluded"),
        ("--start a --start b", "starting set's vertices a and b are adjacent"),
        ("--start-from GRAPH", "not one JSON object"),
        ("--cover --clique", "cannot go with a clique"),
        ("--cover --include c", "c has a self-loop"),
        ("--solutions 0", "--solutions must be a whole number from 1 to 10000"),
        ("--solutions all", "--solutions must be a number or 'optimal'"),
    ],
)
def test_a_request_that_cannot_be_met_is_named(tmp_path, flags, message):
    path = write(tmp_path, {"g.csv": "source,target\na,b\nb,c\nc,c\n"})
    ran = command(path, *(path if word == "GRAPH" else word for word in flags.split()))
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("option", ["include", "exclude", "start"])
@pytest.mark.parametrize("kind", [list, np.array])
def test_a_mask_is_not_taken_for_the_vertices_0_and_1(option, kind):
    with pytest.raises(mzn_sdp.InputError, match="not a mask"):
        mzn_sdp.solve(nx.empty_graph(4), **{option: kind([False, False, False, True])})


def test_a_label_may_be_a_boolean_or_hold_a_list():
    assert mzn_sdp.solve(nx.path_graph([False, True]), include=[True]).vertices == [True]
    graph = nx.path_graph([(1, (2,)), "b"])
    assert mzn_sdp.solve(graph, exclude=[(1, [2])]).vertices == ["b"]


def test_an_export_and_a_comparison_keep_to_the_selection(tmp_path):
    graph = write(tmp_path, {"g.csv": "source,target\na,b\nb,c\n"})
    assert "exists" not in refusal("export", graph, "--output", tmp_path / "e", "--include", "z")
    assert (
        command(
            "export", graph, "--output", tmp_path / "e", "--include", "b", "--discrepancy", 0
        ).status
        == 0
    )
    assert "forall([x[2]])" in (tmp_path / "e" / "model" / "stable_set.mzn").read_text()
    for _ in range(2):
        assert command("compare", graph, "--output", tmp_path / "c", "--exclude", "a").status == 0
    (row,) = (tmp_path / "c" / "results.jsonl").read_text().splitlines()
    assert json.loads(row)["weight"] == 1
