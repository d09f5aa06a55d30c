"""What each part of the default method contributes: the same runs with one part switched.

Times are taken inside this process, so they leave out start-up.
"""

from contextlib import ExitStack
from unittest.mock import patch

import harness
import numpy as np

from mzn_sdp.heuristics.anneal import Annealer
from mzn_sdp.methods.plain import proofs
from mzn_sdp.methods.plain.component import ComponentSolver
from mzn_sdp.methods.plain.stages import Stages
from mzn_sdp.methods.run import Run
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, solve_graph

GRAPHS = ["1zc.256", "keller5", "evil-N220", "map-300", "kidney-065", "frb40", "g300d003"]


def _no_local_search(self: ComponentSolver, thread: int) -> None:
    self._improving += 10**12


def _nothing(*_: object, **__: object) -> None:
    pass


#: For each column: its options, and what to replace while it runs.
VARIANTS: dict[str, tuple[dict, list[tuple]]] = {
    "All": ({}, []),
    "With Gecode": ({"solver": "gecode"}, []),
    "No local search": (
        {},
        [
            (ComponentSolver, "_improve", _no_local_search),
            (Annealer, "_typical_weight", lambda self: 0.0),
        ],
    ),
    "No SDP": ({}, [(Run, "relax", _nothing)]),
    "No linear relaxation": ({}, [(Stages, "_solve_linear", _nothing)]),
    "No orbits": ({}, [(proofs, "find_orbits", lambda g, _: (np.arange(g.n), 0))]),
    "No clusters": ({}, [(Stages, "_solve_clusters", _nothing)]),
}


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--only", nargs="+", default=GRAPHS, metavar="GRAPH")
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
