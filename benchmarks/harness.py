"""What the benchmarks share: the graphs, timed processes, and Markdown tables."""

import argparse
import csv
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from mzn_sdp.formats import load
from mzn_sdp.graph.graph import Graph

ROOT = Path(__file__).resolve().parent.parent
#: With this share of all possible edges, a graph is the clique solvers' ground.
_DENSE = 0.08


@dataclass(frozen=True)
class Shape:
    """What decides which solvers suit a graph."""

    n: int
    clique: bool
    weighted: bool
    #: Cliques are sought in it, or it has many edges.
    dense: bool

    @property
    def kind(self) -> str:
        return "weighted" if self.weighted else "dense" if self.dense else "sparse"


@dataclass(frozen=True)
class Case:
    """A graph file, with what `expected.tsv` knows of it."""

    path: Path
    clique: bool = False
    optimum: str = ""
    theta: str = ""

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def is_random(self) -> bool:
        return bool(re.match(r"g\d+d\d+", self.name))

    @cached_property
    def graph(self) -> Graph:
        return load(self.path, notify=lambda _: None)

    @property
    def shape(self) -> Shape:
        graph = self.graph
        dense = self.clique or len(graph.edges) >= _DENSE * math.comb(graph.n, 2)
        return Shape(graph.n, self.clique, len(set(graph.weights)) > 1, dense)

    def problem(self) -> Graph:
        """The graph whose stable sets are sought."""
        return self.graph.complement() if self.clique else self.graph


@dataclass(frozen=True)
class Process:
    seconds: float
    #: The largest resident size of the process or of any one of its children.
    megabytes: float
    output: str
    finished: bool


def parser(description: str | None) -> argparse.ArgumentParser:
    """With `--graphs`: a folder of graph files and their `expected.tsv`."""
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--graphs", type=Path, required=True, help="the folder with expected.tsv")
    return result


def cases(folder: Path, suite: str | None = None, names: Sequence[str] = ()) -> list[Case]:
    with open(folder / "expected.tsv") as file:
        rows = [
            row for row in csv.DictReader(file, delimiter="\t") if suite in (None, row["suite"])
        ]
    found = [
        Case(folder / row["file"], row["problem"] == "clique", row["optimum"], row["theta"])
        for row in rows
    ]
    return [next(c for c in found if c.name.startswith(name)) for name in names] or found


# A child starts out with its parent's peak memory, so a small process stands in between.
_MEASURE = (
    "import os, sys; pid = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ);"
    "_, status, usage = os.wait4(pid, 0); open(sys.argv[1], 'w').write(str(usage.ru_maxrss));"
    "sys.exit(status != 0)"
)


def timed(command: Sequence[object], limit: float, cwd: Path | None = None) -> Process:
    """Run a whole process, and kill it after `limit` seconds."""
    import psutil

    with tempfile.NamedTemporaryFile("r") as peak:
        words = [sys.executable, "-S", "-I", "-c", _MEASURE, peak.name, *map(str, command)]
        began = time.monotonic()
        with subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=cwd
        ) as p:
            family = psutil.Process(p.pid)
            timer = threading.Timer(limit, lambda: [c.kill() for c in family.children(True)])
            timer.start()
            output = p.communicate()[0].decode()
            timer.cancel()
        return Process(time.monotonic() - began, int(peak.read()) / 1024, output, p.returncode == 0)


def ours(case: Case, limit: float, *flags: object) -> tuple[dict, Process]:
    """`python -m mzn_sdp` on the file as it is. Fails on a wrong answer."""
    command = [sys.executable, "-m", "mzn_sdp", case.path, "--json", "--time-limit", limit, *flags]
    process = timed(command + ["--clique"] * case.clique, limit + 30)
    result = json.loads(process.output)
    if case.optimum:
        known = float(case.optimum.lstrip(">="))
        assert result["upper_bound"] >= known, case
        assert case.optimum.startswith(">=") or result["weight"] <= known, case
    return result, process


def warm_up() -> None:
    """Compile the kernels, so that no timed run does."""
    code = "from mzn_sdp.pipeline import compile_kernels; compile_kernels()"
    subprocess.run([sys.executable, "-c", code], check=True)
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}\n")


def header(*columns: str) -> None:
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def ratio(theirs: Iterable[float], own: Iterable[float]) -> float:
    """The geometric mean of their times over ours."""
    return statistics.geometric_mean(a / b for a, b in zip(theirs, own, strict=True))
