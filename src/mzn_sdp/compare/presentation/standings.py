"""Who won: the competitors on each model, ranked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from ..checks import exceeds, grouped
from ..identity import Setup
from ..row import Row

#: Mean times that differ by less than this share, or these seconds, are timing noise.
_NOISE_SHARE, _NOISE_SECONDS = 0.05, 0.05
#: A verdict counts the leaders if there are more than this, and leaves their names to the table.
_MOST_NAMED = 3
RULE = (
    "Ranked by proofs, then by best weights, then by mean time. The mean time is geometric, "
    "and a run that did not finish its search counts as the time limit."
)


@dataclass(frozen=True)
class Standing:
    """One competitor's runs, summed up."""

    setup: Setup
    rows: Sequence[Row]
    #: The runs that no other run of the same problem beat.
    best: int

    @property
    def name(self) -> str:
        return f"{self.setup.solver}, {self.setup.method}"

    @property
    def proven(self) -> int:
        return sum(row.proven for row in self.rows)

    @property
    def failed(self) -> int:
        return sum(row.failure is not None for row in self.rows)

    @property
    def mean_gap(self) -> float | None:
        gaps = [row.data["gap"] for row in self.rows if row.data.get("gap") is not None]
        return fmean(gaps) if gaps else None

    @property
    def mean_time(self) -> float | None:
        """None where a run did not finish and has no limit to count as."""
        times = [
            row.seconds if row.finished else row.run.options["time_limit"] for row in self.rows
        ]
        known = [max(time, 0.001) for time in times if time is not None]
        return geometric_mean(known) if len(known) == len(times) else None

    def total(self, statistic: str) -> float:
        return float(sum(row.stats.get(statistic, 0) for row in self.rows))


def unbeaten(rows: Sequence[Row]) -> list[Row]:
    """The runs with the best set that any run found for their problem, or a proof of none."""
    heaviest = {
        problem: max((row.score for row in group if row.score is not None), default=None)
        for problem, group in grouped(rows, lambda row: row.run.problem).items()
    }

    def is_best(row: Row) -> bool:
        if row.weight is None:
            return row.proven
        return not exceeds(heaviest[row.run.problem], row.score)

    return list(filter(is_best, rows))


def standings(rows: Sequence[Row]) -> dict[str, list[Standing]]:
    """By model, since another model is another problem. The winner comes first."""
    best = Counter(row.run.setup for row in unbeaten(rows))
    tables: dict[str, list[Standing]] = {}
    for setup, group in grouped(rows, lambda row: row.run.setup).items():
        tables.setdefault(setup.model, []).append(Standing(setup, group, best[setup]))
    for table in tables.values():
        table.sort(key=lambda entry: (-entry.proven, -entry.best, entry.mean_time or float("inf")))
    return tables


def verdict(table: Sequence[Standing]) -> str:
    """One sentence on who won on one model, which it does not name."""
    first = table[0]
    runs = len(first.rows)
    score = f"{first.proven} of {runs} proven, the best weight in {first.best} of {runs}"
    leaders = [entry for entry in table if _level(entry, first)]
    if not first.proven and not first.best:
        sentence = "No run found a set or a proof."
    elif len(table) == 1:
        sentence = f"{_title(first)} ran alone: {score}."
    elif len(leaders) > _MOST_NAMED:
        which = "All" if len(leaders) == len(table) else "The first"
        sentence = f"{which} {len(leaders)} are level: {score}."
    elif len(leaders) > 1:
        *others, last = map(_title, leaders)
        sentence = f"{', '.join(others)} and {last} are level: {score}."
    else:
        second = table[1]
        if (first.proven, first.best) == (second.proven, second.best):
            score += f", and a lower mean time than {_title(second)}"
        sentence = f"{_title(first)} wins: {score}."
    return sentence


def _level(entry: Standing, first: Standing) -> bool:
    if (entry.proven, entry.best) != (first.proven, first.best):
        return False
    if entry.mean_time is None or first.mean_time is None:
        return entry.mean_time == first.mean_time
    return entry.mean_time - first.mean_time <= max(_NOISE_SHARE * first.mean_time, _NOISE_SECONDS)


def _title(entry: Standing) -> str:
    return f"{entry.setup.solver} ({entry.setup.method})"
