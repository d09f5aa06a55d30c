"""A solver that is named takes part, and a run with none named does without MiniZinc."""

import json
import os
import subprocess
import sys

import networkx as nx
import pytest
from backends import write
from commandline import INSTANCES, command
from faults import faulty_minizinc, real_minizinc, script
from reference import ROOT, as_networkx, branching_optimum, gnp_instance

import mzn_sdp
from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.cp.model import files
from mzn_sdp.cp.runtime import install
from mzn_sdp.methods.techniques import waves

GRAPH = INSTANCES / "g125d010.col"
#: The published optima.
CODE_GRAPHS = {
    "1tc.64": 20,
    "1et.64": 18,
    "1tc.128": 38,
    "1et.128": 28,
    "1dc.128": 16,
    "1zc.128": 18,
    "1tc.256": 63,
}


@pytest.fixture
def jobs(monkeypatch):
    asked, run = [], Dispatcher.run
    monkeypatch.setattr(Dispatcher, "run", lambda s, job, *a: asked.append(job) or run(s, job, *a))
    return asked


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *((path.stem, "gecode") for path in sorted(INSTANCES.glob("*.col"))),
        *((name, "chuffed") for name in ("1et.64", "1zc.128", "g125d010")),
    ],
)
def test_every_instance_is_proven_with_a_run_of_a_named_solver(name, solver):
    path = INSTANCES / f"{name}.col"
    named, plain = command(path, "--solver", solver, "--json").json, command(path, "--json").json
    assert (named["status"], named["weight"]) == ("optimal", plain["weight"])
    assert name not in CODE_GRAPHS or named["weight"] == CODE_GRAPHS[name]
    assert (named["stats"]["minizinc_runs"], named["stats"]["failed_runs"]) == (1, 0)
    assert (plain["stats"]["minizinc_runs"], plain["solver"]["name"]) == (0, "none")


def test_the_waves_start_from_the_rounded_set_under_the_sdps_cap(jobs):
    result = mzn_sdp.solve(mzn_sdp.read_graph(GRAPH), solver="gecode")
    (job,) = jobs
    offset = result.stats.rounded - job.instance.weight_of(job.wave.suggested)
    assert job.cap + offset == int(result.sdp_bound)
    assert result.stats.rounded < job.floor + offset <= result.weight
    assert (job.wave.highest, result.stats.backtracks > 0) == (2, True)


@pytest.mark.usefixtures("either_search")
@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.path_graph(3), {}),
        (nx.path_graph(300), {}),
        (nx.Graph(), {}),
        (nx.cycle_graph(6), {"method": "paper"}),
        (nx.powerlaw_cluster_graph(900, 3, 0.5, seed=1), {"clique": True}),
    ],
    ids=["tiny", "reduced", "empty", "paper", "sparse clique"],
)
def test_with_nothing_to_search_the_solver_confirms_the_set(jobs, graph, options):
    result = mzn_sdp.solve(graph, solver="gecode", **options)
    assert (result.status, result.stats.minizinc_runs, result.notices) == ("optimal", 1, [])
    assert jobs[0].floor == jobs[0].instance.n == result.weight


def test_a_solver_that_rejects_the_set_is_not_said_to_have_worked(tmp_path):
    liar = faulty_minizinc(tmp_path, "false_unsatisfiable")
    result = mzn_sdp.solve(nx.path_graph(3), minizinc=liar)
    assert (result.status, result.weight, result.stats.failed_runs) == ("optimal", 2, 1)
    assert "rejects a set" in result.notices[0]
    assert ") failed" in " ".join(result.summary().split())


def test_a_solver_that_never_answers_is_not_said_to_have_worked(tmp_path, monkeypatch):
    monkeypatch.setattr(waves, "_SECONDS", 0.3)
    result = mzn_sdp.solve(mzn_sdp.read_graph(GRAPH), minizinc=faulty_minizinc(tmp_path, "hang"))
    assert (result.status, result.stats.answered_runs) == ("optimal", 0)
    assert "gave no answer in time" in " ".join(result.summary().split())


def test_the_saved_options_are_plain_data():
    solver = mzn_sdp.solve(nx.path_graph(3)).to_dict()["options"]["solver"]
    assert (solver, type(solver)) == ("gecode", str)


