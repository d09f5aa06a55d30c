"""Parsing, refusals and exit statuses."""

import dataclasses
import re
import signal
import subprocess
import sys

import pytest
from commandline import INSTANCES, SAVED, command, refusal
from reference import ROOT

import mzn_sdp
from mzn_sdp.cli.program import COMMANDS
from mzn_sdp.cli.signals import Signals
from mzn_sdp.errors import SolverError
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock

WHEEL = SAVED / "wheel.col"


def flags_of(name):
    return set(re.findall(r"--[a-z][a-z-]+", command(name, "--help").out))


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from mzn_sdp.cli.program import COMMANDS, main;"
        "print({main([*words, '--help']) for words in [[], *zip(COMMANDS)]},"
        "{'numpy', 'rich', 'networkx', 'minizinc', 'jinja2'} & set(sys.modules))"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.endswith("{0} set()\n")


def test_version():
    assert command("--version") == (0, f"mzn-sdp {mzn_sdp.__version__}\n", "")


def test_each_option_has_a_flag():
    names = {field.name.replace("_", "-") for field in dataclasses.fields(Options)}
    names -= {"download", "model-text"}
    assert {f"--{name}" for name in [*names, "no-download"]} <= flags_of("solve")


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"compare"}))
def test_each_flag_is_in_the_manual(name):
    manual = (ROOT / "docs" / "cli.md").read_text()
    assert flags_of(name) <= set(re.findall(r"--[a-z][a-z-]+", manual))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "required: GRAPH (see `mzn-sdp --help`)"),
        (["missing.col"], "missing.col"),
        (["verfy", "a", "b"], "did you mean verify?"),
        (["--json", "theta", WHEEL], "the command comes first"),
        ([WHEEL, "--time", 1], "unrecognized arguments: --time 1"),
        ([WHEEL, "--method", "fast"], "hybrid"),
        ([WHEEL, "--time-limit", 0], "--time-limit must be above 0"),
        ([WHEEL, "--time-limit", "nan"], "--time-limit must be above 0"),
        ([WHEEL, "--threads", 0], "--threads must be a whole number"),
        ([WHEEL, "--max-discrepancy", -1], "--max-discrepancy must be a whole number"),
        ([WHEEL, "--formulation", "lifted", "--sdp", "admm"], "needs the scs engine"),
        ([WHEEL, "--model", "missing.mzn"], "missing.mzn"),
        ([WHEEL, "--minizinc", "missing-minizinc"], "missing-minizinc"),
        ([WHEEL, "--output-format", "indicator"], "add --output FILE"),
        ([WHEEL, "--plot", "run.jpg"], ".png or .svg"),
        ([WHEEL, "--output", ""], "needs a file name"),
        (["theta", WHEEL, "--tolerance", 0], "--tolerance must lie between 0 and 1"),
        (["theta", WHEEL, "--max-iterations", 0], "at least 1"),
        (["export", WHEEL], "required: --output"),
        (["export", WHEEL, "--output", WHEEL / "folder"], "is not a folder"),
        (["verify", WHEEL, "missing.json"], "cannot read missing.json"),
        (["verify", "-", "-"], "only one"),
        (["generate", "petersen"], "1dc"),
    ],
)
def test_bad_usage_gets_one_message(words, cause):
    assert cause in refusal(*words)


def test_a_malformed_line_is_named(tmp_path):
    (tmp_path / "bad.col").write_text("p edge 3 2\ne 1 2\ne 2 x\n")
    assert re.search(r"bad\.col\D+3\b", refusal(tmp_path / "bad.col"))


def test_an_unknown_solver_lists_the_known_ones():
    message = refusal(WHEEL, "--solver", "nonesuch")
    assert "nonesuch" in message
    assert "gecode" in message.lower()


def test_no_minizinc_says_how_to_get_one(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("MZN_SDP_CACHE", str(tmp_path))
    message = refusal(WHEEL, "--solver", "gecode", "--no-download")
    assert "MiniZinc" in message
    assert "mzn-sdp setup" in message


@pytest.mark.parametrize("flag", ["--output", "--plot"])
def test_an_output_path_is_checked_before_the_graph_is_read(tmp_path, flag):
    assert "folder does not exist" in refusal("missing.col", flag, tmp_path / "no" / "run.png")


def test_missing_matplotlib_is_found_before_the_graph_is_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in refusal("missing.col", "--plot", tmp_path / "run.png")


@pytest.mark.parametrize("flag", [None, "--weights", "--model", "--data", "--minizinc"])
def test_an_input_is_never_overwritten_under_any_name(tmp_path, flag):
    mine, link = tmp_path / "mine", tmp_path / "link"
    mine.write_text("precious")
    link.symlink_to(mine)
    words = [WHEEL, flag, mine] if flag else [mine]
    assert "would overwrite" in refusal(*words, "--output", link)
    assert mine.read_text() == "precious"


def test_a_graph_on_standard_input_is_never_overwritten(tmp_path, monkeypatch):
    (tmp_path / "mine.col").write_text("p edge 1 0\n")
    with open(tmp_path / "mine.col") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "would overwrite" in refusal("-", "--output", tmp_path / "mine.col")


def test_two_outputs_need_two_files(tmp_path):
    both = tmp_path / "run.svg"
    assert "the file of --output" in refusal(WHEEL, "--output", both, "--plot", both)
    assert "the file of --output" in refusal("theta", WHEEL, "--output", "-", "--certificate", "-")


def test_a_file_name_in_a_message_stays_text():
    message = refusal("\x1b[31m[bold]\udcff.col")
    assert "\x1b" not in message
    assert "[31m[bold]" in message


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (MemoryError(), 1, "mzn-sdp: error: out of memory"),
        (SolverError("it broke"), 1, "mzn-sdp: error: it broke"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_an_end_without_a_result(monkeypatch, fault, status, message):
    def fail(*args, **keywords):
        raise fault

    monkeypatch.setattr("mzn_sdp.formats.load", fail)
    ran = command(INSTANCES / "1tc.64.col")
    assert (ran.status, ran.out) == (status, "")
    assert ran.err.startswith(message)
    assert len(ran.err.splitlines()) == bool(message)


def test_only_a_run_that_is_stuck_is_ended_by_a_second_signal(monkeypatch):
    clock = Clock()
    with Signals() as signals, signals.stopping(clock):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGINT)
        assert (clock.reason, signals.received) == ("interrupt", signal.SIGTERM)
        monkeypatch.setattr("mzn_sdp.cli.signals._PATIENCE", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_the_callers_signal_handlers_come_back():
    before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    command("--version")
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == before
