"""What a suite's answers add up to. The first solver is ours, and the others are the peers."""

from collections.abc import Iterable, Sequence

import harness
from contestants import Answer
from harness import Case

#: For each solver, its answer on each graph.
Answers = dict[str, list[Answer]]

#: A peer's proof within this many seconds says more about start-up than about its search.
_SLOW = 1


def number(value: float) -> str:
    return str(value) if isinstance(value, int) and value < 10**13 else f"{value:.6g}"


def _name(claim: str, graphs: Iterable[Case]) -> None:
    print(f"{claim}:", ", ".join(case.name for case in graphs) or "never")


def _totals(answers: Answers) -> None:
    """The last rows of the table of graphs."""
    harness.row("Proven", "", *(sum(a.proven for a in each) for each in answers.values()))
    peaks = (f"{max(a.megabytes for a in each):.0f}" for each in answers.values())
    harness.row("Peak memory, MB", "", *peaks)


def beside_each_peer(cases: Sequence[Case], answers: Answers) -> None:
    _totals(answers)
    for label, chosen in (
        ("Time over ours", range(len(cases))),
        ("The same, random graphs", [i for i, case in enumerate(cases) if case.is_random]),
    ):
        times = [[each[i].seconds for i in chosen] for each in answers.values()]
        if chosen:
            harness.row(label, "", *(f"{harness.ratio(t, times[0]):.1f}" for t in times))
    print()
    own, *_ = answers.values()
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
            _name(f"{name} {claim}", (case for case, a, b in pairs if holds(a, b)))


def beside_the_best_peer(cases: Sequence[Case], answers: Answers) -> None:
    """The time ratio is over the graphs that a peer proves. Our misses count as the limit."""
    _totals(answers)
    rows = [
        (case, own, min((a.seconds for a in theirs if a.proven), default=None))
        for case, own, *theirs in zip(cases, *answers.values(), strict=True)
    ]
    print()
    harness.header(
        "Graphs",
        "Number",
        "We prove",
        "Any peer proves",
        "Only a peer proves",
        f"The best peer needs {_SLOW} s or more",
        "Our time over its time there",
    )
    for kind in ("dense", "sparse", "weighted", "all"):
        group = [(own, best) for case, own, best in rows if kind in ("all", case.shape.kind)]
        theirs = [(own, best) for own, best in group if best is not None]
        slow = [(own.seconds, best) for own, best in theirs if best >= _SLOW]
        harness.row(
            kind,
            len(group),
            sum(own.proven for own, _ in group),
            len(theirs),
            sum(not own.proven for own, _ in theirs),
            len(slow),
            f"{harness.ratio(*zip(*slow, strict=True)):.2f}" if slow else "-",
        )
    print()
    _name("A peer proves, and we do not", (c for c, own, best in rows if best and not own.proven))
    _name("We prove, and no peer does", (c for c, own, best in rows if own.proven and not best))


def beside_cp_sat(cases: Sequence[Case], answers: Answers) -> None:
    _totals(answers)
    own, *_ = answers.values()
    print()
    if "cp-sat" in answers:
        rows = list(zip(cases, own, answers["cp-sat"], strict=True))
        harness.header("Graph", "Our weight", "CP-SAT's weight", "Our gap", "CP-SAT's gap")
        for case, a, b in rows:
            harness.row(
                case.name, *(number(x.weight) for x in (a, b)), f"{a.gap:.3%}", f"{b.gap:.3%}"
            )
        print()
        _name("CP-SAT has a heavier set", (case for case, a, b in rows if b.weight > a.weight))
        _name("CP-SAT has a smaller gap", (case for case, a, b in rows if b.gap < a.gap))
    _name("We prove", (case for case, a in zip(cases, own, strict=True) if a.proven))
