"""Us beside the peers on a suite: time to proof, weight, bound and peak memory."""

import argparse
import gzip
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import harness
import summaries
from contestants import NAMES, Answer, Setting, answer
from families import shuffled
from harness import Case
from specialists import SPECIALISTS

from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import generate


class Suite(NamedTuple):
    """Its summary, and the defaults of the flags."""

    summarise: Callable[[Sequence[Case], summaries.Answers], None]
    peers: list[str]
    limit: float = 60
    threads: int = 2


SUITES = {
    "quick": Suite(summaries.beside_each_peer, ["cp-sat"]),
    "hard": Suite(summaries.beside_each_peer, ["cp-sat", "cliquer"]),
    "large": Suite(summaries.beside_each_peer, ["cp-sat", "chils"]),
    "field": Suite(summaries.beside_the_best_peer, [], limit=20, threads=1),
    "applied": Suite(summaries.beside_cp_sat, ["cp-sat"], limit=20),
}
#: With fewer workers CP-SAT leaves out some of its strategies, however many cores there are.
CP_SAT_WORKERS = 8


def varied(case: Case, seed: int, folder: Path) -> Case:
    """Another random graph of the same class, or the same graph with shuffled vertex numbers."""
    path = folder / case.name
    if case.is_random:
        path.write_text(dimacs_text(generate(case.path.stem, seed)))
        return Case(path)
    text = dimacs_text(shuffled(case.graph, seed)).encode()
    path.write_bytes(gzip.compress(text) if path.suffix == ".gz" else text)
    return replace(case, path=path)


def cell(found: Answer) -> str:
    if found.proven:
        return f"**{found.seconds:.1f} s**"
    if found.weight is None:
        return "-" if found.ran else ""
    return " ≤ ".join(summaries.number(v) for v in (found.weight, found.bound) if v is not None)


def contradictions(case: Case, found: dict[str, Answer]) -> Iterator[str]:
    """No set may weigh more than any bound. An optimum is both, and a best known value a set."""
    weights = {name: each.weight for name, each in found.items() if each.weight is not None}
    bounds = {name: each.bound for name, each in found.items() if each.bound is not None}
    if case.optimum:
        weights["expected.tsv"] = float(case.optimum.lstrip(">="))
        if not case.optimum.startswith(">="):
            bounds["expected.tsv"] = weights["expected.tsv"]
    for finder, weight in weights.items():
        for prover, bound in bounds.items():
            if weight > bound:
                yield f"{case.name}: {finder} has the weight {weight}, {prover} the bound {bound}"


def program(text: str) -> tuple[str, Path]:
    name, _, path = text.partition("=")
    if name not in SPECIALISTS:
        raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(SPECIALISTS)}")
    if not (executable := shutil.which(Path(path).expanduser())):
        raise argparse.ArgumentTypeError(f"{path!r} is not an executable")
    return name, Path(executable).absolute()


def arguments() -> argparse.Namespace:
    parser = harness.parser(__doc__)
    parser.add_argument("--suite", choices=SUITES, required=True)
    parser.add_argument("--peers", nargs="*", choices=NAMES[1:], help="in place of the suite's own")
    parser.add_argument(
        "--peer",
        type=program,
        action="append",
        default=[],
        metavar="NAME=PATH",
        help=f"an executable, run on the graphs that suit it: {', '.join(SPECIALISTS)}",
    )
    parser.add_argument("--only", nargs="+", default=(), help="the start of some graphs' names")
    parser.add_argument("--time-limit", type=float, help="20 for field and applied, else 60")
    parser.add_argument(
        "--threads",
        type=int,
        help=f"ours and CP-SAT's. Otherwise we have 2, or 1 for field, and CP-SAT {CP_SAT_WORKERS}",
    )
    parser.add_argument("--vary", type=int, metavar="SEED", help=varied.__doc__)
    return parser.parse_args()


def main() -> None:
    args = arguments()
    suite = SUITES[args.suite]
    setting = Setting(
        limit=args.time_limit or suite.limit,
        threads=args.threads or suite.threads,
        workers=args.threads or CP_SAT_WORKERS,
        programs=dict(args.peer),
    )
    names = ["hybrid", *(suite.peers if args.peers is None else args.peers), *setting.programs]
    cases = harness.cases(args.graphs, args.suite, args.only)
    answers: summaries.Answers = {name: [] for name in names}
    wrong: list[str] = []
    harness.warm_up()
    harness.header("Graph", "Optimum", *names)
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            run = case if args.vary is None else varied(case, args.vary, Path(folder))
            found: dict[str, Answer] = {}
            for name in names:
                # CHILS takes the whole limit, and cannot beat a proven optimum.
                needless = name == "chils" and any(each.proven for each in found.values())
                found[name] = (
                    Answer.not_run(setting.limit) if needless else answer(name, run, setting)
                )
                answers[name].append(found[name])
            faults = list(contradictions(run, found))
            wrong += faults
            optimum = next((each.weight for each in found.values() if each.proven), "")
            harness.row(case.name, "DISPUTED" if faults else optimum, *map(cell, found.values()))
    suite.summarise(cases, answers)
    if wrong:
        sys.exit("\n".join(["The answers contradict each other:", *wrong]))


if __name__ == "__main__":
    main()
