"""Each command from end to end, on real solvers."""

import dataclasses
import io
import json
import math
import re
import shutil
import subprocess
import sys

import pytest
from commandline import INSTANCES, SAVED, command
from reference import ROOT, needs_native

from mzn_sdp.cp.runtime import portable
from mzn_sdp.errors import InputError
from mzn_sdp.options import Options

WHEEL = SAVED / "wheel.col"


def solve(*words, **keywords):
    return command(*words, "--threads", 1, **keywords)


def test_a_code_graph_is_proven_in_plain_text():
    ran = solve(INSTANCES / "1tc.64.col")
    assert (ran.status, ran.err) == (0, "")
    assert ran.words.startswith("Status optimal (proven) Weight 20 Upper bound 20")
    assert "\x1b" not in ran.out


@pytest.mark.parametrize(
    "words", [(WHEEL, "--json"), ("--json", WHEEL), ("solve", "--json", WHEEL)]
)
def test_solve_is_the_default_command(words):
    result = solve(*words).json
    assert (result["status"], result["weight"], result["upper_bound"]) == ("optimal", 7, 7)
    assert result["vertices"] == [3, 5, 7]


def test_every_key_is_in_the_manual():
    manual = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text()))
    result = solve(WHEEL, "--json").json
    parts = [result, result["history"][0], command("theta", WHEEL, "--json").json]
    parts += result["techniques"]
    parts += [result[name] for name in ("graph", "solver", "options", "stats")]
    assert {key for part in parts for key in part} - manual == set()


def test_the_flags_reach_the_result():
    flags = (
        "--method paper --clique --max-discrepancy 1 --granularity subproblem --leaf-size 3 "
        "--sdp scs --formulation lifted --cuts --resolve --time-limit 99 --seed 5 --free-search"
    )
    result = solve(WHEEL, "--json", *flags.split()).json
    expected = Options(
        **{"method": "paper", "clique": True, "max_discrepancy": 1, "granularity": "subproblem"},
        **{"leaf_size": 3, "sdp": "scs", "formulation": "lifted", "cuts": True, "resolve": True},
        **{"time_limit": 99, "seed": 5, "free_search": True, "threads": 1},
    )
    assert result["options"] == dataclasses.asdict(expected) | {"data": [], "define": []}


def test_a_search_that_stops_at_a_discrepancy_says_so():
    ran = solve(INSTANCES / "1zc.128.col", "--method", "paper", "--max-discrepancy", 0)
    assert ran.status == 0
    assert "feasible, not proven: the search ended at discrepancy 0" in ran.words
    assert "Upper bound 20 (gap " in ran.words


def test_a_models_outputs_are_shown(tmp_path):
    model, data = tmp_path / "few.mzn", tmp_path / "few.dzn"
    model.write_text(
        'include "stable_set.mzn";\nint: most;\nvar 0..most: size;\nconstraint size = sum(x);\n'
    )
    data.write_text("most = 2;")
    ran = solve(WHEEL, "--model", model, "--data", data)
    assert "Weight 5.2 " in ran.words
    assert "Output size = 2 " in ran.words


def test_the_saved_result_is_the_printed_one(tmp_path):
    ran = solve(WHEEL, "--json", "--output", tmp_path / "result.json")
    assert (tmp_path / "result.json").read_text() == ran.out


def test_the_indicator_file(tmp_path):
    ran = solve(WHEEL, "--output", tmp_path / "set.txt", "--output-format", "indicator")
    assert "Weight 7" in ran.words
    assert (tmp_path / "set.txt").read_text().split() == list("00101010")
    assert solve(WHEEL, "--output", "-", "--output-format", "indicator").out.split() == list(
        "00101010"
    )


def test_no_set_writes_no_indicator_file(tmp_path):
    model, target = tmp_path / "all.mzn", tmp_path / "set.txt"
    model.write_text('include "stable_set.mzn";\nconstraint sum(x) >= 5;\n')
    ran = solve(WHEEL, "--model", model, "--output", target, "--output-format", "indicator")
    assert ran.status == 0
    assert ran.words.startswith("Status infeasible")
    assert "was not written" in ran.err
    assert not target.exists()


