"""Which route a custom model takes, what the check returns, and the second route."""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from backends import NATIVE, ONE_RUNTIME, PATH, backend, best_weight, whole, write
from faults import faulty_minizinc
from reference import as_networkx, needs_native

import mzn_sdp
from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.job import Subproblem
from mzn_sdp.cp.model.flatzinc import Variable
from mzn_sdp.cp.runtime.solvers import Solver
from mzn_sdp.errors import InputError
from mzn_sdp.options import Options
from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.conclusion import Verdict

NESTED = "constraint (x[1] + x[2] >= 1) + (x[3] + x[4] >= 1) >= 2 -> x[5];"


@pytest.fixture
def model(tmp_path):
    return lambda text: write(tmp_path, {"m.mzn": f'include "stable_set.mzn";\n{text}'})


def solve(path, **options):
    options = {"method": "cp", **options} if options else {"method": "cp", **ONE_RUNTIME}
    return mzn_sdp.solve(as_networkx(PATH), model=path, **options)


def test_the_flattened_model_has_exact_rows_a_trace_of_x_and_no_edges(model):
    text = "constraint x[1] /\\ x[2] = x[3] /\\ 0.25 * x[4] + 0.1 * x[5] < 0.35;"
    with backend(model=model(text), **ONE_RUNTIME) as solver:
        flat = solver.check_model(PATH)
    assert flat.x[0] is True
    assert flat.x[1] is flat.x[2]
    assert all(isinstance(entry, Variable) for entry in flat.x[1:])
    booleans = {c.arguments[1]: c.arguments[0] for c in flat.constraints if c.name == "bool2int"}
    ((factors, terms, limit),) = (c.arguments for c in flat.constraints if c.name == "int_lin_le")
    row = dict(zip(map(booleans.get, terms), factors, strict=True))
    assert (row, limit) == ({flat.x[3]: 5, flat.x[4]: 2}, 6)
    assert backend().check_model(PATH) is None


def test_a_model_that_reads_the_edges_gets_them_all(model):
    with backend(model=model("constraint sum(x) < length(edge_cliques) - 1;")) as solver:
        solver.check_model(PATH)
        only = [Subproblem(np.array([1]), np.array([3]), 99)]
        assert best_weight(solver.run(whole(PATH, subproblems=only)), PATH) == 9


@needs_native
def test_global_constraints_are_kept_unless_decompositions_are_asked_for(model):
    text = 'include "alldifferent.mzn"; constraint alldifferent([x[v] + v div 2 | v in 1..n]);'
    with backend(model=model(text), **NATIVE) as solver:
        kept, decomposed = solver.check_model(PATH), solver.decomposed_model(60)
        assert solver.decomposed_model(0) is None
    assert "gecode_all_different_int" in {c.name for c in kept.constraints}
    assert not any(c.name.startswith("gecode") for c in decomposed.constraints)


@needs_native
def test_all_but_plain_rows_go_to_the_newest_minizinc(model, monkeypatch):
    with backend() as stock:
        native = stock.info
    if tuple(map(int, native.minizinc_version.split("."))) >= (2, 10):
        pytest.skip("the native MiniZinc is the newest")
    assert solve(model("constraint sum(x) <= 1;"), runtime="auto").solver == native
    newest = solve(model(NESTED), runtime="auto")
    assert (newest.status, newest.weight, newest.solver.runtime) == ("optimal", 7, "portable")
    monkeypatch.setattr("mzn_sdp.cp.runtime.install.is_installed", lambda: False)
    alone = solve(model(NESTED), runtime="auto")
    assert (alone.status, alone.weight, alone.solver) == ("optimal", 7, native)


@needs_native
def test_a_model_that_needs_the_solvers_own_library_runs_with_a_notice(model):
    text = 'include "gecode.mzn"; constraint among_seq([x[v] | v in 1..n], true, 3, 0, 1);'
    result = solve(model(text), **NATIVE)
    assert (result.status, result.weight) == ("optimal", 7)
    assert "not a tested back end" in result.notices[0]


def test_a_variable_without_bounds_is_refused_only_if_it_may_leave_the_range(model):
    text = (
        "var int: hours; var int: cost; constraint hours >= {} * sum(x) /\\ cost = 50000 * hours;"
    )
    result = solve(model(text.format(30)))
    assert (result.status, result.weight) == ("optimal", 9)
    assert "has no bounds" in result.notices[0]
    with pytest.raises(InputError, match="reaches 7,500,000,000"):
        solve(model(text.format(30000)))


