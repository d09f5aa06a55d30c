"""What only a real process shows: signals, terminals, pipes, and what is left behind."""

import contextlib
import json
import os
import pty
import re
import select
import signal
import subprocess
import sys
import time

import psutil
import pytest
from backends import ONE_RUNTIME
from commandline import SAVED, command
from faults import faulty_minizinc
from reference import needs_native

#: For anything that should take a moment. Long, as other tests share the machine.
PATIENCE = 120
ENTRY = "from mzn_sdp.cli import run; run()"


class Launched:
    """The program in a process group and a temporary folder of its own."""

    def __init__(self, folder, words, script, **streams):
        self.scratch = folder / "scratch"
        self.scratch.mkdir()
        start = ["-c", script] if script else ["-m", "mzn_sdp"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = psutil.Popen(
            [sys.executable, *start, *map(str, words)],
            env=os.environ | {"TMPDIR": str(self.scratch), "TERM": "xterm", "COLUMNS": "100"},
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # Even under nohup.
            text=True,
            **pipes | streams,
        )
        self.descendants = set()

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            assert self.process.poll() is None or condition(), self.process.communicate()
            with contextlib.suppress(psutil.NoSuchProcess):
                self.descendants.update(self.process.children(recursive=True))
            time.sleep(0.02)

    def solver_is_searching(self):
        """The portable runtime first takes a second to compile itself."""
        least = 0.3 if "native" in self.process.args else 1
        return any(sum(child.cpu_times()[:2]) > least for child in self.survivors())

    def survivors(self):
        for child in self.descendants:
            with contextlib.suppress(psutil.NoSuchProcess):
                if child.is_running() and child.status() != psutil.STATUS_ZOMBIE:
                    yield child

    def finish(self):
        """The exit status and both outputs, once it has ended and left nothing behind."""
        self.wait_until(lambda: self.process.poll() is not None)
        assert list(self.survivors()) == []
        assert list(self.scratch.iterdir()) == []
        out, err = self.process.communicate()
        return self.process.returncode, out, err


@pytest.fixture
def launch(tmp_path):
    runs = []

    def start(*words, script=None, **streams):
        runs.append(Launched(tmp_path, words, script, **streams))
        return runs[-1]

    yield start
    for run in runs:
        for process in (run.process, *run.survivors()):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """A graph that no method proves while a test waits."""
    path = tmp_path_factory.mktemp("graphs") / "g400d005.col"
    assert command("generate", "g400d005", "--output", path).status == 0
    return path


def announcing(module, function, marker):
    """A script for the program that makes the file `marker` as `function` is entered."""
    return (
        f"import pathlib, {module}\n"
        f"real = {module}.{function}\n"
        "def announce(*args, **keywords):\n"
        f"    pathlib.Path({str(marker)!r}).touch()\n"
        "    return real(*args, **keywords)\n"
        f"{module}.{function} = announce\n{ENTRY}"
    )


@pytest.mark.parametrize(
    ("send", "number", "runtime"),
    [
        pytest.param(os.kill, signal.SIGINT, "native", marks=needs_native),
        pytest.param(os.kill, signal.SIGTERM, "native", marks=needs_native),
        (os.killpg, signal.SIGINT, "portable"),
        (os.killpg, signal.SIGHUP, ONE_RUNTIME["runtime"]),
    ],
)
def test_a_signal_during_minizinc_keeps_the_best_result(
    launch, hard, tmp_path, send, number, runtime
):
    saved = tmp_path / "result.json"
    flags = ("--method", "cp", "--runtime", runtime, "--threads", 1)
    run = launch(hard, "--json", "--output", saved, *flags)
    run.wait_until(run.solver_is_searching)
    send(run.process.pid, number)
    status, out, err = run.finish()
    assert status == 128 + number
    assert "Traceback" not in err
    assert json.loads(out)["stopped_by"] == "interrupt"
    assert saved.read_text() == out
    assert command("verify", hard, saved).status == 0


@pytest.mark.parametrize(
    ("words", "step", "number"),
    [
        (("solve", "--method", "paper"), "__init__", signal.SIGINT),
        (("theta", "--sdp", "scs"), "solve", signal.SIGINT),
    ],
)
def test_a_signal_inside_scs_which_takes_over_ctrl_c(launch, hard, tmp_path, words, step, number):
    marker = tmp_path / "inside"
    script = announcing("scs", f"SCS.{step}", marker)
    run = launch(*words, hard, "--json", "--threads", 1, script=script)
    run.wait_until(marker.exists)
    time.sleep(0.2)
    os.killpg(run.process.pid, number)
    status, out, err = run.finish()
    assert (status, err) == (128 + number, "")
    assert json.loads(out)["stopped_by"] == "interrupt"


def test_an_interrupted_export_writes_nothing(launch, hard, tmp_path):
    marker, folder = tmp_path / "inside", tmp_path / "waves"
    run = launch("export", hard, "--output", folder, script=announcing("scs", "SCS.solve", marker))
    run.wait_until(marker.exists)
    time.sleep(0.2)
    os.killpg(run.process.pid, signal.SIGINT)
    assert run.finish() == (130, "", "")
    assert not folder.exists()


def test_a_terminal_shows_progress_and_ctrl_c_ends_the_proof(launch, hard):
    ours, theirs = pty.openpty()
    run = launch(hard, "--threads", 1, stderr=theirs)
    screen = bytearray()

    def shows(pattern):
        while select.select([ours], [], [], 0)[0]:
            screen.extend(os.read(ours, 4096))
        return re.search(pattern, screen)

    run.wait_until(lambda: shows(rb"proof +weight \d+ +bound \d+ +gap [\d.]+% +[\d.]+ s"))
    os.killpg(run.process.pid, signal.SIGINT)
    status, out, _ = run.finish()
    assert status == 130
    assert out.startswith("Status       feasible, not proven: the run was interrupted\nWeight ")
    assert shows(rb"\x1b\[\?25h"), "the cursor stays hidden"
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_before_any_result_ends_quietly(launch, tmp_path, number):
    marker = tmp_path / "reading"
    run = launch("-", script=announcing("mzn_sdp.formats", "load", marker))
    run.wait_until(marker.exists)
    run.process.send_signal(number)
    assert run.finish() == (128 + number, "", "")


def test_the_time_limit_ends_an_endless_standard_input(launch):
    status, out, err = launch("-", "--time-limit", 0.2).finish()
    assert (status, out) == (2, "")
    assert "the time limit of 0.2 s passed while reading standard input" in err


@needs_native
def test_the_time_limit_ends_a_hanging_solver(launch, hard, tmp_path):
    hanging = faulty_minizinc(tmp_path, "hang")
    run = launch(hard, "--json", "--method", "cp", "--minizinc", hanging, "--time-limit", 1.5)
    status, out, _ = run.finish()
    result = json.loads(out)
    assert (status, result["stopped_by"]) == (0, "time_limit")
    assert result["status"] != "optimal"
    assert result["stats"]["failed_runs"] == 0  # It did not wait for the hang to end.


@needs_native
def test_a_crashing_solver_gives_status_1_and_still_a_result(hard, tmp_path):
    crashing = faulty_minizinc(tmp_path, "crash")
    ran = command(hard, "--json", "--method", "cp", "--minizinc", crashing, "--threads", 1)
    assert (ran.status, ran.json["stopped_by"]) == (1, "solver_failure")
    assert ran.json["status"] != "optimal"
    assert ran.json["notices"][-1].splitlines()[0] in ran.err


def test_a_closed_pipe_is_quiet_and_costs_no_file(launch, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    saved, plot = tmp_path / "result.json", tmp_path / "run.svg"
    run = launch(SAVED / "wheel.col", "--output", saved, "--plot", plot, stdout=writer)
    os.close(writer)
    status, _, err = run.finish()
    assert status == 141
    assert "Broken" not in err
    assert json.loads(saved.read_text())["weight"] == 7
    assert plot.exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_disk_under_standard_output_is_reported(launch):
    with open("/dev/full", "w") as full:
        status, _, err = launch("generate", "1dc.64", stdout=full).finish()
    assert status == 2
    assert err == "mzn-sdp: error: cannot write to standard output: No space left on device\n"
