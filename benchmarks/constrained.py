"""Us beside CP-SAT under side constraints, with each model in several wordings.

CP-SAT also checks each of our sets, and each side's weight must lie within the other's bound.
"""

import argparse
import csv
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import harness
from side_constraints import cp_sat
from side_constraints.cases import Problem, problems
from side_constraints.structured import structured
from side_constraints.wordings import model_text

from mzn_sdp.formats import load
from mzn_sdp.formats.write import dimacs_text


def stored(folder: Path) -> Iterator[Problem]:
    """`expected.tsv` names each `case` and its `model`, and `cases/` has CASE.col and CASE.json."""
    with open(folder / "expected.tsv") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            graph = load(folder / "cases" / f"{row['case']}.col")
            data = json.loads((folder / "cases" / f"{row['case']}.json").read_text())
            yield Problem(row["case"], row["model"], graph, data)


def compare(
    problem: Problem, folder: Path, wordings: list[int], limit: float, flags: list[str]
) -> list[dict]:
    """CP-SAT's answer and then ours in each wording, each with the `seconds` to its proof."""
    name, model, graph, data = problem
    whole = {"model": model, "data": data, "weights": graph.weights, "edges": graph.edges.tolist()}
    for file, text in (
        ("peer.json", json.dumps(whole)),
        ("data.json", json.dumps(data)),
        ("graph.col", dimacs_text(graph)),
    ):
        (folder / file).write_text(text)
    process = harness.timed(
        [sys.executable, cp_sat.__file__, folder / "peer.json", limit], limit + 60
    )
    theirs = json.loads(process.output)
    runs = [(theirs, process)]
    for wording in wordings:
        (folder / "model.mzn").write_text(model_text(model, wording))
        files = "--model", folder / "model.mzn", "--data", folder / "data.json"
        own, process = harness.ours(harness.Case(folder / "graph.col"), limit, *files, *flags)
        if own["vertices"] is not None:
            assert cp_sat.solve(whole, 60, own["vertices"])["weight"] == own["weight"], name
        if theirs["weight"] is not None:
            assert theirs["weight"] <= own["upper_bound"], name
            assert (own["weight"] or 0) <= theirs["upper_bound"], name
        runs.append((own, process))
    return [
        found | {"seconds": min(process.seconds, limit) if proven(found) else limit}
        for found, process in runs
    ]


def proven(found: dict) -> bool:
    return found["status"] in ("optimal", "infeasible")


def cell(found: dict) -> str:
    if proven(found):
        return f"**{found['seconds']:.1f} s**"
    return "-" if found["weight"] is None else f"{found['weight']} ≤ {found['upper_bound']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems")
    parser.add_argument("--cases", type=Path, metavar="FOLDER", help=stored.__doc__)
    parser.add_argument("--budgets", type=int, help="so many, on graphs with structure")
    parser.add_argument("--wording", type=int, nargs="+", choices=range(3), default=[0, 1, 2])
    parser.add_argument("--only", default="", help="a part of some problems' names")
    parser.add_argument("--time-limit", type=float, default=20)
    args, flags = parser.parse_known_args()
    harness.warm_up()
    harness.header("Problem", "Optimum", "CP-SAT", *(f"Wording {w}" for w in args.wording))
    table = []
    with tempfile.TemporaryDirectory() as folder:
        generated = structured(args.seed, args.budgets) if args.budgets else problems(args.seed)
        for problem in stored(args.cases) if args.cases else generated:
            if args.only in problem.name:
                table.append(compare(problem, Path(folder), args.wording, args.time_limit, flags))
                optimum = next((str(f["weight"]) for f in table[-1] if proven(f)), "")
                harness.row(problem.name, optimum.replace("None", "none"), *map(cell, table[-1]))
    columns = list(zip(*table, strict=True))
    times = [[found["seconds"] for found in column] for column in columns]
    weights = [[found["weight"] or 0 for found in column] for column in columns]
    harness.row("Proven", "", *(sum(map(proven, column)) for column in columns))
    harness.row("Lighter than CP-SAT", "", *(sum(map(int.__lt__, w, weights[0])) for w in weights))
    harness.row(
        "CP-SAT's time over this", "", *(f"{harness.ratio(times[0], t):.1f}" for t in times)
    )


if __name__ == "__main__":
    main()