def test_data_that_reads_rounded_weights_is_refused(model, tmp_path):
    graph = nx.empty_graph(2)
    nx.set_node_attributes(graph, 2 * 10**9, "weight")
    path = model("array[1..n] of int: value; constraint x[1] -> value[1] > 0;")
    with pytest.raises(InputError, match="coarser units"):
        mzn_sdp.solve(graph, model=path, data=write(tmp_path, {"d.dzn": "value = weight;"}))


def test_a_mip_solver_takes_nested_rules_and_decimals(model):
    result = solve(
        model(NESTED + "constraint 0.1 * x[2] + 0.2 * x[5] <= 0.35;"),
        solver="highs",
        runtime="portable",
    )
    assert (result.status, result.weight) == ("optimal", 7)


def test_the_second_route_and_a_small_job_work_after_the_clock_has_stopped(model, monkeypatch):
    monkeypatch.setattr("mzn_sdp.cp.backend._NEEDED_OVERTIME", 60)
    clock = Clock()
    text = "var 0..9: size; var set of 1..3: s = {3, 1}; constraint size = sum(x) /\\ not x[2];"
    with backend(model=model(text), clock=clock, **ONE_RUNTIME) as solver:
        solver.check_model(PATH)
        clock.stop(Stop.INTERRUPT)
        verdict = solver.confirm(np.array([3, 0]))
        assert (verdict.accepted, verdict.outputs) == (True, {"size": 2, "s": [1, 3]})
        assert solver.confirm(np.array([1, 3])).accepted is False
        assert solver.confirm(np.array([2, 3])).accepted is False
        assert solver.run(whole(PATH)).runs == 0
        assert best_weight(solver.run(whole(PATH), seconds=60, overtime=True), PATH) == 7


@pytest.mark.parametrize("method", ["hybrid", "paper", "cp"])
def test_a_set_that_breaks_the_model_is_not_reported(model, tmp_path, method):
    executable = faulty_minizinc(tmp_path, "ignores_rules")
    path = model("constraint not x[2];")
    result = solve(path, minizinc=executable, method=method, sdp="admm", threads=1)
    assert (result.status, result.vertices, result.stopped_by) == (
        "unknown",
        None,
        "solver_failure",
    )
    assert result.upper_bound >= 7
    assert "breaks the model" in result.notices[-1]


def test_a_false_value_of_another_variable_is_found(model, tmp_path):
    path = model("var 0..9: size :: no_output; constraint size > sum(x);")
    result = solve(path, minizinc=faulty_minizinc(tmp_path, "false_variables"))
    assert (result.status, result.stopped_by) == ("unknown", "solver_failure")


def test_a_false_infeasible_is_found(model, tmp_path, monkeypatch):
    monkeypatch.setattr("mzn_sdp.cp.backend._REFUTE_SECONDS", 60)
    executable = faulty_minizinc(tmp_path, "false_unsatisfiable")
    result = solve(model("constraint x[2];"), minizinc=executable)
    assert (result.status, result.stopped_by) == ("unknown", "solver_failure")


@pytest.mark.parametrize(("returned", "status"), [(True, "feasible"), (False, "unknown")])
def test_an_undecided_check_gives_no_proof(model, monkeypatch, returned, status):
    monkeypatch.setattr(Backend, "confirm", lambda *_: Verdict(None, "why", None, returned))
    result = solve(model("constraint x[2];"))
    assert (result.status, result.upper_bound) == (status, 9)
    assert "(why)" in result.notices[-1]


@needs_native
def test_a_configuration_as_lax_as_minizinc_takes_it_runs_an_unknown_gecode(model, tmp_path):
    executable = shutil.which("fzn-gecode") or pytest.skip("no fzn-gecode")
    text = f"""{{"id": "my.own", "name": "Mine \\q", "version": "1", "tags": ["cp" "int",],
        "executable": {json.dumps(executable)}, "stdFlags": ["-a"]}}"""
    result = solve(model(NESTED), solver=str(write(tmp_path, {"own.msc": text})), runtime="native")
    assert (result.status, result.weight, result.solver.id) == ("optimal", 7, "my.own")
    assert "not a tested back end" in result.notices[0]


@pytest.mark.parametrize("name", ["cp-sat", "com.google.ortools.sat"])
def test_cp_sat_gets_its_range_free_search_and_no_more_threads_than_asked_for(name):
    solver = Solver(name, "CP-SAT", "9", ("cp",), ("-a", "-f", "-p", "-r"), file=Path("x.msc"))
    assert solver.integer_limit > 10**15
    assert solver.settings(Options(), 4) == {"--random-seed": "1", "--free-search": True}
    assert solver.settings(Options(), 8)["--parallel"] == "8"
    assert "4 threads" in solver.lacks(Options(threads=4))[0]
