"""`--clique` on power-law graphs of growing size, beside networkx. Whole processes, one thread.

networkx lists the maximal cliques with `find_cliques`: its `max_weight_clique` is far slower here.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import harness
import numpy as np

from mzn_sdp.graph.graph import Graph

NETWORKX = (
    "import sys, networkx as nx;"
    "print(max(map(len, nx.find_cliques(nx.read_edgelist(sys.argv[1], nodetype=int)))))"
)
#: The share of vertices with degree d falls as d to the minus this.
EXPONENT = 2.5
#: networkx takes gigabytes above this many edges.
MOST_FOR_NETWORKX = 2_000_000


def power_law_graph(edges: int) -> Graph:
    """Chung and Lu's model with a mean degree of 10, and the vertices shuffled."""
    rng, n = np.random.default_rng(edges), edges // 5
    ends = rng.random((edges, 2)) ** ((EXPONENT - 1) / (EXPONENT - 2)) * n
    return Graph.build(range(n), rng.permutation(n)[ends.astype(int)])


def beside_networkx(path: Path, weight: int, limit: float) -> tuple[str, str]:
    process = harness.timed([sys.executable, "-c", NETWORKX, path], limit)
    assert not process.finished or int(process.output) == weight
    seconds = f"{process.seconds:.1f}" if process.finished else f"over {limit:g}"
    return seconds, f"{process.megabytes:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[10**5, 10**6, 10**7])
    parser.add_argument("--limit", type=float, default=120, help="seconds for each process")
    args = parser.parse_args()
    harness.warm_up()
    columns = "Edges|Largest degree|Clique|Time, s|Times the row above|Peak memory, MB"
    harness.header(*columns.split("|"), "networkx, s", "networkx, MB")
    before = None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "power_law.edges")
        for edges in args.edges:
            graph = power_law_graph(edges)
            np.savetxt(path, graph.edges, "%d")
            case = harness.Case(path, clique=True)
            result, process = harness.ours(case, args.limit, "--threads", 1)
            assert result["status"] == "optimal"
            peer = ("", "")
            if edges <= MOST_FOR_NETWORKX:
                peer = beside_networkx(path, result["weight"], args.limit)
            harness.row(
                f"{len(graph.edges):,}",
                f"{np.bincount(graph.edges.ravel()).max():,}",
                result["weight"],
                f"{process.seconds:.2f}",
                f"{process.seconds / before:.1f}" if before else "",
                f"{process.megabytes:.0f}",
                *peer,
            )
            before = process.seconds


if __name__ == "__main__":
    main()
