"""`--clique` on sparse graphs, as a user meets it."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cliques import all_cliques, planted, small_graph
from commandline import command, refusal

import mzn_sdp
from mzn_sdp import pipeline
from mzn_sdp.clique import neighbourhoods
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.graph import Graph
from mzn_sdp.methods.techniques import clique_scan
from mzn_sdp.options import Options
from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock

WEIGHTS = {
    "signed": lambda w: w % 7 - 2,
    "decimal": lambda w: Fraction(w, 100),
    "rounded": lambda w: Fraction(repr(w**0.5 * 10 ** (w % 5) / 7)),
}

pytestmark = pytest.mark.usefixtures("kernels_only")


@pytest.fixture
def always_sparse(monkeypatch):
    monkeypatch.setattr("mzn_sdp.problem.task.MAX_EDGES", -1)


def solve(graph, threads=1, **options):
    return pipeline.solve_graph(graph, Options(clique=True, threads=threads, **options)).result


def largest_clique(graph):
    return max(map(len, nx.find_cliques(graph.to_networkx())))


@pytest.mark.usefixtures("always_sparse")
@pytest.mark.parametrize("kind", WEIGHTS)
def test_weights_selections_and_lists_against_brute_force(kind):
    for seed in range(12):
        small, rng = small_graph(seed + 12 * [*WEIGHTS].index(kind)), np.random.default_rng(seed)
        weights = [WEIGHTS[kind](w) for w in small.weight.tolist()]
        graph, cliques = Graph.build(range(small.n), small.edges, weights), list(all_cliques(small))
        include = sorted(cliques[rng.integers(len(cliques))])[: seed % 3]
        exclude = [v for v in range(small.n) if v not in include and rng.random() < 0.15]
        start = sorted(cliques[rng.integers(len(cliques))])
        allowed = [
            c
            for c in cliques
            if c.issuperset(include)
            and c.isdisjoint(exclude)
            and all(weights[v] >= 0 or v in include for v in c)
        ]
        known = set(allowed)
        maximal = [c for c in allowed if not any(c | {v} in known for v in {*range(small.n)} - c)]
        expected = sorted((float(graph.weight_of(c)) for c in maximal), reverse=True)
        wanted = (None, 4, None, "optimal")[seed % 4]
        result = solve(graph, include=include, exclude=exclude, start=start, solutions=wanted)
        assert frozenset(result.vertices) in known
        assert result.weight == expected[0] <= result.upper_bound
        assert result.status == "optimal" or (kind, result.stopped_by) == ("rounded", "precision")
        if wanted:
            count = 4 if wanted == 4 else expected.count(expected[0])
            assert [each.weight for each in result.solutions] == expected[:count]
            assert all(frozenset(each.vertices) in maximal for each in result.solutions)


def test_floats_are_proven_by_the_second_pass():
    graph, rng = planted(400, 12, 0.6), np.random.default_rng(0)
    weights = (rng.random(graph.n) * 10.0 ** rng.integers(0, 4, graph.n)).tolist()
    result = mzn_sdp.solve(graph.to_networkx(), weight=weights, clique=True)
    cliques = nx.find_cliques(graph.to_networkx())
    assert result.status == "optimal"
    assert result.weight == pytest.approx(max(sum(weights[v - 1] for v in c) for c in cliques))


def test_a_graph_too_big_for_a_complement_is_solved_and_verified(tmp_path):
    path, saved = tmp_path / "sparse.col", tmp_path / "result.json"
    path.write_text(dimacs_text(planted(7000, 6)))
    result = command(path, "--clique", "--solutions", 2, "--json", "--output", saved).json
    assert (result["status"], result["vertices"]) == ("optimal", [1, 2, 3, 4, 5, 6])
    assert result["solutions_complete"]
    assert command("verify", path, saved).status == 0
    assert "so no clique" in refusal(path, "--clique", "--include", 1, "--include", 7000)
    for method in ("paper", "cp"):
        assert "only solving with the method hybrid" in refusal(
            path, "--clique", "--method", method
        )
    assert not pipeline.prepare(planted(7000, 6), Options(clique=True)).relaxations


def test_hubs_of_huge_degree():
    n = 30_000
    spokes = [(hub, v) for hub in range(2) for v in range(n)]
    ring = [(v, v + 1) for v in range(2, n - 1)]
    result = solve(Graph.build(range(n), spokes + ring))
    assert (result.status, result.weight) == ("optimal", 4)


@pytest.mark.parametrize(
    ("n", "density", "sparse"), [(200, 0.08, 0), (400, 0.24, 0), (400, 0.1, 1)]
)
def test_only_a_sparse_graph_with_a_large_complement_goes_without_it(
    monkeypatch, n, density, sparse
):
    class Complemented(Exception):
        pass

    def complement(graph):
        raise Complemented

    monkeypatch.setattr(Graph, "complement", complement)
    graph = planted(n, n, density - 4 / n)
    if sparse:
        assert solve(graph).weight == largest_clique(graph)
    else:
        with pytest.raises(Complemented):
            solve(graph)


@pytest.mark.parametrize(("copies", "threads"), [(1, 1), (1, 2), (5, 1), (5, 2)])
def test_hard_neighbourhoods_go_to_the_hybrid_method_only_as_one_dense_core(
    monkeypatch, copies, threads
):
    cores, hand_over = [], clique_scan._hand_over
    monkeypatch.setattr(neighbourhoods, "_PATIENCE", 0)
    monkeypatch.setattr(clique_scan, "_FIRST_LOOK", 1)
    monkeypatch.setattr(neighbourhoods.Neighbourhoods, "dive", lambda _: None)
    monkeypatch.setattr(clique_scan, "_hand_over", lambda *a: cores.append(hand_over(*a)))
    graph = planted(500, 44, 0.6, copies)
    result = solve(graph, threads=threads)
    assert (result.status, result.weight) == ("optimal", largest_clique(graph))
    assert len(cores) == (copies == 1)


def test_a_neighbourhood_too_big_to_prove_stays_in_the_bound(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_PATIENCE", 0)
    monkeypatch.setattr(neighbourhoods, "MAX_VERTICES", 3)
    graph = planted(500, 44, 0.6, 5)
    result = solve(graph)
    assert (result.status, result.stopped_by) == ("feasible", "size")
    assert result.weight <= largest_clique(graph) <= result.upper_bound


def test_an_interrupt_at_any_step_leaves_a_valid_result(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "SLICE", 50_000)
    monkeypatch.setattr(neighbourhoods, "_PATIENCE", 1000)
    graph = planted(400, 30, 0.6, 4)
    optimum = largest_clique(graph)
    for last in (2**k for k in itertools.count()):
        clock, steps = Clock(), itertools.count(1)

        def step(_, clock=clock, steps=steps, last=last):
            if next(steps) == last:
                clock.stop(Stop.INTERRUPT)

        options = Options(clique=True, threads=1)
        result = pipeline.solve_graph(graph, options, clock=clock, on_progress=step).result
        assert result.weight <= optimum <= result.upper_bound
        if result.status == "optimal":
            break
        assert result.stopped_by == "interrupt"
    assert last > 2


def test_one_thread_repeats_itself():
    first, second = (solve(planted(500, 500, 0.1)) for _ in range(2))
    assert first.vertices == second.vertices
    assert first.stats.proof_nodes == second.stats.proof_nodes > 0
