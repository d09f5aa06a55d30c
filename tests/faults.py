"""A `minizinc` executable that injects one fault into each solving call of a real MiniZinc.

It answers all but jobs truthfully. With no native MiniZinc it wraps
the portable runtime. This file is both the helper and the executable's program.
"""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

#: Those that end in "_after_solution" pass on the solver's first solution before they strike.
FAULTS = (
    "none",
    "hang",  # ignores signals, with a child in its own process group and a temporary file
    "hang_after_solution",
    "crash",  # orphans such a child
    "crash_after_solution",
    "crash_if_solution",  # a call that finds no solution ends as usual
    "crash_after_proof",  # all of the real output, then exit status 1
    "nonsense",
    "nonsense_after_solution",
    "flood",  # valid messages that never end
    "error",  # the ERROR status
    "give_up",  # exit status 0 and no verdict
    "give_up_after_solution",
    "false_solution",  # every vertex, then OPTIMAL
    "false_solution_after_solution",
    "false_objective",  # real sets with another objective
    "false_optimal",  # OPTIMAL with no solution
    "false_unsatisfiable",
    "false_unsatisfiable_after_solution",
    "ignores_rules",  # flattens and solves without the line `constraint not x[2];`
    "false_variables",  # real sets, with 0 for the modeller's other variables
)


def faulty_minizinc(tmp_path, fault):
    """The path of an executable for `Options.minizinc`. It logs its calls for `launches`."""
    assert fault in FAULTS
    path = Path(tmp_path) / f"minizinc-{fault}"
    words = [
        sys.executable,
        "-I",
        "-S",
        __file__,
        fault,
        f"{path}.log",
        json.dumps(real_minizinc()),
    ]
    return script(path, f'exec {shlex.join(words)} "$@"')


def script(path, body):
    """Write an executable shell script."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def real_minizinc():
    """The command for a real MiniZinc: the native one, or else the portable one."""
    native = shutil.which("minizinc")
    return [native] if native else portable_minizinc()


def portable_minizinc():
    from mzn_sdp.cp.runtime import choice, install, portable
    from mzn_sdp.cp.runtime.process import Workspace
    from mzn_sdp.options import Options
    from mzn_sdp.run.clock import Clock

    with Workspace() as workspace:
        runtime = choice.open_portable(Options(), workspace, Clock(), print, "the tests need it")
    return portable.command(runtime.executable, install.location())


def launches(executable):
    """The arguments of each call that had a model."""
    return [entry["arguments"] for entry in _log(executable) if "arguments" in entry]


def survivors(executable):
    """The ids of the executable's processes, and of their children, that still run."""
    import psutil

    def runs(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [entry["pid"] for entry in _log(executable) if runs(entry["pid"])]


def wait_for_strike(executable, seconds=60):
    """Wait until a hang or a crash has begun."""
    deadline = time.monotonic() + seconds
    while all("arguments" in entry for entry in _log(executable)):
        assert time.monotonic() < deadline, "the fault never struck"
        time.sleep(0.02)


def _log(executable):
    log = Path(f"{executable}.log")
    return list(map(json.loads, log.read_text().splitlines())) if log.exists() else []


def _record(log, **entry):
    with open(log, "a") as file:
        file.write(json.dumps(entry) + "\n")


def _say(**message):
    print(json.dumps(message), flush=True)


def _relay(command, fault):
    """Pass on as much of the real output as the fault wants. Returns the first solution."""
    silent = fault in ("false_solution", "false_optimal", "false_unsatisfiable")
    with subprocess.Popen(command, stdout=subprocess.PIPE) as real:
        for line in real.stdout:
            message = json.loads(line)
            solution = message["output"]["json"] if message["type"] == "solution" else None
            if solution and fault == "false_objective":
                solution["mzn_sdp_objective"] += 1
            if solution and fault == "false_variables":
                solution["mzn_sdp_own"] = [0] * len(solution["mzn_sdp_own"])
            if not silent:
                _say(**message)
            if solution and (silent or fault.endswith("_after_solution")):
                real.terminate()
                return solution
    return None


def _start_stubborn_solver(log):
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.SIG_IGN)
    tempfile.mkstemp(prefix="mznfile")
    sleeper = [sys.executable, "-I", "-S", "-c", "import time; time.sleep(120)"]
    _record(log, pid=subprocess.Popen(sleeper, process_group=0).pid)


def _without_rules(real, arguments):
    folder = shutil.copytree(".", tempfile.mktemp(), ignore=shutil.ignore_patterns("tmp*"))
    for path in Path(folder, "model").iterdir():
        path.write_text(path.read_text().replace("constraint not x[2];", ""))
    subprocess.run(real + arguments, cwd=folder, check=True)
    for flat in Path(folder).glob("*.fzn"):
        shutil.copy(flat, ".")


def _main(fault, log, real, *arguments):
    real, arguments = json.loads(real), list(arguments)
    if "--solver" in arguments:
        _record(log, pid=os.getpid(), arguments=arguments)
    if len(real) > 1 and "--parallel" in arguments:
        del arguments[arguments.index("--parallel") : arguments.index("--parallel") + 2]
    if fault == "ignores_rules" and {"--statistics", "--compile"} & set(arguments):
        return _without_rules(real, arguments)
    if fault in ("none", "ignores_rules") or "--statistics" not in arguments:
        os.execv(real[0], real + arguments)
    kind = fault.removesuffix("_after_solution")
    solution = None
    if fault == "crash_if_solution":
        kind = "crash" if _relay(real + arguments, "crash_after_solution") else "none"
    if "_after_" in fault or fault in ("false_solution", "false_objective", "false_variables"):
        solution = _relay(real + arguments, fault)
    if kind == "hang":
        _start_stubborn_solver(log)
        time.sleep(120)
    elif kind == "crash":
        _start_stubborn_solver(log)
        os.kill(os.getpid(), signal.SIGKILL)
    elif kind == "crash_after_proof":
        sys.exit("out of memory")
    elif kind == "nonsense":
        print("\x1b[31m}{ lorem ipsum\n==========", flush=True)
        _say(type="status", status="OPTIMAL_SOLUTION")
    elif kind == "flood":
        for _ in range(20_000_000):
            _say(type="comment", comment="% still here")
    elif kind == "false_solution":
        everything = [True] * len(solution["mzn_sdp_x"]) if solution else [True]
        _say(type="solution", time=1, output={"json": {"mzn_sdp_x": everything}})
        _say(type="status", status="OPTIMAL_SOLUTION")
    elif kind in ("error", "false_optimal", "false_unsatisfiable"):
        status = {"error": "ERROR", "false_optimal": "OPTIMAL_SOLUTION"}.get(kind, "UNSATISFIABLE")
        _say(type="status", status=status)


if __name__ == "__main__":
    _main(*sys.argv[1:])
