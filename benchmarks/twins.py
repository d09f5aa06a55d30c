"""Kernels that do like work, each on the other's ground: is the special one worth its lines?

A search starts from the optimum, so that only its proof is timed. Times are CPU seconds.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import harness
import numpy as np

from mzn_sdp.clique.order import colour_bounds, degeneracy_order
from mzn_sdp.clique.scan import Scanner
from mzn_sdp.graph.generate import generate
from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.heuristics.anneal import Annealer
from mzn_sdp.heuristics.greedy import greedy_set, promising_order
from mzn_sdp.heuristics.row_anneal import RowAnnealer
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, solve_graph
from mzn_sdp.proof.cover.search import CoverSearch
from mzn_sdp.proof.node import EXHAUSTED, SECOND, Node, Search
from mzn_sdp.proof.priced.root import Root
from mzn_sdp.proof.priced.search import Rules
from mzn_sdp.rows.system import System
from mzn_sdp.run.blas import blas_threads
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock

#: The seconds after which a kernel is given up.
LIMIT = 20


def timed(step: Callable[[], bool]) -> float:
    """The time until `step` says that it is done."""
    began = time.process_time()
    while not step():
        if time.process_time() > began + LIMIT:
            return math.inf
    return time.process_time() - began


def proof(search: Search, root: Node, best: int) -> float:
    search.load(root)
    return timed(lambda: search.advance(best, SECOND // 100) == EXHAUSTED)


def cover(instance: Instance, best: int) -> float:
    return proof(CoverSearch(instance), Node.whole(Bounds().add(instance)), best)


def priced(instance: Instance, best: int) -> float:
    root = Root.without_rows(instance, Clock())
    new_search, node = root.search(Rules(theta=False), int(instance.weight.sum()))
    return proof(new_search(), node, best)


def scan(instance: Instance, best: int) -> float:
    """Of the complement's cliques."""
    ordered = degeneracy_order(instance.complement(), np.ones(instance.n, bool))
    scanner, left = Scanner(ordered, colour_bounds(ordered)), iter(range(instance.n))

    def step() -> bool:
        vertex = next(left, None)
        return vertex is None or scanner.advance(np.array([vertex]), best, 1, 10**12).done < 0

    return timed(step)


def clique_search(patience: int, instance: Instance, _: int) -> float:
    """A whole run, in which the cover search gets each neighbourhood that takes more `patience`."""
    graph = Graph.build(range(instance.n), instance.edges, instance.weight.tolist())
    with (
        patch("mzn_sdp.clique.neighbourhoods._PATIENCE", patience),
        patch("mzn_sdp.methods.techniques.clique_scan._FIRST_LOOK", instance.n),
    ):
        return timed(lambda: bool(solve_graph(graph, Options(clique=True, threads=1))))


def annealing(with_rows: bool, instance: Instance, best: int) -> float:
    """The mean time to the optimum over ten seeds."""
    total = 0.0
    for seed in range(10):
        if with_rows:
            annealer = RowAnnealer(System.without_rows(instance), np.zeros(0), seed)
        else:
            annealer = Annealer(instance, seed)
            annealer.polish(greedy_set(instance, promising_order(instance)))
        total += timed(lambda each=annealer: each.advance() and each.weight == best)
    return total / 10


#: For each pair: the special kernel, the other one, and random graphs of the special one's kind.
TWINS = {
    "Cover search, and that under rows": (cover, priced, "g150d010 g300d030"),
    "Cover search, and the clique scan": (cover, scan, "g150d010 g300d030"),
    "Clique scan, and the cover search": (
        partial(clique_search, SECOND // 50),
        partial(clique_search, 0),
        "g3000d005 g5000d002",
    ),
    "Annealing, and that under rows": (
        partial(annealing, False),
        partial(annealing, True),
        "g250d005 g300d030",
    ),
}


def main() -> None:
    compile_kernels()
    harness.header("Kernels", "Graph", "The first", "The second")
    for pair, (special, other, names) in TWINS.items():
        for name in names.split():
            graph = generate(name, 1)
            instance = Instance.from_edges(graph.weights, graph.edges)
            best = solve_graph(graph, Options(clique=pair.startswith("Clique"))).result.weight
            with blas_threads(1):
                times = [kernel(instance, best) for kernel in (special, other)]
            harness.row(pair, name, *(f"{t:.3f} s" if t < math.inf else "-" for t in times))


if __name__ == "__main__":
    main()
