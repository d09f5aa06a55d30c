"""A proof in slices ends where one run does."""

import random
import signal
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from backends import ONE_RUNTIME
from cliques import planted
from commandline import command
from comparing import alive, eventually, running
from long_proofs import DENSE, DENSE_OPTIMUM, UNREAD, a_slice, as_graph, content, dimacs, slices
from reference import (
    branching_optimum,
    from_networkx,
    gnp_instance,
    stable_sets,
    symmetric_instance,
    weight_of,
)
from scheduling import ON_THE_SOLVER, STAGES, TECHNIQUES, all_stages_at_once, proof_alone, without

import mzn_sdp
from mzn_sdp.clique import neighbourhoods
from mzn_sdp.clique.scan import Scanner
from mzn_sdp.graph.graph import Graph
from mzn_sdp.methods import decompose
from mzn_sdp.methods.race import Race
from mzn_sdp.methods.techniques import clique_scan, cover_search
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.record import Frontier, Record
from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock

pytestmark = pytest.mark.usefixtures("kernels_only")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.checkpoint"


@pytest.fixture
def no_heuristics(monkeypatch):
    proof_alone(monkeypatch)
    monkeypatch.setattr(f"{TECHNIQUES}.solver._ALONE_SECONDS", 0)
    monkeypatch.setattr(decompose, "greedy_set", lambda *_: np.zeros(0, np.int64))


def covered(chosen, node):
    state = node["state"]
    return all(state[v] != "0" for v in chosen) and all(
        v in chosen for v, each in enumerate(state) if each == "2"
    )


def assert_cover(saved, sets, instance):
    """Returns how many of the sets are still sought."""
    least = (
        saved["weight"] if saved["threshold"] is None else max(saved["weight"], saved["threshold"])
    )
    sought = [chosen for chosen in sets if weight_of(instance, chosen) > least]
    for chosen in sought:
        bounds = [node["bound"] for node in saved["nodes"] if covered(chosen, node)]
        assert min(max(bounds, default=-1), saved["bound"]) >= weight_of(instance, chosen)
    return len(sought)


@pytest.mark.usefixtures("no_heuristics")
@pytest.mark.parametrize("threads", [1, 3])
def test_the_saved_nodes_cover_every_set_that_is_still_sought(monkeypatch, path, threads):
    """With no reduction and no symmetry, the cover search may leave out none of them."""
    monkeypatch.setattr(decompose, "MILD_RULES", 0)
    monkeypatch.setattr(decompose, "ALL_RULES", 0)
    without(monkeypatch, *STAGES)
    sought = 0
    for seed in range(6):
        instance, result = gnp_instance(15, 0.4, seed, heaviest=1000), None
        sets = list(stable_sets(instance))
        path.unlink(missing_ok=True)
        while result is None or result.status != "optimal":
            result = a_slice(
                monkeypatch, as_graph(instance), 3, 1, checkpoint=path, threads=threads
            )
            for saved in content(path)["proof"]["components"]:
                if len(saved["vertices"]) == instance.n:
                    sought += assert_cover(saved, sets, instance)
        assert result.weight == branching_optimum(instance)
    assert sought > 100


