"""Checks our optima against Cliquer's on random graphs of 40 to 120 vertices.

Graphs this small seldom need the theta search, so it also runs alone on each, with nothing found
for it beforehand.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from contestants import cliquer

from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof.pool import Proof
from mzn_sdp.proof.theta_search import Rules, ThetaSearch
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor
from mzn_sdp.sdp.root import solve_root


def theta_search_alone(graph: Graph) -> int:
    instance, monitor = Instance.from_edges(graph.weights, graph.edges), Monitor(Clock(), print)
    part = Bounds().add(instance)
    relaxation = solve_root(part, Options(), monitor, None, thorough=False)
    root = ThetaSearch(instance, Rules()).root(relaxation, part.bound)
    proof = Proof(part, monitor, lambda: ThetaSearch(instance, Rules()), root)
    while not proof.finished:
        proof.step(0)
    return part.weight


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    args = parser.parse_args()
    agreed = seed = 0
    with tempfile.TemporaryDirectory() as folder:
        while agreed < args.count:
            rng = np.random.default_rng(seed := seed + 1)
            n, density = int(rng.integers(40, 121)), rng.choice([0.04, 0.07, 0.1, 0.15, 0.25, 0.5])
            weights = rng.integers(1, rng.choice([1, 5, n, 10**6]) + 1, n).tolist()
            graph = Graph.build(
                range(n), np.argwhere(np.triu(rng.random((n, n)) < density, 1)), weights
            )
            theirs = cliquer(graph, Path(folder, "graph.clq"), limit=2)
            if theirs.proven:
                result = solve_graph(graph, Options(seed=seed)).result
                own = result.status, result.weight, theta_search_alone(graph)
                assert own == ("optimal", theirs.weight, theirs.weight), (seed, own, theirs)
                agreed += 1
    print(f"{agreed} graphs agree; Cliquer did not finish {seed - agreed} others within 2 s")


if __name__ == "__main__":
    main()