def test_a_small_graph_compiles_nothing_for_a_named_solver_either(tmp_path, monkeypatch):
    monkeypatch.setenv("MZN_SDP_CACHE", str(install.location().parent))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    words = ["-m", "mzn_sdp", INSTANCES / "1et.64.col", "--solver", "gecode", "--json"]
    result = json.loads(subprocess.check_output([sys.executable, *words]))
    assert (result["status"], int(result["sdp_bound"])) == ("optimal", 18)
    assert list(tmp_path.iterdir()) == []


def test_weights_beyond_the_solver_reach_its_waves_rounded(jobs):
    instance = gnp_instance(40, 0.2, seed=1, heaviest=10**12)
    result = mzn_sdp.solve(as_networkx(instance), solver="gecode")
    assert (result.status, result.weight) == ("optimal", branching_optimum(instance))
    assert (jobs[0].wave is not None, result.stats.failed_runs) == (True, 0)


def test_a_solver_that_was_kept_from_a_huge_graph_is_not_named(monkeypatch):
    monkeypatch.setattr(waves, "_MOST_ITEMS", 10)
    result = mzn_sdp.solve(mzn_sdp.read_graph(GRAPH), solver="gecode")
    assert "kept from the solver" in result.notices[0]
    assert (result.status, "Gecode" in result.summary()) == ("optimal", False)


def test_under_a_model_the_waves_run_only_for_a_named_solver():
    example = ROOT / "models" / "examples" / "budget"
    words = (GRAPH, "--model", example.with_suffix(".mzn"), "--data", example.with_suffix(".dzn"))
    unnamed, named = command(*words), command(*words, "--solver", "gecode")
    assert "with no search on a solver" in unnamed.words
    assert "hybrid, with Gecode" in named.words
    assert unnamed.out.splitlines()[:2] == named.out.splitlines()[:2]


def test_an_edit_of_the_stock_model_counts_with_no_solver_named(tmp_path, monkeypatch):
    for name in ("stable_set.mzn", "subproblem.mzn"):
        write(tmp_path, {name: (ROOT / "models" / name).read_text()})
    monkeypatch.setattr(files, "models_folder", lambda: tmp_path)
    assert mzn_sdp.solve(nx.path_graph(5)).weight == 3
    with open(tmp_path / "stable_set.mzn", "a") as file:
        file.write("constraint x[2];\n")
    assert mzn_sdp.solve(nx.path_graph(5)).weight == 2


def test_a_plain_run_needs_no_minizinc_and_says_what_it_left_out(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("MZN_SDP_CACHE", str(tmp_path))
    ran = command(GRAPH)
    assert (ran.status, list(tmp_path.iterdir())) == (0, [])
    assert "optimal (proven)" in ran.out
    assert "hybrid, without MiniZinc" in ran.out
    assert "waves were left out" in ran.err


def test_minizinc_is_probed_once_and_again_when_it_or_its_solvers_change(tmp_path, monkeypatch):
    log, real = tmp_path / "log", subprocess.list2cmdline(real_minizinc())
    wrapper = script(tmp_path / "bin" / "minizinc", f'echo "$1" >> {log}; exec {real} "$@"')
    (tmp_path / "solvers").mkdir()
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path / "solvers"))

    def probes():
        mzn_sdp.solve(nx.path_graph(3), minizinc=wrapper)
        return log.read_text().split().count("--solvers-json")

    assert [probes(), probes()] == [1, 1]
    write(tmp_path, {"solvers/new.msc": json.dumps({"id": "a.b", "name": "B", "version": "1"})})
    assert [probes(), probes()] == [2, 2]
    script(tmp_path / "bin" / "minizinc", f'echo  "$1" >> {log}; exec {real} "$@"')
    assert probes() == 3


def test_a_small_graph_loads_no_compiler_and_starts_no_process(tmp_path):
    code = (
        "import sys; from mzn_sdp.cli import main; "
        "sys.addaudithook(lambda event, _: event == 'subprocess.Popen' and print(event)); "
        f"main([{str(INSTANCES / 'g50d010.col')!r}, '--json']); "
        "print({'numba', 'llvmlite', 'scipy', 'minizinc', 'networkx'} & set(sys.modules))"
    )
    empty = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    result, loaded = subprocess.check_output([sys.executable, "-c", code], env=empty).splitlines()
    assert (json.loads(result)["status"], loaded) == ("optimal", b"set()")