@pytest.mark.usefixtures("no_heuristics")
def test_any_search_goes_on_from_the_nodes_of_any_other(monkeypatch, path):
    rng = random.Random(0)
    all_stages_at_once(monkeypatch)
    without(monkeypatch, "clusters")
    monkeypatch.setattr("mzn_sdp.sdp.root._COLD_ITERATIONS", 1)
    monkeypatch.setattr(Race, "next", lambda s: rng.choice([e for e in s.entrants if e.racing()]))
    resumed = 0
    for seed in range(16):
        random_one = gnp_instance(48, [0.13, 0.17][seed // 2 % 2], seed, [1, 50, 10**15][seed % 3])
        instance = symmetric_instance(seed, most=36) if seed % 2 else random_one
        path.unlink(missing_ok=True)
        results = slices(monkeypatch, as_graph(instance), 20, 1, checkpoint=path)
        expected = branching_optimum(instance)
        assert all(result.weight <= expected <= result.upper_bound for result in results)
        assert (results[-1].status, results[-1].weight) == ("optimal", expected)
        resumed += len(results) - 1
    assert resumed > 10


@pytest.mark.usefixtures("no_heuristics")
@pytest.mark.parametrize(
    ("rest", "accepts", "worth"),
    [
        ("constraint sum(x) <= 3;", lambda s: len(s) <= 3, 0),
        (
            "constraint (x[1] /\\ x[2]) \\/ (x[3] /\\ x[4]) \\/ not x[5];",
            lambda s: {0, 1} <= s or {2, 3} <= s or 4 not in s,
            0,
        ),
        (UNREAD, lambda s: abs(len(s) - 3) >= 2, 0),
        (
            "solve maximize objective - 9 * sum(x); constraint sum(x) <= 3;",
            lambda s: len(s) <= 3,
            9,
        ),
        ("solve maximize objective - 8 * sum(x); constraint x[2];", lambda s: 1 in s, 8),
        ("constraint sum(x) >= 7 /\\ not x[1];", lambda s: len(s) >= 7 and 0 not in s, 0),
    ],
    ids=["rows", "helpers", "bands and leaves", "own objective", "plain", "infeasible"],
)
def test_a_proof_under_a_model_goes_on_too(monkeypatch, path, rest, accepts, worth):
    instance = gnp_instance(16, 0.33, seed=4, heaviest=100)
    feasible = [s for s in map(set, stable_sets(instance)) if accepts(s)]
    expected = max((weight_of(instance, s) - worth * len(s) for s in feasible), default=None)
    options = {"model_text": f'include "stable_set.mzn";\n{rest}', **ONE_RUNTIME}
    options["leaf_size"] = 3 if rest == UNREAD else None
    results = slices(monkeypatch, as_graph(instance), 5, 1, checkpoint=path, **options)
    assert results[-1].status == ("optimal" if feasible else "infeasible")
    assert results[-1].objective == expected
    again = a_slice(monkeypatch, as_graph(instance), 1, checkpoint=path, **options)
    assert (again.status, again.objective, again.stats.proof_nodes) == (
        results[-1].status,
        expected,
        0,
    )
    assert len(results) > 1 or not feasible or worth == 8


def test_slices_on_any_threads_do_little_more_work_than_one_run(monkeypatch, path):
    whole, results = solve_graph(as_graph(DENSE), Options(threads=1)).result, []
    assert whole.weight == DENSE_OPTIMUM
    while not results or results[-1].status != "optimal":
        threads = 1 + len(results) % 3
        results.append(a_slice(monkeypatch, as_graph(DENSE), 20, checkpoint=path, threads=threads))
    assert (len(results) >= 5, results[-1].weight) == (True, whole.weight)
    assert sum(result.stats.proof_nodes for result in results) < 1.3 * whole.stats.proof_nodes
    assert "the same command goes on" in " ".join(results[0].summary().split())


@pytest.mark.usefixtures("no_heuristics")
def test_reductions_components_and_chosen_vertices_come_back_in_the_set(monkeypatch, path):
    graph = nx.disjoint_union_all([nx.gnp_random_graph(45, 0.2, seed) for seed in (1, 2)])
    graph = nx.disjoint_union(graph, nx.random_regular_graph(3, 40, seed=1))
    nx.add_path(graph, [0, 130, 131, 132, 133, 1])
    problem = as_graph(from_networkx(graph, np.random.default_rng(0).integers(1, 9, 134)))
    options = {"include": [3], "exclude": [50], "cover": True}
    expected = solve_graph(problem, Options(**options)).result
    first = a_slice(monkeypatch, problem, 5, 1, checkpoint=path, **options)
    assert first.status == "feasible"
    assert any(step["rows"] for step in content(path)["proof"]["reductions"])
    monkeypatch.setattr(decompose, "decompose", None)  # A later release may reduce in another way.
    last = slices(monkeypatch, problem, 20, 1, checkpoint=path, **options)[-1]
    assert (last.status, last.weight) == ("optimal", expected.weight)
    assert (3 in last.vertices, last.cover.weight) == (True, expected.cover.weight)


@pytest.mark.usefixtures("no_heuristics")
def test_weights_that_must_be_rounded_are_proven_in_two_saved_passes(monkeypatch, path):
    instance, passes = gnp_instance(40, 0.3, seed=2, heaviest=1000), set()
    weights = [w + Fraction(1, 10**20 + v) for v, w in enumerate(instance.weight.tolist())]
    graph, result = Graph.build(range(40), instance.edges, weights), None
    while result is None or result.stopped_by == "interrupt":
        result = a_slice(monkeypatch, graph, 8, 1, checkpoint=path)
        passes.add(content(path)["proof"]["scale"]["rounded_down"] is None)
    expected = solve_graph(graph, Options()).result
    assert (result.status, result.vertices) == (expected.status, expected.vertices)
    assert passes == {True, False}


def test_a_run_that_ends_before_it_has_caught_up_leaves_the_file_alone(monkeypatch, path):
    a_slice(monkeypatch, as_graph(DENSE), 20, checkpoint=path)
    before = content(path)["proof"]["components"]
    solve_graph(as_graph(DENSE), Options(checkpoint=path, time_limit=1e-9))
    assert content(path)["proof"]["components"] == before


def test_a_clique_of_a_sparse_graph_is_saved_once_its_core_is_searched(monkeypatch, path):
    monkeypatch.setattr("mzn_sdp.clique.neighbourhoods._PATIENCE", 0)
    monkeypatch.setattr(clique_scan, "_FIRST_LOOK", 1)
    monkeypatch.setattr(cover_search, "_FIRST_TRY", -1)
    graph = planted(900, 150, 0.7, 2)
    results = slices(monkeypatch, graph, 3, 10**6, checkpoint=path, clique=True)
    assert len(results) > 1
    assert results[-1].weight == solve_graph(graph, Options(clique=True)).result.weight


def test_the_scan_of_a_sparse_graph_goes_on_where_it_stopped(monkeypatch, path):
    monkeypatch.setattr(neighbourhoods, "SLICE", 10**4)
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "dive", lambda _: None)
    graph, advance = as_graph(gnp_instance(600, 0.15, seed=1, heaviest=50)), Scanner.advance
    whole, counts = solve_graph(graph, Options(clique=True)).result, []
    while len(counts) < 50:
        clock, steps = Clock(), iter(range(20, -9, -1))

        def counted(*arguments, clock=clock, steps=steps):
            next(steps) or clock.stop(Stop.INTERRUPT)
            return advance(*arguments)

        monkeypatch.setattr(Scanner, "advance", counted)
        options = Options(clique=True, checkpoint=path, threads=1)
        result = solve_graph(graph, options, clock=clock).result
        assert result.weight <= whole.weight <= result.upper_bound
        assert not result.notices
        counts.append(len(content(path)["ruled_out"]))
        if result.status == "optimal":
            break
    assert (result.status, len(counts) > 1, counts) == ("optimal", True, sorted(set(counts)))


def test_a_scan_that_is_stopped_after_a_hard_neighbourhood_says_what_is_lost(monkeypatch, path):
    monkeypatch.setattr(neighbourhoods, "_PATIENCE", 0)
    monkeypatch.setattr(clique_scan, "_FIRST_LOOK", 10**6)
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "dive", lambda _: None)
    clock, advance = Clock(), Scanner.advance

    def until_hard(*arguments):
        if (scanned := advance(*arguments)).hard:
            clock.stop(Stop.INTERRUPT)
        return scanned

    monkeypatch.setattr(Scanner, "advance", until_hard)
    options = Options(clique=True, checkpoint=path, threads=1)
    (notice,) = solve_graph(planted(900, 150, 0.7, 2), options, clock=clock).result.notices
    assert "a checkpoint keeps little more than its best clique" in notice


