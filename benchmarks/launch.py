"""Measure what one MiniZinc launch costs on each runtime, beside a bare `minizinc` call.

    python benchmarks/launch.py [--repeats N]

The job is a wave of discrepancy 0 on 1zc.128, which leaves the solver nothing to search, so the
time is all launch and flattening. A bare call runs the same job as `mzn-sdp export` writes it;
on the portable runtime that is a new Node process each time. Prints a Markdown table of medians.
"""

import argparse
import shlex
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np

from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.export import write_jobs
from mzn_sdp.cp.job import Job, Wave
from mzn_sdp.cp.runtime import install, portable
from mzn_sdp.cp.runtime.native import default_executable
from mzn_sdp.cp.runtime.process import Workspace
from mzn_sdp.errors import InputError
from mzn_sdp.graph.generate import generate
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock

ROWS = (("native", "gecode"), ("portable", "gecode"), ("portable", "chuffed"))


def warn(text):
    print(text, file=sys.stderr)


def small_job():
    graph = generate("1zc.128")
    instance = Instance.from_edges(graph.weights, graph.edges)
    maximal = []
    for vertex in range(instance.n):
        if instance.is_stable(np.array([*maximal, vertex])):
            maximal.append(vertex)
    return Job(instance, np.arange(instance.n), wave=Wave(np.array(maximal), 0, 0))


def timed(work, *arguments, **keywords):
    start = time.perf_counter()
    value = work(*arguments, **keywords)
    return time.perf_counter() - start, value


def through_backend(options, job, repeats):
    """The solver, and the seconds for opening a back end, for its first job and for later ones."""
    opening, first, later = [], [], []
    for _ in range(repeats):
        seconds, backend = timed(Backend, options, Clock(), warn)
        with backend:
            runs = [timed(backend.run, job) for _ in range(6)]
        if not all(outcome.complete for _, outcome in runs):
            raise SystemExit(f"{backend.info.name} did not finish the job")
        opening.append(seconds)
        first.append(runs[0][0])
        later += [seconds for seconds, _ in runs[1:]]
    return backend.info, opening, first, later


def bare(options, job, repeats):
    program = [default_executable()]
    if options.runtime == "portable":
        with Workspace() as workspace:
            program = portable.command(install.find_node(workspace), install.location())
    with tempfile.TemporaryDirectory() as folder, Backend(options, Clock(), print) as backend:
        command = program + shlex.split(write_jobs(folder, {"job": job}, backend)[0])[1:]
        call = {"cwd": folder, "check": True, "capture_output": True}
        return [timed(subprocess.run, command, **call)[0] for _ in range(repeats)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    job = small_job()
    print("| Runtime | Solver | Bare call (s) | Opening (s) | First job (s) | Later jobs (s) |")
    print("| --- | --- | --- | --- | --- | --- |")
    for runtime, solver in ROWS:
        options = Options(runtime=runtime, solver=solver)
        try:
            info, *samples = through_backend(options, job, repeats)
        except InputError as error:
            warn(f"no {runtime} {solver}: {error}")
            continue
        samples.insert(0, bare(options, job, repeats))
        names = [f"{runtime}, MiniZinc {info.minizinc_version}", f"{info.name} {info.version}"]
        cells = names + [f"{statistics.median(sample):.3f}" for sample in samples]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
