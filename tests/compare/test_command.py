import contextlib
import csv
import json
import shutil
import signal
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from backends import ONE_RUNTIME
from commandline import INSTANCES, command, refusal
from comparing import PENTAGON, alive, cells, eventually, running, solving, stored
from reference import needs_native

from mzn_sdp.compare.workers import worker

VERSION_1 = Path(__file__).parent / "version1"
BOTH = ("--solver", "gecode", "--solver", "chuffed")
OUT = Path("out")
RUNTIME = ("--runtime", ONE_RUNTIME["runtime"])


@pytest.fixture(autouse=True)
def pentagon(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c5.col").write_text(PENTAGON)


def compare(*words):
    return command("compare", *words, "--output", OUT)


def records():
    with open(OUT / "results.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_killed_comparison_resumes_with_each_run_once_from_the_same_start(tmp_path):
    words = [INSTANCES / "1tc.64.col", *BOTH, "--method", "paper", "--sdp", "admm"]
    words += ["--max-discrepancy", 1]
    with running("mzn_sdp", "compare", *words, "--output", OUT, scratch=tmp_path / "tmp") as first:
        eventually(lambda: stored(OUT) or not alive([first]))
        family = first.children(recursive=True)
        first.kill()
        first.wait()
    eventually(lambda: not alive(family))
    assert list((tmp_path / "tmp").iterdir()) == []
    before = stored(OUT)
    starts = {path: path.stat().st_mtime_ns for path in (OUT / "starts").iterdir()}
    assert len(before) == len(starts) == 1
    with open(OUT / "results.jsonl", "a") as file:
        file.write('{"format_version": 1, "sta')

    ran = compare(*words)
    assert ran.status == 0, ran.err
    rows = stored(OUT)
    assert rows[: len(before)] == before
    assert cells(rows) == [("1tc.64.col", s, "paper", 0) for s in ("chuffed", "gecode")]
    assert all(path.stat().st_mtime_ns == then for path, then in starts.items())
    one, other = rows
    assert one["solver"]["id"] != other["solver"]["id"]
    assert one["stats"]["partition"] == other["stats"]["partition"] is not None
    assert one["stats"]["sdp_time"] == other["stats"]["sdp_time"] > 0
    assert len(records()) == 2
    assert "same partition in 1 of the 1 group " in (OUT / "report.html").read_text()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_leaves_no_process_and_stores_no_unfinished_run(tmp_path, number):
    words = ["compare", INSTANCES / "1tc.256.col", "--method", "cp", "--output", OUT]
    with running("mzn_sdp", *words, scratch=tmp_path / "tmp") as process:
        family = eventually(lambda: solving(process))
        process.send_signal(number)
        status = process.wait(30)
    assert status == (-number if number == signal.SIGKILL else 128 + number)
    eventually(lambda: not alive(family), seconds=10)
    assert stored(OUT) == []
    assert list((tmp_path / "tmp").iterdir()) == []


def test_data_pairs_with_the_model_before_it_and_changes_are_noticed():
    Path("k.mzn").write_text('include "stable_set.mzn";\nint: k;\nconstraint sum(x) = k;\n')
    Path("one.dzn").write_text("k = 1;")
    Path("[red]three.dzn").write_text("k = 3;")
    words = ["c5.col", "--method", "cp", *RUNTIME, "--model", "stock"]
    words += ["--model", "k.mzn", "--data", "one.dzn"]
    words += ["--model", "k.mzn", "--data", "[red]three.dzn"]
    ran = compare(*words)
    assert ran.status == 0, ran.err
    assert [(record["model"], record["status"], record["weight"]) for record in records()] == [
        ("stock", "optimal", "2"),
        ("k.mzn + one.dzn", "optimal", "1"),
        ("k.mzn + [red]three.dzn", "infeasible", ""),
    ]
    assert "k.mzn + [red]three.dzn" in ran.out
    before = stored(OUT)
    assert (before[1]["options"]["model"], before[1]["options"]["data"]) == ("k.mzn", ["one.dzn"])

    Path("one.dzn").write_text("k = 0;")
    assert "the data of k.mzn + one.dzn has changed" in compare(*words).err
    assert [record["weight"] for record in records()] == ["2", "0", ""]
    assert stored(OUT)[:-1] == before

    Path("one.dzn").write_text("k = 1;")
    assert "3 of 3 runs are done" in compare(*words).err
    assert [record["weight"] for record in records()] == ["2", "1", ""]


def open_version_1():
    shutil.copytree(VERSION_1, OUT)
    return [OUT / "wheel.col", "--method", "paper", "--method", "cp", "--sdp", "admm"]


@needs_native
def test_a_version_1_folder_resumes():
    """The folder was written by release 0.1.0, and is never to be regenerated."""
    words = open_version_1()
    before = stored(OUT)
    ran = compare(*words, "--solver", "gecode", "--solver", "org.gecode.gecode", "--jobs", 2)
    assert ran.status == 0, ran.err
    assert "2 of 4 runs are done" in ran.err
    rows = stored(OUT)
    assert (rows[:2], len(rows)) == (before, 4)
    assert len({row["weight"] for row in rows}) == 1


def test_a_contradiction_is_flagged_and_fails_the_command():
    words = open_version_1()
    assert compare(*words).status == 0
    rows = stored(OUT)
    rows[1]["weight"] = rows[1]["upper_bound"] = rows[1]["weight"] - 1
    (OUT / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    ran = compare(*words)
    assert ran.status == 1
    assert "conflict on wheel.col" in ran.err
    assert [record["conflict"] for record in records()] == ["True", "True"]


FAULTY_SOLVER = """#!{python}
import os, signal, sys, time, psutil
if {number}:
    with open({pids!r}, "a") as pids:
        print(os.getpid(), file=pids)
    child = "mzn_sdp.compare.workers.child"
    mine = next(p for p in psutil.Process().parents() if child in p.cmdline())
    mine.send_signal({number})
    time.sleep(600)
sys.exit(3)
"""


def faulty_solver(name, number=0):
    """A solver that fails, after sending a signal to the worker process that runs it."""
    pids = str(Path("pids").resolve())
    Path(name).write_text(FAULTY_SOLVER.format(python=sys.executable, number=number, pids=pids))
    Path(name).chmod(0o755)
    settings = {"id": f"test.{name}", "name": name, "version": "1", "executable": f"./{name}"}
    Path(f"{name}.msc").write_text(json.dumps(settings | {"stdFlags": ["-a", "-i"]}))
    return "--solver", f"{name}.msc"


@needs_native
def test_a_run_that_fails_crashes_or_hangs_is_a_row(monkeypatch):
    def monotonic():
        """An hour passes as soon as a worker is frozen."""
        with contextlib.suppress(psutil.NoSuchProcess):
            if any(
                child.status() == psutil.STATUS_STOPPED for child in psutil.Process().children()
            ):
                return time.monotonic() + 3600
        return time.monotonic()

    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=monotonic))
    words = ["c5.col", "--method", "cp", "--time-limit", 60]
    fails = faulty_solver("fails")
    crashes = faulty_solver("crashes", int(signal.SIGKILL))
    hangs = faulty_solver("hangs", int(signal.SIGSTOP))
    ran = compare(*words, *fails, *crashes, *hangs, "--solver", "gecode")
    assert ran.status == 1
    failed, crashed, hung, sound = records()
    assert failed["stopped_by"] == "solver_failure"
    assert (crashed["status"], hung["status"], sound["status"]) == ("error", "error", "optimal")
    assert "crashed" in crashed["error"]
    assert "hung" in hung["error"]
    assert ran.err.count("failed: ") == 3
    pids = [int(pid) for pid in Path("pids").read_text().split()]
    solvers = [process for process in psutil.process_iter() if process.pid in pids]
    eventually(lambda: not alive(solvers), seconds=10)

    compare(*words, *fails, "--solver", "gecode")
    assert len(stored(OUT)) == 4
    compare(*words, *fails, "--solver", "gecode", "--retry-failed")
    assert [row["run"]["solver"] for row in stored(OUT)[4:]] == ["fails.msc"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["missing.col"], "missing.col"),
        (["bad.col"], "bad.col"),
        (["empty"], "holds no graph files"),
        (["--solver", "gecode", "--solver", "nonesuch"], "nonesuch"),
        (["--solver", "missing.msc"], "cannot read missing.msc"),
        (["--model", "missing.mzn"], "cannot read missing.mzn"),
        (["--model", "stock", "--model", "bad.mzn", *RUNTIME], "error: bad.mzn:2"),
        (["--data", "k.dzn"], "--model"),
        (["--seed", "1", "--seed", "-1"], "--seed"),
        (["--jobs", "0"], "--jobs"),
        (["--jobs", "2", "--scheduler", "127.0.0.1:1"], "not allowed with"),
        (["--scheduler", "nonesuch://x"], "cannot reach a Dask scheduler"),
    ],
)
def test_bad_input_is_refused_before_any_run(words, reason):
    Path("bad.col").write_text("p edge 2 1\ne 1 3\n")
    Path("bad.mzn").write_text('include "stable_set.mzn";\nconstraint sum(y) <= 1;\n')
    Path("empty").mkdir()
    assert reason in refusal("compare", "c5.col", *words, "--output", OUT)
    assert stored(OUT) == []
    assert not (OUT / "report.html").exists()