def test_a_first_run_is_not_taken_for_a_resumed_one_once_it_has_saved():
    record, frontier = Record(), Frontier([], 0)
    record.proofs["cover"] = SimpleNamespace(gained=1, threshold=0, frontier=list, hints=dict)
    record.refresh()
    assert (record.frontier, record.resumed, Record(frontier).resumed) == (frontier, False, True)


def test_a_saved_bound_below_the_relaxations_optimum_is_none_for_the_relaxation(monkeypatch, path):
    """The rows allow any set, and the model only those of one vertex."""
    without(monkeypatch, *ON_THE_SOLVER)
    instance = gnp_instance(14, 0.33, seed=4, heaviest=100)
    rule = "constraint (sum(x) + 18 * sum(x[1..9])) div (1 + sum(x[1..9])) <= 1;"
    options = {"model_text": f'include "stable_set.mzn";\n{rule}', "leaf_size": 3, **ONE_RUNTIME}
    chosen, clock, relaxed = (
        Options(checkpoint=path, **options),
        Clock(),
        branching_optimum(instance),
    )

    def stop_below(point):
        if (point.upper_bound or relaxed) < relaxed:
            clock.stop(Stop.INTERRUPT)

    first = solve_graph(as_graph(instance), chosen, clock=clock, on_progress=stop_below).result
    assert (first.stopped_by, first.upper_bound < relaxed) == ("interrupt", True)
    last = solve_graph(as_graph(instance), chosen).result
    assert (last.status, last.weight) == ("optimal", max(instance.weight[9:]))


#: The program, with a proof that stands still after a few steps.
STALLING = """
import itertools, time
from mzn_sdp.cli import run
from mzn_sdp.proof.long import LongProof

step, steps = LongProof.step, itertools.count()
LongProof.step = lambda *given: step(*given) if next(steps) < 15 else time.sleep(0.02) or 10**7
run()
"""


def test_a_process_that_is_killed_again_and_again_ends_with_the_optimum(tmp_path, path):
    words = (dimacs(tmp_path / "g.col", DENSE), "--checkpoint", path)
    (tmp_path / "stalling.py").write_text(STALLING)

    def nodes():
        proof = path.exists() and content(path)["proof"]
        return proof["components"][0]["nodes"] if proof else None

    for threads, number in (1, signal.SIGKILL), (2, signal.SIGTERM), (2, signal.SIGKILL):
        before = nodes()
        with running(
            "stalling", *words, "--threads", threads, scratch=tmp_path, cwd=tmp_path
        ) as run:
            eventually(lambda: nodes() not in (before, None) or not alive([run]))  # noqa: B023
            run.send_signal(number)
            assert run.wait() in (-number, 128 + number)
    ended = command(*words, "--json").json
    assert (ended["status"], ended["weight"]) == ("optimal", DENSE_OPTIMUM)


def test_the_function_takes_a_path_and_the_result_records_it(path):
    result = mzn_sdp.solve(nx.petersen_graph(), checkpoint=path)
    assert result.to_dict()["options"]["checkpoint"] == str(path)
    assert len(content(path)["best"]) == result.weight == 4
