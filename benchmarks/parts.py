"""What each part of the default method contributes: the same runs with one part switched off.

Times are taken inside this process, so they leave out start-up.
"""

from contextlib import ExitStack
from unittest.mock import patch

import harness

from mzn_sdp.heuristics.anneal import Annealer
from mzn_sdp.methods import component
from mzn_sdp.methods.run import Run
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, solve_graph
from mzn_sdp.proof import theta_search

GRAPHS = ["1zc.256", "MANN_a27", "sanr200_0.9", "vc-exact_005", "g200d010", "g250d005", "g300d003"]
_RULES = theta_search.Rules


def _no_annealing(self: component.ComponentSolver, thread: int) -> None:
    self._annealed += 10**12


#: For each column: its options, and what to replace while it runs.
VARIANTS: dict[str, tuple[dict, list[tuple]]] = {
    "All, 2 threads": ({"threads": 2}, []),
    "All, 1 thread": ({}, []),
    "No waves": ({"max_discrepancy": 0}, []),
    "No local search": (
        {},
        [
            (component.ComponentSolver, "_anneal", _no_annealing),
            (Annealer, "_typical_weight", lambda self: 0.0),
        ],
    ),
    "Root SDP only": ({}, [(theta_search, "Rules", lambda **rules: _RULES(**rules, rounds=0))]),
    "No SDP": ({}, [(Run, "relax", lambda *_, **__: None)]),
}


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--only", nargs="+", default=[*GRAPHS, "g1000d001"], metavar="GRAPH")
    args = parser.parse_args()
    harness.warm_up()
    compile_kernels()
    harness.header("Graph", *VARIANTS)
    for case in harness.cases(args.graphs, names=args.only):
        problem, cells = case.problem(), []
        for options, replacements in VARIANTS.values():
            with ExitStack() as stack:
                for replacement in replacements:
                    stack.enter_context(patch.object(*replacement))
                chosen = Options(**{"threads": 1, "time_limit": args.time_limit} | options)
                result = solve_graph(problem, chosen).result
            open_gap = f"{result.weight} ≤ {result.upper_bound}"
            cells.append(open_gap if result.stopped_by else f"{result.stats.total_time:.1f} s")
        harness.row(case.name, *cells)


if __name__ == "__main__":
    main()
