"""What each technique and tuned rule of the default method is worth: the same runs without it.

The runs have one thread. Times are CPU seconds inside this process, so they leave out start-up
and MiniZinc, and one without a proof counts as the limit.
"""

import json
import math
import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack
from unittest.mock import patch

import harness
import numpy as np
from side_constraints.cases import problems
from side_constraints.wordings import model_text

from mzn_sdp.graph.graph import Graph
from mzn_sdp.methods import lists
from mzn_sdp.options import Options
from mzn_sdp.pipeline import compile_kernels, solve_graph

#: Added to each time before two are compared, as about what a process takes to start.
START = 0.3


def technique(name: str) -> patch.dict:
    kept = [each for each in lists.HYBRID if not each.endswith(f".{name}")]
    assert len(kept) < len(lists.HYBRID)
    return patch.dict(lists.METHODS, hybrid=kept)


def rule(name: str, value: object) -> object:
    return patch(f"mzn_sdp.methods.{name}", value)


#: How to switch each part off: without a model, and with one.
PLAIN = {
    **{
        name.replace("_", " "): technique(name)
        for name in ("annealing", "breakout", "regions", "clusters")
    },
    **{f"{name} search": technique(f"{name}_search") for name in ("theta", "linear")},
    "orbits": rule("techniques.cover_search.find_orbits", lambda g, _: (np.arange(g.n), 0)),
    "second order": rule("techniques.cover_search.partition_order", lambda g: None),
    "deep trees": rule("techniques.cover_search._SHALLOW", math.inf),
    "hedge": rule("race._HEDGE_SHARE", 0),
    "tight share": rule("agenda._TIGHT_WORK", 0),
    "favour": rule("agenda._FAVOUR", 1),
}
WITH_ROWS = {
    **{
        name.replace("_", " "): technique(name)
        for name in (
            "linear_rows",
            "priced_graph",
            "row_annealing",
            "row_neighbourhoods",
            "count_row",
        )
    },
    "hedge": rule("race._HEDGE_SHARE", 0),
    "second heuristic": rule("techniques.row_search._SECOND_HEURISTIC", 1),
    "head start": rule("techniques.row_search._HEAD_START", 0),
    "literal": patch("mzn_sdp.heuristics.row_anneal._LITERAL_SHARE", 0),
}
Run = tuple[str, Graph, dict]


def with_rows(seed: int) -> Iterator[Run]:
    for name, model, graph, data in problems(seed):
        yield name, graph, {"model_text": model_text(model, 0), "define": json.dumps(data)}


def seconds(runs: list[Run], limit: float, seed: int) -> dict[str, float]:
    times = {}
    for name, graph, options in runs:
        began = time.process_time()
        result = solve_graph(
            graph, Options(threads=1, time_limit=limit, seed=seed, **options)
        ).result
        times[name] = limit if result.stopped_by else time.process_time() - began
    return times


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=4)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--rows", action="store_true", help="generated problems with side constraints"
    )
    parser.add_argument("--only", nargs="+", metavar="PART")
    args = parser.parse_args()
    harness.warm_up()
    compile_kernels()
    if args.rows:
        runs = list(with_rows(args.seed))
    else:
        cases = (
            c for suite in ("hard", "field", "applied") for c in harness.cases(args.graphs, suite)
        )
        runs = [(case.name, case.graph, {"clique": case.clique}) for case in cases]
    first = seconds(runs, args.time_limit, args.seed)
    runs = [run for run in runs if first[run[0]] < args.time_limit / 2]
    whole = seconds(runs, args.time_limit, args.seed)
    print(f"{len(runs)} problems that take under half of the limit\n")
    harness.header("Without", "Time", "Proofs lost", "The largest loss", "The largest gain")
    for part, switch in (WITH_ROWS if args.rows else PLAIN).items():
        if args.only is None or part in args.only:
            with ExitStack() as stack:
                stack.enter_context(switch)
                times = seconds(runs, args.time_limit, args.seed)
            ratios = {name: (START + times[name]) / (START + whole[name]) for name in times}
            ends = (pick(ratios, key=ratios.get) for pick in (max, min))
            lost = sum(each == args.time_limit for each in times.values())
            mean = statistics.geometric_mean(ratios.values())
            harness.row(
                part, f"{mean:.2f}", lost, *(f"{e.split('.')[0]} {ratios[e]:.1f}" for e in ends)
            )


if __name__ == "__main__":
    main()
