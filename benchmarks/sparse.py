"""How reading and reducing grow with the size of a sparse graph, and a whole run on each."""

import tempfile
import time
from pathlib import Path

import harness
import numpy as np

from mzn_sdp.formats import load
from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.graph import Graph
from mzn_sdp.graph.instance import Instance
from mzn_sdp.pipeline import compile_kernels
from mzn_sdp.presolve.reduce import MILD_RULES, reduce

LIMIT = 30


def sparse_graph(edges: int, kind: str) -> Graph:
    """Weights from 1 to 200. The ends of an edge are uniform, or follow a power law."""
    rng, n = np.random.default_rng(edges), edges // 3
    ends = rng.random((edges, 2)) ** (1 if kind == "uniform" else 3) * n
    return Graph.build(range(1, n + 1), ends.astype(int), rng.integers(1, 201, n).tolist())


def main() -> None:
    harness.warm_up()
    compile_kernels()
    columns = "Degrees|Edges|Vertices|Left|Read, s|Reduce, s|Whole run, s|Gap|Peak memory, MB"
    harness.header(*columns.split("|"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sparse.col")
        for kind in ("uniform", "power law"):
            for edges in (100_000, 1_000_000):
                path.write_text(dimacs_text(sparse_graph(edges, kind)))
                began = time.monotonic()
                graph = load(path, notify=print)
                read = time.monotonic()
                left = reduce(
                    Instance.from_edges(graph.weights, graph.edges), MILD_RULES
                ).remainder.n
                times = (f"{read - began:.2f}", f"{time.monotonic() - read:.2f}")
                result, process = harness.ours(harness.Case(path), LIMIT * edges / 1_000_000)
                whole = (
                    f"{process.seconds:.1f}",
                    f"{result['gap']:.1%}",
                    f"{process.megabytes:.0f}",
                )
                harness.row(kind, f"{edges:,}", f"{graph.n:,}", f"{left:,}", *times, *whole)


if __name__ == "__main__":
    main()
