"""Runs end cleanly, whatever MiniZinc or its solver does."""

import asyncio
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from backends import PATH, backend, best_weight, on_both_runtimes, whole
from faults import faulty_minizinc, launches, survivors, wait_for_strike
from reference import ROOT, gnp_instance

from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock

HARD = gnp_instance(200, 0.05, 1)
#: Far above the time that stopping takes, and far below that of the hang.
PATIENCE = 20


@pytest.fixture(autouse=True)
def nothing_is_left(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("crash", "signal 9"),
        ("crash_after_solution", "signal 9"),
        ("crash_after_proof", "exit status 1: out of memory"),
        ("nonsense", "lorem ipsum"),
        ("nonsense_after_solution", "lorem ipsum"),
        ("error", "an error"),
        ("give_up", "gave up"),
        ("give_up_after_solution", "gave up"),
        ("false_solution", "an edge joins them"),
        ("false_solution_after_solution", "an edge joins them"),
        ("false_objective", "has the objective"),
        ("false_optimal", "after no solution"),
        ("false_unsatisfiable_after_solution", "after a solution"),
    ],
)
def test_a_fault_is_a_failure_that_keeps_the_valid_best(tmp_path, fault, reason):
    executable = faulty_minizinc(tmp_path, fault)
    seen = []
    with backend(minizinc=executable) as solver:
        outcome = solver.run(whole(PATH), on_solution=seen.append)
        assert survivors(executable) == []
    assert not outcome.complete
    assert reason in outcome.failure
    assert "\x1b" not in outcome.failure
    assert (outcome.best is not None) == ("_after_" in fault) == bool(seen)
    assert all(PATH.is_stable(solution.vertices) for solution in seen)


@pytest.mark.parametrize("fault", ["hang", "flood"])
@pytest.mark.parametrize("limit", ["seconds", "clock"])
def test_a_time_limit_ends_a_solver_that_never_does(tmp_path, fault, limit):
    executable = faulty_minizinc(tmp_path, fault)
    clock = Clock()
    with backend(minizinc=executable, clock=clock) as solver:
        if limit == "clock":
            clock.limit = clock.elapsed() + 0.4
        outcome = solver.run(whole(PATH), seconds=0.4 if limit == "seconds" else None)
        assert survivors(executable) == []
    assert clock.elapsed() < PATIENCE
    assert (outcome.complete, outcome.failure) == (False, None)


@pytest.mark.parametrize("how", ["cancel", "interrupt", "close"])
def test_a_hung_solver_can_be_stopped_and_its_solution_stays(tmp_path, how):
    executable = faulty_minizinc(tmp_path, "hang_after_solution")
    clock, cancel, found = Clock(), threading.Event(), threading.Event()
    with ThreadPoolExecutor() as pool, backend(minizinc=executable, clock=clock) as solver:
        running = pool.submit(
            solver.run, whole(PATH), cancel=cancel, on_solution=lambda _: found.set()
        )
        wait_for_strike(executable)
        assert found.wait(PATIENCE)
        stop = {"cancel": cancel.set, "close": solver.close}
        stop.get(how, lambda: clock.stop(Stop.INTERRUPT))()
        outcome = running.result(PATIENCE)
        assert survivors(executable) == []
    assert (outcome.complete, outcome.failure) == (False, None)
    assert outcome.best is not None


@on_both_runtimes
def test_a_real_solver_that_is_cancelled_or_times_out_proves_nothing(runtime):
    cancel = threading.Event()
    with backend(**runtime) as solver:
        cancelled = solver.run(whole(HARD), cancel=cancel, on_solution=lambda _: cancel.set())
        assert cancelled.best is not None
        for outcome in (
            cancelled,
            *(solver.run(whole(HARD), seconds=s) for s in (1e-5, 0.02, 0.6)),
        ):
            assert (outcome.complete, outcome.failure) == (False, None)
        assert best_weight(solver.run(whole(PATH)), PATH) == 9


@on_both_runtimes
def test_a_real_solver_that_is_killed_is_a_failure_and_the_next_job_runs(runtime):
    before = set(psutil.Process().children(recursive=True))

    def kill_solver(_):
        for child in set(psutil.Process().children(recursive=True)) - before:
            if "mzn-sdp-guard" not in child.cmdline() and not child.children():
                child.kill()

    killed = []
    with backend(**runtime) as solver:
        outcome = solver.run(
            whole(HARD), on_solution=lambda s: killed or killed.append(kill_solver(s)), seconds=60
        )
        assert not outcome.complete
        assert outcome.failure
        assert outcome.best is not None
        assert best_weight(solver.run(whole(PATH)), PATH) == 9


def test_an_error_in_the_callback_is_raised_as_it_is():
    with backend() as solver, pytest.raises(KeyError, match="mine"):
        solver.run(whole(HARD), on_solution=lambda _: {}["mine"])


def test_nothing_is_launched_after_the_end(tmp_path):
    executable = faulty_minizinc(tmp_path, "none")
    with backend(minizinc=executable) as solver:
        assert solver.run(whole(PATH), seconds=0).runs == 0
    solver.close()
    outcome = solver.run(whole(PATH))
    assert (outcome.complete, outcome.failure, outcome.runs) == (False, None, 0)
    assert launches(executable) == []


@on_both_runtimes
def test_jobs_run_inside_an_event_loop_and_two_at_once(runtime):
    async def main(solver):
        other = asyncio.get_running_loop().run_in_executor(None, solver.run, whole(PATH, cap=8))
        return solver.run(whole(PATH)), await other

    with backend(**runtime) as solver:
        assert [best_weight(outcome, PATH) for outcome in asyncio.run(main(solver))] == [9, 7]


_PROGRAM = """
import signal, sys
from backends import backend, whole
from reference import gnp_instance
from mzn_sdp.run.clock import Clock
from mzn_sdp.result import Stop

clock = Clock(100)
signal.signal(signal.SIGINT, lambda *_: clock.stop(Stop.INTERRUPT))
with backend(clock=clock, runtime=sys.argv[1], solver=sys.argv[2]) as solver:
    job = whole(gnp_instance(200, 0.05, 1))
    outcome = solver.run(job, on_solution=lambda _: print("solution", flush=True))
print(outcome.complete, outcome.failure, outcome.best is not None)
"""


@on_both_runtimes
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_to_the_whole_process_group_leaves_nothing_running(runtime, number):
    command = [sys.executable, "-c", _PROGRAM, runtime["runtime"], runtime["solver"]]
    with subprocess.Popen(
        command, cwd=ROOT / "tests", stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as program:
        assert program.stdout.readline() == "solution\n"
        children = psutil.Process(program.pid).children(recursive=True)
        os.killpg(program.pid, number)
        output = program.stdout.read()
    if number == signal.SIGINT:
        assert output.splitlines()[-1] == "False None True"
    deadline = time.monotonic() + PATIENCE
    while any(map(_runs, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def _runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
