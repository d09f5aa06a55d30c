"""Cross-checks: claims that cannot both be true, and what makes a comparison unfair."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ..result import Number, Status
from .identity import STOCK
from .row import Row

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class Conflict(NamedTuple):
    """At least one of these two runs gave a wrong answer."""

    message: str
    rows: tuple[Row, Row]


def conflicts(rows: Sequence[Row]) -> list[Conflict]:
    """Hold each run's claims against the best set that any run found for its problem."""
    found = []
    for same_problem in grouped(rows, lambda row: row.run.problem).values():
        if (best := best_of(same_problem)) is None:
            continue
        for row in same_problem:
            if claim := _refuted_claim(row, best):
                message = f"{best.run.graph}: {best.label} found {best.measure} {best.objective}"
                found.append(Conflict(f"{message}, but {row.label} claims {claim}", (best, row)))
    return found


def disputed(rows: Sequence[Row]) -> set[Row]:
    """Return the runs that are part of a conflict."""
    return {row for conflict in conflicts(rows) for row in conflict.rows}


def best_of(rows: Sequence[Row]) -> Row | None:
    """Return the run of one problem with the best set, and on a tie one with a proof."""
    solved = (row for row in rows if row.weight is not None)
    return max(solved, key=lambda row: (row.score, row.proven), default=None)


def _refuted_claim(row: Row, best: Row) -> str | None:
    if row.status == Status.INFEASIBLE:
        return "that there is no solution"
    if row.status == Status.OPTIMAL and exceeds(best.score, row.score):
        return f"the optimum {row.objective}"
    if exceeds(best.score, row.signed(row.bound)):
        return f"the {'lower' if row.signed(1) == -1 else 'upper'} bound {row.bound}"
    if exceeds(best.score, row.signed(row.data.get("sdp_bound"))):
        return f"the SDP bound {row.data['sdp_bound']}"
    return None


def exceeds(weight: Number | None, bound: Number | None) -> bool:
    """Exact for integers. A float was rounded, so the other side is rounded too; no tolerance."""
    if weight is None or bound is None:
        return False
    if isinstance(weight, int) and isinstance(bound, int):
        return weight > bound
    return float(weight) > float(bound)


def partition_agreement(rows: Sequence[Row]) -> dict[Row, bool]:
    """For the first of each group of runs that share a start, tell if their partitions agree."""
    partitioned = (row for row in rows if row.stats.get("partition"))
    groups = grouped(partitioned, lambda row: row.run.start_key).values()
    return {g[0]: len({row.stats["partition"] for row in g}) == 1 for g in groups if len(g) > 1}


def warnings(rows: Sequence[Row]) -> Iterator[str]:
    """What a reader should know before comparing these runs."""
    if any(row.run.model == STOCK and row.run.model_sha256 for row in rows):
        yield "The stock model was edited in place, so these runs solved the edited problem."
    ran = [row for row in rows if row.backend]
    runtimes = grouped(ran, lambda row: row.backend["runtime"])
    if len(runtimes) > 1:
        sides = "; ".join(
            f"{runtime}: {_listed(row.run.solver for row in group)}"
            for runtime, group in sorted(runtimes.items())
        )
        yield (
            f"Native and portable runtimes are mixed ({sides}). The portable one is slower, so "
            "the times do not compare the solvers alone. --runtime portable runs all on one."
        )
    for solver, group in grouped(ran, lambda row: row.run.solver).items():
        versions = {
            f"{row.backend['version']} on MiniZinc {row.backend['minizinc_version']}"
            for row in group
        }
        if len(versions) > 1:
            yield f"{solver} ran in several versions: {_listed(versions)}."
    releases = {row.data["run"]["mzn_sdp_version"] for row in ran}
    if len(releases) > 1:
        yield f"The runs were made by several releases of mzn-sdp: {_listed(releases)}."
    for first, agree in partition_agreement(rows).items():
        if not agree:
            run = first.run
            yield (
                f"{run.graph} ({run.method}, {run.model}, seed {run.seed}): "
                "the solvers started from different partitions."
            )


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Group the items by `key`, in their order."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(set(names)))
