"""Us beside CP-SAT on problems from practice, most of them with an objective of their own.

Each solution is evaluated in plain Python, and must lie within both sides' bounds.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from evaluate import MINIMISED, evaluate, read
from generate import CASES, write

HOME = Path(__file__).resolve().parent
sys.path.append(str(HOME.parent))
import harness  # noqa: E402


def compare(name: str, kind: str, seed: int, limit: float, folder: str) -> list[dict]:
    """Our answer and CP-SAT's, each with the `seconds` to its proof."""
    graph, data = write(name, seed, folder)
    flags = ["--model", HOME / "models" / f"{kind}.mzn"]
    flags += ["--data", data] * bool(json.loads(data.read_text()))
    own, ours = harness.ours(harness.Case(graph), limit, *flags)
    theirs = harness.timed([sys.executable, HOME / "peer.py", kind, graph, data, limit], limit + 60)
    answers = [own | {"bound": own["upper_bound"]}, json.loads(theirs.output)]
    sign, problem = -1 if kind in MINIMISED else 1, read(graph, data)
    for answer, process in zip(answers, (ours, theirs), strict=True):
        proven = answer["status"] == "optimal"
        answer |= {"seconds": min(process.seconds, limit) if proven else limit, "sign": sign}
        if answer["vertices"] is not None:
            value = sign * float(evaluate(kind, *problem, answer["vertices"], answer["outputs"]))
            assert sign * answer["objective"] <= value + 1e-6, name
            assert all(a["bound"] is None or value <= sign * a["bound"] + 1e-6 for a in answers), (
                name
            )
    return answers


def cell(answer: dict) -> str:
    if answer["status"] == "optimal":
        return f"**{answer['objective']:.10g} in {answer['seconds']:.1f} s**"
    if answer["objective"] is None:
        return "-"
    return f"{answer['objective']:.10g} {'≤' if answer['sign'] > 0 else '≥'} {answer['bound']:.10g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a part of some problems' names")
    parser.add_argument("--time-limit", type=float, default=20)
    args = parser.parse_args()
    harness.warm_up()
    harness.header("Problem", "mzn_sdp", "CP-SAT")
    table = []
    with tempfile.TemporaryDirectory() as folder:
        for name, kind, _ in CASES:
            if args.only in name:
                table.append(compare(name, kind, args.seed, args.time_limit, folder))
                harness.row(name, *map(cell, table[-1]))
    sides = list(zip(*table, strict=True))
    harness.row("Proven", *(sum(a["status"] == "optimal" for a in side) for side in sides))
    own, theirs = ([answer["seconds"] for answer in side] for side in sides)
    harness.row("CP-SAT's time over this", f"{harness.ratio(theirs, own):.1f}", "1.0")


if __name__ == "__main__":
    main()
