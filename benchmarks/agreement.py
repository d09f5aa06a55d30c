"""Checks our optima against Cliquer's or CP-SAT's on graphs of mixed families.

A seed fixes the graph, the question and the threads, so `--first SEED --count 1` repeats a case.
Graphs this small seldom need the theta search, so it also runs alone on some of them, with nothing
found for it beforehand.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import families
import harness
import numpy as np
from contestants import CLIQUER
from peer import cp_sat

from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, solve_graph
from mzn_sdp.proof.node import SECOND
from mzn_sdp.proof.pool import Proof
from mzn_sdp.proof.priced.root import Root
from mzn_sdp.proof.priced.search import Rules
from mzn_sdp.proof.small import SMALL
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor

#: Cliquer mostly needs a few milliseconds or far more than CP-SAT.
CLIQUER_SECONDS = 0.05
#: For CP-SAT and for us. No graph here should come near it.
LIMIT = 60
#: The share of the graphs on which the theta search also runs alone, and their greatest order.
THETA_SHARE, THETA_ORDER = 0.05, 120


def theta_search_alone(graph: Graph) -> tuple[int, int]:
    """Its weight and bound. Among near ties it may never close the gap, so its work is limited."""
    instance, monitor = Instance.from_edges(graph.weights, graph.edges), Monitor(Clock(), print)
    part = Bounds().add(instance)
    new_search, root = Root.without_rows(instance, Clock()).search(Rules(True), part.bound)
    proof = Proof(part, monitor, new_search, [root])
    while not proof.finished and proof.work < SECOND:
        proof.step(0)
    return part.weight, part.bound


def reference(problem: Graph, folder: Path) -> tuple[str, int | None]:
    """The solver that was asked, and the optimum if it proved one."""
    if sum(problem.weights) <= CLIQUER.capacity:
        (folder / CLIQUER.file).write_text(CLIQUER.text(problem))
        command = ["cliquer", *CLIQUER.arguments.format(file=CLIQUER.file).split()]
        with contextlib.suppress(subprocess.TimeoutExpired):
            ran = subprocess.run(
                command, cwd=folder, capture_output=True, check=True, timeout=CLIQUER_SECONDS
            )
            return "Cliquer", CLIQUER.optimum(ran.stdout.decode(), problem)
    # Otherwise a lone worker leaves the clauses out of its relaxation, and may stall.
    weights, edges = list(problem.weights), problem.edges.tolist()
    found = cp_sat(weights, edges, LIMIT, workers=1, linearization_level=2)
    return "CP-SAT", problem.weight_of(found["vertices"]) if found["proven"] else None


def faults(problem: Graph, optimum: int, options: Options, with_theta: bool) -> Iterator[str]:
    """`problem` is the graph whose stable sets are sought, with the labels 1 to n."""
    for small in {SMALL, -1} if problem.n <= SMALL else {SMALL}:  # A small graph goes both ways.
        with mock.patch("mzn_sdp.methods.techniques.reductions.SMALL", small):
            result = solve_graph(
                problem.complement() if options.clique else problem, options
            ).result
        if (result.status, result.weight, result.upper_bound) != ("optimal", optimum, optimum):
            yield f"we have {result.status}, {result.weight} ≤ {result.upper_bound}"
        chosen = [label - 1 for label in result.vertices or ()]
        if len(problem.edges_within(chosen)) or problem.weight_of(set(chosen)) != result.weight:
            yield "our vertices are no solution of our weight"
    weight, bound = theta_search_alone(problem) if with_theta else (optimum, optimum)
    if not weight <= optimum <= bound:
        yield f"the theta search alone has {weight} ≤ {bound}"


def check(family: str, seed: int, folder: Path) -> Counter[str]:
    """Half the cases ask for a stable set. The others ask for a clique, of the graph itself or of
    its complement, so that `clique=True` meets each structure from both sides.
    """
    rng, graph = np.random.default_rng(seed), families.graph(family, seed)
    clique = bool(rng.integers(2))
    problem = graph.complement() if clique and rng.integers(2) else graph
    options = Options(clique=clique, threads=rng.integers(1, 3), seed=seed, time_limit=LIMIT)
    with_theta = rng.random() < THETA_SHARE and graph.n <= THETA_ORDER
    began = time.monotonic()
    solver, optimum = reference(problem, folder)
    between = time.monotonic()
    if optimum is None:
        print(f"seed {seed}, {family}: {solver} has no proof", file=sys.stderr)
        return Counter({"Undecided": 1, "Their seconds": between - began})
    try:
        found = list(faults(problem, optimum, options, with_theta))
    except Exception as error:
        found = [f"we raise {error!r}"]
    for fault in found:
        print(f"seed {seed}, {family}: {solver} has {optimum}, but {fault}", file=sys.stderr)
    times = {"Their seconds": between - began, "Our seconds": time.monotonic() - between}
    return Counter({"Differ" if found else f"Agree with {solver}": 1, **times})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--count", type=int, default=10_000)
    args = parser.parse_args()
    names = list(families.FAMILIES)
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(args.first, args.first + args.count):
            family = names[seed % len(names)]
            tallies[family] += check(family, seed, Path(folder))
    total = tallies["all"] = sum(tallies.values(), Counter())
    columns = ["Agree with Cliquer", "Agree with CP-SAT", "Differ", "Undecided"]
    columns += ["Our seconds", "Their seconds"]
    harness.header("Family", *columns)
    for family, tally in tallies.items():
        harness.row(family, *(round(tally[column]) for column in columns))
    sys.exit(bool(total["Differ"] or total["Undecided"]))


if __name__ == "__main__":
    main()
