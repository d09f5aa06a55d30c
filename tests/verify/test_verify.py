"""The files in tests/saved were written by release 0.1.0, and every later one must accept them."""

import copy
import json
import math
import subprocess
import sys

import networkx as nx
import pytest
from commandline import INSTANCES, SAVED, command, refusal
from reference import as_networkx, optimum, random_instance, stable_sets, weight_of

import mzn_sdp
from mzn_sdp.errors import InputError
from mzn_sdp.formats import load
from mzn_sdp.graph.graph import Graph
from mzn_sdp.verify import verify

WHEEL = SAVED / "wheel.col"
RESULT, CERTIFICATE = SAVED / "result-v1.json", SAVED / "certificate-v1.json"


@pytest.fixture
def check(tmp_path):
    def run(saved, graph=WHEEL):
        (tmp_path / "saved.json").write_text(json.dumps(saved))
        return command("verify", graph, tmp_path / "saved.json")

    return run


def read(path):
    return json.loads(path.read_text())


def test_version_1_files_are_accepted_without_any_solver():
    script = (
        "import sys; from mzn_sdp.cli import main;"
        "print([main(['verify', sys.argv[1], file]) for file in sys.argv[2:]],"
        "{'minizinc', 'numba', 'cvxpy', 'scs'} & set(sys.modules))"
    )
    words = [sys.executable, "-c", script, WHEEL, RESULT, CERTIFICATE]
    out = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert out.endswith("[0, 0] set()\n")


def test_it_says_what_rests_on_the_search_and_on_a_custom_model(check):
    plain, custom = check(read(RESULT)), check(read(RESULT) | {"custom_model": True})
    assert plain.words.startswith("Accepted a stable set of weight 7 ")
    assert "Not checked that no set is heavier: this rests on the search" in plain.words
    assert "custom model" not in plain.words
    assert "Not checked the custom model's constraints" in custom.words


UNPROVEN = {"status": "feasible", "stopped_by": "time_limit"}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"vertices": [3, 5, 7, 8]}, "an edge joins 7 and 8"),
        ({"vertices": [3, 5, 7, 8], "weight": 7.1, "upper_bound": 7.1}, "an edge joins 7 and 8"),
        ({"vertices": [3, 5, 7, 9]}, "no vertex 9"),
        ({"vertices": [3, 5, "7"]}, 'no vertex "7"'),
        ({"vertices": [3, True, 7]}, "no vertex true"),
        ({"vertices": [3, 5, 7, 7], "weight": 10, "upper_bound": 10}, "7 is listed 2 times"),
        ({"weight": 8, "upper_bound": 8}, "the set weighs 7"),
        ({"weight": 7.000000000000001}, "the set weighs 7"),
        ({"weight": math.nan}, "not a finite number"),
        ({"upper_bound": 8}, "optimal, but the bound is 8"),
        ({"stopped_by": "time_limit"}, "stopped without a proof"),
        ({"sdp_bound": 6.9}, "below the set's own weight"),
        (UNPROVEN | {"upper_bound": 6}, "below the set's own weight"),
        (UNPROVEN | {"upper_bound": 14}, "weight and bound give 0.5"),
        ({"vertices": [3, 5], "weight": 4, "upper_bound": 4}, "vertex 7 can be added"),
        ({"vertices": None}, "needs both a set and a weight"),
        ({"status": "unknown"}, "neither a set nor a weight"),
        ({"status": "infeasible", "vertices": None, "weight": None}, "the empty set will do"),
        ({"options": {"clique": True}}, "no edge joins 3 and 5"),
    ],
)
def test_a_doctored_result_is_rejected(check, changes, reason):
    ran = check(read(RESULT) | changes)
    assert (ran.status, ran.err) == (1, "")
    assert ran.words.startswith("Rejected")
    assert reason in ran.words


@pytest.mark.parametrize("saved", [RESULT, CERTIFICATE])
@pytest.mark.parametrize(
    ("old", "new"), [("e 7 8", "e 6 8"), ("n 8 0.1", "n 8 9"), ("8 11", "9 11")]
)
def test_another_graphs_file_is_rejected(check, tmp_path, saved, old, new):
    (tmp_path / "other.col").write_text(WHEEL.read_text().replace(old, new))
    ran = check(read(saved), tmp_path / "other.col")
    assert ran.status == 1
    assert "for another graph" in ran.words


def cycle_block(saved):
    return next(block for block in saved["certificate"] if 0 in block["vertices"])


def set_multiplier(value):
    return lambda saved: cycle_block(saved)["multipliers"][0].__setitem__(2, value)


def add_multiplier(*entry):
    return lambda saved: cycle_block(saved)["multipliers"].append(list(entry))


