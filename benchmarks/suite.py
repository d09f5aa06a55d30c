"""Us beside the peers on a suite: time to proof, weight, bound and peak memory."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import harness
import numpy as np
from contestants import NAMES, Answer, answer
from harness import Case

from mzn_sdp.formats.write import dimacs_text
from mzn_sdp.graph.generate import generate
from mzn_sdp.graph.graph import Graph

PEERS = {"quick": ["cp-sat"], "hard": ["cp-sat", "cliquer"], "large": ["cp-sat", "chils"]}


def is_random(case: Case) -> bool:
    return bool(re.match(r"g\d+d\d+", case.name))


def varied(case: Case, seed: int, folder: Path) -> Case:
    """Another random graph of the same class, or the same graph with shuffled vertex numbers."""
    path = folder / case.name
    if is_random(case):
        path.write_text(dimacs_text(generate(case.path.stem, seed)))
        return Case(path)
    problem = case.problem()
    place = np.random.default_rng(seed).permutation(problem.n)
    weights = [problem.weights[v] for v in np.argsort(place)]
    path.write_text(
        dimacs_text(Graph.build(range(1, problem.n + 1), place[problem.edges], weights))
    )
    return replace(case, path=path, clique=False)


def cell(found: Answer) -> str:
    def number(value: float) -> str:
        return str(value) if isinstance(value, int) and value < 10**13 else f"{value:.6g}"

    if found.proven:
        text = f"**{found.seconds:.1f} s**"
    elif found.weight is None:
        text = "-"
    else:
        text = " ≤ ".join(number(v) for v in (found.weight, found.bound) if v is not None)
    return text


def summarise(cases: list[Case], answers: dict[str, list[Answer]]) -> None:
    own = answers["hybrid"]
    harness.row("Proven", "", *(sum(a.proven for a in each) for each in answers.values()))
    peaks = (f"{max(a.megabytes for a in each):.0f}" for each in answers.values())
    harness.row("Peak memory, MB", "", *peaks)
    for label, chosen in (
        ("Time over ours", range(len(cases))),
        ("The same, random graphs", [i for i, case in enumerate(cases) if is_random(case)]),
    ):
        times = [[each[i].seconds for i in chosen] for each in answers.values()]
        if chosen:
            harness.row(label, "", *(f"{harness.ratio(t, times[0]):.1f}" for t in times))
    print()
    for name, theirs in list(answers.items())[1:]:
        pairs = list(zip(cases, own, theirs, strict=True))
        for claim, holds in (
            ("proves, and we do not", lambda a, b: b.proven and not a.proven),
            ("is faster", lambda a, b: b.seconds < a.seconds),
            (
                "is faster by more than 2 s and a factor 2",
                lambda a, b: a.seconds > 2 * b.seconds + 2,
            ),
            ("has a heavier set", lambda a, b: float(b.weight or 0) > float(a.weight)),
            ("has under twice our gap", lambda a, b: b.bound and b.gap < 2 * a.gap),
        ):
            print(
                f"{name} {claim}:", ", ".join(c.name for c, a, b in pairs if holds(a, b)) or "never"
            )


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--suite", choices=PEERS, required=True)
    parser.add_argument("--peers", nargs="*", choices=NAMES[1:])
    parser.add_argument("--only", nargs="+", default=(), help="the start of some graphs' names")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--vary", type=int, metavar="SEED", help=varied.__doc__)
    args = parser.parse_args()
    names = ["hybrid", *(PEERS[args.suite] if args.peers is None else args.peers)]
    cases = harness.cases(args.graphs, args.suite, args.only)
    answers: dict[str, list[Answer]] = {name: [] for name in names}
    harness.warm_up()
    harness.header("Graph", "Optimum", *names)
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            run = case if args.vary is None else varied(case, args.vary, Path(folder))
            found: list[Answer] = []
            for name in names:
                # CHILS takes the whole limit, and cannot beat a proven optimum.
                needless = name == "chils" and any(each.proven for each in found)
                skipped = Answer(False, None, None, args.time_limit, 0)
                found.append(skipped if needless else answer(name, run, args.time_limit))
            optima = {each.weight for each in found if each.proven}
            assert len(optima) <= 1, f"{case.name}: the solvers disagree: {found}"
            harness.row(case.name, *(optima or [""]), *map(cell, found))
            for name, each in zip(names, found, strict=True):
                answers[name].append(each)
    summarise(cases, answers)


if __name__ == "__main__":
    main()
