"""Made-up rows for what presents a comparison, and real commands for what carries one out."""

import contextlib
import json
import os
import subprocess
import sys
import time

import psutil
from commandline import made_result

from mzn_sdp.compare.identity import Identity, settings_of
from mzn_sdp.compare.row import Row
from mzn_sdp.options import Options

PENTAGON = "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n"


def made_identity(graph="g.col", solver="gecode", options=(), **changes):
    fields = {"method": "hybrid", "model": "stock", "seed": 0, "graph_sha256": graph}
    fields |= dict.fromkeys(("model_sha256", "data_sha256", "solver_sha256"))
    settings = settings_of(Options(time_limit=10, threads=1)) | dict(options)
    return Identity(graph=graph, solver=solver, options=settings, **fields | changes)


def made_row(run=None, seconds=0.5, runtime="native", partition=None, **answer):
    result = made_result().to_dict() | answer
    result["stats"].update(total_time=seconds, partition=partition)
    result["solver"]["runtime"] = runtime
    return Row.of(run or made_identity(), result, None, "host")


def stored(folder):
    """The whole lines of a comparison's results.jsonl."""
    path = folder / "results.jsonl"
    return list(map(json.loads, path.read_text().split("\n")[:-1])) if path.exists() else []


def cells(rows):
    return sorted(
        tuple(row["run"][k] for k in ("graph", "solver", "method", "seed")) for row in rows
    )


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def alive(processes):
    living = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


def solving(process):
    """All that `process` has started, once one of its workers has started MiniZinc on a job."""
    family = process.children(recursive=True)
    with contextlib.suppress(psutil.NoSuchProcess):
        workers = [p for p in family if "mzn_sdp.compare.workers.child" in p.cmdline()]
        busy = (p for worker in workers for p in worker.children(recursive=True))
        if any(sum(p.cpu_times()[:2]) > 0.25 for p in busy):
            return family
    return None


@contextlib.contextmanager
def running(*words, scratch, **keywords):
    """`python -m WORDS` with `scratch` as its temporary folder. Nothing of it is left after."""
    scratch.mkdir(exist_ok=True)
    process = psutil.Popen(
        [sys.executable, "-m", *map(str, words)],
        env=os.environ | {"TMPDIR": str(scratch)} | keywords.pop("env", {}),
        **{"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | keywords,
    )
    try:
        yield process
    finally:
        for member in alive([process]) and [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        process.communicate()
