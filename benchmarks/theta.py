"""The time to a certified bound within a relative 1e-3 of theta: ADMM, SCS and csdp-theta.

Both engines are timed inside this process, after their imports. SCS gets the loosest tolerance of
a ladder at which its certified bound is that close; only that run counts.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import harness

from mzn_sdp.graph.graph import Graph
from mzn_sdp.options import Options
from mzn_sdp.sdp.theta import theta_of

GRAPHS = [
    *("1et.128", "1dc.128", "sloane_1zc_128", "keller4.clq", "brock200_1", "sanr200_0.9"),
    *("theta4", "1tc.256", "1et.256", "1dc.256", "theta6", "MANN_a27"),
]
ACCURACY = 1e-3


def to_accuracy(problem: Graph, engine: str, theta: float, ladder: list[float]) -> float:
    for tolerance in ladder:
        began = time.monotonic()
        found = theta_of(problem, Options(sdp=engine), tolerance=tolerance)
        seconds = time.monotonic() - began
        assert found.upper_bound >= theta * (1 - 1e-4)
        if found.upper_bound <= theta * (1 + ACCURACY):
            return seconds
    raise AssertionError(f"{engine} did not reach the accuracy")


def csdp(problem: Graph, limit: float) -> str:
    """A whole process, at CSDP's own accuracy of 1e-8."""
    lines = [problem.n, len(problem.edges), *(f"{u + 1} {v + 1}" for u, v in problem.edges)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph").write_text("\n".join(map(str, lines)) + "\n")
        process = harness.timed(["csdp-theta", "graph"], limit, Path(folder))
    return f"{process.seconds:.2f}" if re.search("Theta Number", process.output) else f"> {limit:g}"


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--csdp-limit", type=float, default=5)
    args = parser.parse_args()
    harness.warm_up()
    for engine in ("admm", "scs"):
        theta_of(Graph.build(range(40), [(v, v + 1) for v in range(39)]), Options(sdp=engine))
    harness.header("Graph", "Vertices", "Edges", "ADMM, s", "SCS, s", "Ratio", "csdp-theta, s")
    times = []
    for case in harness.cases(args.graphs, names=GRAPHS):
        problem, theta = case.problem(), float(case.theta)
        admm = to_accuracy(problem, "admm", theta, [ACCURACY, ACCURACY / 2])
        scs = to_accuracy(problem, "scs", theta, [1e-2, 3e-3, 1e-3, 3e-4, 1e-4])
        times.append((scs, admm))
        figures = (f"{admm:.2f}", f"{scs:.2f}", f"{scs / admm:.1f}", csdp(problem, args.csdp_limit))
        harness.row(case.name, problem.n, len(problem.edges), *figures)
    harness.row("Geometric mean", *[""] * 4, f"{harness.ratio(*zip(*times, strict=True)):.1f}", "")
    (case,) = harness.cases(args.graphs, names=["1zc.1024"])
    command = [sys.executable, "-m", "mzn_sdp", "theta", case.path, "--tolerance", ACCURACY]
    process = harness.timed(command, 300)
    print(f"\n{case.name}: {process.seconds:.1f} s, {process.megabytes:.0f} MB\n{process.output}")


if __name__ == "__main__":
    main()
