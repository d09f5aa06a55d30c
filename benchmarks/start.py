"""The first answer: with an empty cache, warm, from Python, and with all cores busy."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

import contestants
import harness
import networkx as nx

import mzn_sdp
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import generate

README_GRAPH = harness.Case(harness.ROOT / "instances" / "g125d010.col")
REPEATS = 7
#: Each measures itself after its imports, and prints the seconds.
_TIMED = (
    "import time, cvxpy, mzn_sdp; from mzn_sdp.graph.generate import generate; "
    "g = generate('{}').to_networkx(); "
    "t = time.monotonic(); {}; print(time.monotonic() - t)"
)
BUSY_CASES = {
    "SCS in `theta`": _TIMED.format("1dc.128", "mzn_sdp.theta(g, sdp='scs', tolerance=1e-2)"),
    "SCS in `solve`": _TIMED.format(
        "1dc.128", "mzn_sdp.solve(g, method='paper', max_discrepancy=0)"
    ),
    "ADMM on 800 vertices": _TIMED.format("g800d002", "mzn_sdp.theta(g, max_iterations=12)"),
    "The same with `threads=2`": _TIMED.format(
        "g800d002", "mzn_sdp.theta(g, max_iterations=12, threads=2)"
    ),
    "Chuffed's first call": _TIMED.format(
        "g50d010", "mzn_sdp.solve(g, method='cp', solver='chuffed')"
    ),
}


@contextmanager
def empty_cache() -> Iterator[None]:
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, NUMBA_CACHE_DIR=folder, XDG_CACHE_HOME=folder),
    ):
        yield


def small_graph(folder: Path) -> None:
    case = harness.Case(folder / "g40d020.col")
    case.path.write_text(dimacs_text(generate("g40d020")))
    setting, rounds = contestants.Setting(limit=60, threads=2, workers=8), []
    for _ in range(REPEATS):
        with empty_cache():
            cold = contestants.answer("hybrid", case, setting)
        answers = [
            cold,
            *(contestants.answer(name, case, setting) for name in ("hybrid", "cp-sat")),
        ]
        assert all(each.proven for each in answers)
        rounds.append([each.seconds for each in answers])
    cold, warm, theirs = map(statistics.median, zip(*rounds, strict=True))
    harness.header("40 vertices, whole process", "Ours", "CP-SAT", "Ratio")
    for name, ours in (("Empty cache", cold), ("Warm", warm)):
        harness.row(name, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}")


def calls() -> None:
    """networkx is given the complement for free. The two take short turns, so noise hits both."""
    harness.header("20 vertices, edge density", "`solve`", "networkx", "Ratio")
    for density in (0.1, 0.3, 0.5, 0.7):
        times = []
        for seed in range(REPEATS):
            graph = generate(f"g20d{round(100 * density):03}", seed).to_networkx()
            other = nx.complement(graph)
            other.add_nodes_from(graph.nodes.items())
            assert mzn_sdp.solve(graph).weight == nx.max_weight_clique(other)[1]
            both = partial(mzn_sdp.solve, graph), partial(nx.max_weight_clique, other)
            turns = [[timeit.timeit(call, number=10) / 10 for call in both] for _ in range(15)]
            times.append(map(statistics.median, zip(*turns, strict=True)))
        ours, theirs = map(statistics.median, zip(*times, strict=True))
        harness.row(
            density, f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.2f} ms", f"{ours / theirs:.1f}"
        )


def first_runs() -> None:
    harness.header("g125d010 with `--solver gecode`, from an empty cache", "Result")
    with empty_cache():
        for name in ("First run", "Second run"):
            process = harness.ours(README_GRAPH, 600, "--solver", "gecode")[1]
            harness.row(name, f"{process.seconds:.1f} s")
    with empty_cache():
        runs = (harness.ours(README_GRAPH, 5, "--solver", "gecode")[0] for _ in range(20))
        first = next(i for i, result in enumerate(runs, 1) if result["status"] == "optimal")
        harness.row("With `--time-limit 5`, the proof comes in run", first)
    with empty_cache():
        code = "from mzn_sdp.pipeline import compile_kernels; compile_kernels(2)"
        seconds = harness.timed([sys.executable, "-c", code], 600).seconds
        harness.row("All kernels, as `setup` compiles them", f"{seconds:.0f} s")


def busy() -> None:
    """Beside two spinning processes for each core, one thread's fair share is under half a core."""
    cores = len(os.sched_getaffinity(0))
    harness.header("Work", "Idle machine", "Busy machine", "Ratio", "At a fair share")
    for name, code in BUSY_CASES.items():
        times = []
        for spinners in (0, 2 * cores):
            with ExitStack() as stack:
                for _ in range(spinners):
                    spinner = subprocess.Popen([sys.executable, "-S", "-c", "while True: pass"])
                    stack.enter_context(spinner)
                    stack.callback(spinner.kill)
                times.append(
                    float(harness.timed([sys.executable, "-c", code], 300, harness.ROOT).output)
                )
        ratios = times[1] / times[0], (2 * cores + 1) / cores
        harness.row(name, *(f"{each:.2f} s" for each in times), *(f"{each:.1f}" for each in ratios))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only-busy", action="store_true")
    only_busy = parser.parse_args().only_busy
    harness.warm_up()
    with tempfile.TemporaryDirectory() as folder:
        for part in [] if only_busy else [partial(small_graph, Path(folder)), calls, first_runs]:
            part()
            print()
    busy()


if __name__ == "__main__":
    main()
