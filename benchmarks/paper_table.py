"""The paper's table, column for column, for each method and solver. One thread, as in the paper.

The paper's random graphs were not published, so these are other graphs of the same classes.
"""

import argparse

import harness

from mzn_sdp.graph.generate import generate
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, prepare, solve_graph
from mzn_sdp.result import Result

RANDOM = [f"g{n}d{density:03}" for n in (50, 75, 100, 125, 150) for density in (5, 10, 15)]
CODES = ["1tc.64", "1et.64", "1tc.128", "1et.128", "1dc.128", "1zc.128", "1tc.256"]
WITH_CUTS = ["g75d015", "g100d010", "g125d010", "g150d005", "1et.128", "1zc.128"]
COLUMNS = (
    "name|n|m|ϑ|round|best|best discr|time sdp|time subp|total time|backtracks"
    "|cp best|cp time|cp backtracks|hybrid best|hybrid time"
)


def best(result: Result) -> str:
    return f"{result.weight}{'' if result.stopped_by else '*'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", nargs="+", default=["gecode", "chuffed"])
    parser.add_argument("--time-limit", type=float, default=5, help="for cp alone")
    parser.add_argument("--only", nargs="+", default=RANDOM + CODES, metavar="GRAPH")
    args = parser.parse_args()
    harness.warm_up()
    compile_kernels()
    graphs = {name: generate(name) for name in args.only}
    starts = {name: prepare(graph, Options(method="paper")) for name, graph in graphs.items()}

    def run(name: str, solver: str, method: str, **more: object) -> Result:
        highest = 4 if name in RANDOM and method == "paper" else 2
        options = Options(solver, method, max_discrepancy=highest, threads=1, **more)
        start = starts[name] if method == "paper" else None
        return solve_graph(graphs[name], options, roots=start).result

    for solver in args.solver:
        print(f"\n{solver}\n")
        harness.header(*COLUMNS.split("|"))
        for name, graph in graphs.items():
            paper, hybrid = run(name, solver, "paper"), run(name, solver, "hybrid")
            cp, stats = run(name, solver, "cp", time_limit=args.time_limit), paper.stats
            times = (stats.sdp_time, stats.subproblem_time, stats.total_time)
            harness.row(
                *(name, graph.n, len(graph.edges), f"{paper.sdp_bound:.2f}", stats.rounded),
                *(best(paper), stats.best_discrepancy, *(f"{t:.2f}" for t in times)),
                *(stats.backtracks, best(cp), f"{cp.stats.total_time:.2f}"),
                *(cp.stats.backtracks or "-", best(hybrid), f"{hybrid.stats.total_time:.2f}"),
            )
    print("\ndiscrepancy cuts\n")
    harness.header("name", "waves run", "with cuts", "total time", "with cuts")
    for name in filter(graphs.__contains__, WITH_CUTS):
        pair = [run(name, args.solver[0], "paper", cuts=cuts).stats for cuts in (False, True)]
        harness.row(name, *(s.minizinc_runs for s in pair), *(f"{s.total_time:.2f}" for s in pair))


if __name__ == "__main__":
    main()