def test_the_result_is_printed_when_saving_fails(tmp_path, monkeypatch):
    def fail(path, content):
        raise InputError("no space left on device")

    monkeypatch.setattr("mzn_sdp.cli.files.write_atomically", fail)
    ran = solve(WHEEL, "--json", "--output", tmp_path / "result.json")
    assert (ran.status, ran.json["weight"]) == (2, 7)
    assert ran.err == "mzn-sdp: error: no space left on device\n"


def test_notices_from_reading_are_printed_once_and_kept(tmp_path):
    (tmp_path / "loop.clq").write_text("p edge 2 2\ne 1 2\ne 2 2\n")
    ran = solve(tmp_path / "loop.clq", "--json")
    loop, hint = ran.json["notices"]
    assert "self-loop" in loop
    assert "--clique" in hint
    assert ran.err == f"mzn-sdp: notice: {loop}\nmzn-sdp: notice: {hint}\n"
    assert "--clique" not in solve(tmp_path / "loop.clq", "--clique").err


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(WHEEL.read_bytes())))
    assert solve("-", "--json").json["weight"] == 7


def test_labels_survive_an_ascii_terminal(tmp_path):
    edges, weights = tmp_path / "edges.csv", tmp_path / "weights.csv"
    edges.write_text("Zoë,hub\nhub,[bold]日\n", "utf-8")
    weights.write_text("Zoë,2\nhub,3\n[bold]日,2\n", "utf-8")
    words = (edges, "--no-header", "--weights", weights)
    assert r"2 vertices: Zo\xeb [bold]\u65e5" in solve(*words, encoding="ascii").out
    assert solve(*words, "--json", encoding="ascii").json["vertices"] == ["Zoë", "[bold]日"]


@pytest.mark.parametrize(("name", "start"), [("run.PNG", b"\x89PNG"), ("run.svg", b"<?xml")])
def test_plot(tmp_path, name, start):
    ran = solve(INSTANCES / "1tc.64.col", "--plot", tmp_path / name)
    assert ran.status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("flags", [(), ("--sdp", "scs"), ("--formulation", "lifted")])
def test_theta_of_the_five_cycle(tmp_path, flags):
    (tmp_path / "c5.col").write_text("p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
    result = command("theta", tmp_path / "c5.col", "--json", *flags).json
    assert result["theta"] == pytest.approx(math.sqrt(5), rel=1e-3)
    assert math.sqrt(5) <= result["upper_bound"] < 2.24


def test_only_the_certificate_file_holds_the_dual_solution(tmp_path):
    plain, full = tmp_path / "theta.json", tmp_path / "certificate.json"
    words = ("--max-iterations", 5, "--output", plain, "--certificate", full)
    ran = command("theta", INSTANCES / "1tc.64.col", *words)
    assert "stopped early after" in ran.words
    plain, full = json.loads(plain.read_text()), json.loads(full.read_text())
    assert full["certificate"]
    assert plain == full | {"certificate": None}


def test_generate(tmp_path):
    printed = command("generate", "g30d020", "--seed", 3)
    assert printed.out.startswith("c g30d020: ")
    assert printed.out != command("generate", "g30d020").out
    assert command("generate", "g30d020", "--seed", 3, "--output", tmp_path / "g") == (0, "", "")
    assert (tmp_path / "g").read_text() == printed.out


@needs_native
def test_the_commands_that_export_prints_run_in_a_shell(tmp_path):
    folder = tmp_path / "my waves"
    ran = command("export", WHEEL, "--output", folder, "--discrepancy", 0, 1)
    assert len(ran.out.splitlines()) == 3
    shell = subprocess.run(
        [shutil.which("sh"), "-e"], input=ran.out, capture_output=True, text=True
    )
    assert shell.returncode == 0
    assert "----------" in shell.stdout


def test_setup_lists_the_portable_solvers(monkeypatch):
    monkeypatch.setattr(portable, "SOLVERS", portable.SOLVERS[1:2])  # Each takes a cold start.
    assert re.search(r"Chuffed .* portable", command("setup").out)


@needs_native
def test_solvers_as_json():
    solvers = command("solvers", "--json", "--runtime", "native").json["solvers"]
    assert ("Gecode", "native") in {(solver["name"], solver["runtime"]) for solver in solvers}