@pytest.mark.parametrize(
    ("doctor", "reason"),
    [
        (lambda s: s.update(upper_bound=s["upper_bound"] - 1e-7), "its certificate gives"),
        (lambda s: s.update(upper_bound=math.nan), "its certificate gives"),
        (set_multiplier(0), "its certificate gives"),
        (set_multiplier(1e308), "its certificate gives"),
        (set_multiplier(-1e308), "its certificate gives"),
        (set_multiplier(math.nan), "not a finite number"),
        (set_multiplier(10**400), "not a finite number"),
        (add_multiplier(0, 2, 1.0), "no edge joins them"),
        (add_multiplier(0, 0, 1.0), "no edge joins them"),
        (add_multiplier(1, 0, 0.0), "occurs twice"),
        (add_multiplier(0, 5, 1.0), "outside its block"),
        (add_multiplier(0, -1, 1.0), "outside its block"),
        (lambda s: s["certificate"].remove(cycle_block(s)), "leaves out vertex 1"),
        (lambda s: s["certificate"].append(cycle_block(s)), "occurs twice"),
        (lambda s: cycle_block(s)["vertices"].append(5), "no vertex of positive weight"),
        (lambda s: cycle_block(s)["vertices"].append(-2), "no vertex of positive weight"),
        (lambda s: s.update(clique=True), "no edge of the complement"),
    ],
)
def test_a_doctored_certificate_is_rejected(check, doctor, reason):
    saved = read(CERTIFICATE)
    doctor(saved)
    ran = check(saved)
    assert (ran.status, ran.err) == (1, "")
    assert reason in ran.words


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not one JSON object"),
        (b"p edge 1 0", "give a file from"),
        (b"{}\n{}\n", "not one JSON object"),
        (b"\xff\xfe\xfd", "not one JSON object"),
        (b"[" * 100_000, "not one JSON object"),
        (b"9" * 10_000, "not one JSON object"),
        (b'{"weight": 1, "weight": 2}', "a key occurs twice"),
        (b"[1, 2]", "holds a list"),
        (b"{}", "`format_version` is missing"),
        (b'{"format_version": true}', "must be a whole number"),
        (b'{"format_version": 2}', "upgrade"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_an_unusable_file_gets_one_message(tmp_path, content, reason):
    (tmp_path / "saved.json").write_bytes(content)
    assert reason in refusal("verify", WHEEL, tmp_path / "saved.json")


def test_a_file_that_a_windows_shell_saved_is_read(tmp_path):
    (tmp_path / "saved.json").write_text(RESULT.read_text(), "utf-16")
    assert command("verify", WHEEL, tmp_path / "saved.json").status == 0


def test_theta_without_its_certificate_says_how_to_get_one(check):
    ran = check(read(CERTIFICATE) | {"certificate": None})
    assert ran.status == 2
    assert "--certificate" in ran.err


def test_a_block_beyond_the_memory_is_refused():
    graph = Graph.build(range(10**6), [(0, 1)])
    block = {"vertices": list(range(graph.n)), "multipliers": []}
    with pytest.raises(InputError, match="GB of free memory"):
        verify(graph, read(CERTIFICATE) | {"graph": vars(graph.info()), "certificate": [block]})


def places(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node[:2])
    for key, child in children:
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from places(child, (*path, key))


@pytest.mark.parametrize("file", [RESULT, CERTIFICATE])
def test_any_value_in_any_place_gives_a_verdict_or_our_own_error(file):
    graph, original, outcomes = load(WHEEL), read(file), set()
    for *parents, last in places(original):
        for value in (None, True, -1, 10**400, 0.5, math.inf, "x", [], [[]], [{}], {}, ...):
            node = saved = copy.deepcopy(original)
            for key in parents:
                node = node[key]
            if value is ...:
                del node[last]
            else:
                node[last] = value
            try:
                outcomes.add("rejected" if verify(graph, saved).fault else "accepted")
            except InputError:
                outcomes.add("unusable")
    assert outcomes == {"accepted", "rejected", "unusable"}


@pytest.mark.parametrize("seed", range(20))
def test_exactly_the_stable_sets_and_cliques_are_accepted(seed):
    instance = random_instance(seed, most=6)
    graph = Graph.from_networkx(as_networkx(instance))
    stable, template = set(stable_sets(instance)), read(RESULT) | UNPROVEN
    template |= {"upper_bound": None, "sdp_bound": None}
    for bits in range(2**graph.n):
        chosen = [v for v in range(graph.n) if bits >> v & 1]
        for clique, given in ((False, graph), (True, graph.complement())):
            saved = template | {
                "graph": vars(given.info()),
                "options": {"clique": clique},
                "vertices": chosen,
                "weight": weight_of(instance, chosen),
            }
            assert (verify(given, saved).fault is None) == (frozenset(chosen) in stable)


@pytest.mark.parametrize("seed", range(15))
def test_true_answers_are_accepted_and_no_bound_below_the_optimum_is(seed):
    instance = random_instance(seed, lowest=-1)
    network = nx.relabel_nodes(as_networkx(instance), lambda v: (v, "x") if v % 2 else f"v{v}")
    graph = Graph.from_networkx(network)
    assert verify(graph, json.loads(mzn_sdp.solve(network, threads=1).to_json())).fault is None
    saved = json.loads(mzn_sdp.theta(network, certificate=True, threads=1).to_json())
    assert verify(graph, saved).fault is None
    assert verify(graph, saved | {"upper_bound": optimum(instance) - 1e-6}).fault


@pytest.mark.parametrize("flags", [(), ("--clique",)])
def test_what_the_commands_save_is_accepted(tmp_path, flags):
    graph, saved = INSTANCES / "g50d010.col", tmp_path / "saved.json"
    for words in (("solve", "--output"), ("theta", "--max-iterations", 5, "--certificate")):
        assert command(*words, saved, graph, "--threads", 1, *flags).status == 0
        assert command("verify", graph, saved).status == 0
