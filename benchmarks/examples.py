"""`hybrid` beside `cp` on the three example models, and on a constraint that leaves theta loose.

The data follows the formulas in models/examples, sized to each graph's unconstrained optimum.
"""

import argparse
import json
import tempfile
from pathlib import Path

import harness

from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import generate

EXAMPLES = harness.ROOT / "models" / "examples"
GRAPHS = ("g100d010", "g150d010", "g200d005")


def data_for(example: str, n: int, plain: list[int]) -> dict:
    vertices, size = range(1, n + 1), len(plain)
    cost = [10 + 37 * v % 41 for v in vertices]
    slots = size + 3
    return {
        "budget": {"cost": cost, "budget": sum(cost[v - 1] for v in plain) * 85 // 100},
        "quotas": {
            "groups": 5,
            "group": [1 + (v - 1) % 5 for v in vertices],
            "at_least": [size // 5] * 5,
            "at_most": [size // 5 + 1] * 5,
        },
        "slots": {
            "slots": slots,
            "suitable": [{"set": [1 + v % slots, 1 + (v + 1) % slots]} for v in vertices],
        },
    }[example]


def cell(result: dict, process: harness.Process) -> str:
    if result["status"] == "optimal":
        return f"**{result['weight']} in {process.seconds:.1f} s**"
    if result["weight"] is None:
        return f"none ≤ {result['upper_bound']}"
    return f"{result['weight']} ≤ {result['upper_bound']} ({result['gap']:.1%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--method", nargs="+", default=["hybrid", "cp"])
    parser.add_argument("--graph", nargs="+", default=GRAPHS)
    args, flags = parser.parse_known_args()
    harness.warm_up()
    harness.header("Model", "Graph", "Unconstrained", *args.method)

    def compare(label: str, case: harness.Case, plain: dict, *files: object) -> None:
        runs = (
            harness.ours(case, args.time_limit, "--method", method, *files, *flags)
            for method in args.method
        )
        harness.row(label, case.path.stem, plain["weight"], *(cell(*run) for run in runs))

    with tempfile.TemporaryDirectory() as name:
        data, loose = Path(name, "data.json"), Path(name, "loose.mzn")
        loose.write_text('include "stable_set.mzn";\nconstraint sum(x) <= 6;\n')
        for graph in args.graph:
            case = harness.Case(Path(name, f"{graph}.col"))
            case.path.write_text(dimacs_text(generate(graph)))
            plain, _ = harness.ours(case, 60)
            for example in ("budget", "quotas", "slots"):
                values = data_for(example, plain["graph"]["vertices"], plain["vertices"])
                data.write_text(json.dumps(values))
                compare(
                    example, case, plain, "--model", EXAMPLES / f"{example}.mzn", "--data", data
                )
            if graph == args.graph[0]:
                compare("at most 6", case, plain, "--model", loose)


if __name__ == "__main__":
    main()
