"""Who won: the competitors on each model, ranked."""

from collections.abc import Sequence
from statistics import fmean, geometric_mean

from ..checks import best_of, exceeds, grouped
from ..row import Row

#: Mean times that differ by less than this share, or these seconds, are timing noise.
_NOISE_SHARE, _NOISE_SECONDS = 0.05, 0.05
#: A verdict counts the leaders if there are more than this, and leaves their names to the table.
_MOST_NAMED = 3


class Standing:
    """One competitor's runs, summed up: those of one solver and method on one model."""

    def __init__(self, rows: Sequence[Row], unbeaten: set[Row]) -> None:
        self.rows, self.setup = rows, rows[0].run
        self.best = len(unbeaten.intersection(rows))
        self.title = f"{self.setup.solver} ({self.setup.method})"
        self.proven = sum(row.proven for row in rows)
        self.failed = sum(row.failure is not None for row in rows)
        gaps = [row.data["gap"] for row in rows if row.data.get("gap") is not None]
        self.mean_gap = fmean(gaps) if gaps else None
        times = [row.seconds if row.finished else row.run.options["time_limit"] for row in rows]
        known = [max(time, 0.001) for time in times if time is not None]
        #: None where a run did not finish and has no limit to count as.
        self.mean_time = geometric_mean(known) if len(known) == len(times) else None


def unbeaten(rows: Sequence[Row]) -> list[Row]:
    """Return the runs with the best set that any found for their problem, or a proof of none."""
    found = []
    for group in grouped(rows, lambda row: row.run.problem).values():
        if best := best_of(group):
            found += [r for r in group if r.weight is not None and not exceeds(best.score, r.score)]
    return found + [row for row in rows if row.proven and row.weight is None]


def standings(rows: Sequence[Row]) -> dict[str, list[Standing]]:
    """Rank the competitors on each model, since another model is another problem."""
    best = set(unbeaten(rows))
    groups = grouped(rows, lambda row: (row.run.solver, row.run.method, row.run.model)).values()
    tables = grouped((Standing(group, best) for group in groups), lambda entry: entry.setup.model)
    for table in tables.values():
        table.sort(key=lambda entry: (-entry.proven, -entry.best, entry.mean_time or float("inf")))
    return tables


def verdict(table: Sequence[Standing]) -> str:
    """One sentence on who won on one model, which it does not name."""
    first = table[0]
    runs = len(first.rows)
    score = f"{first.proven} of {runs} proven, the best weight in {first.best} of {runs}"
    leaders = [entry.title for entry in table if _level(entry, first)]
    if not first.proven and not first.best:
        return "No run found a set or a proof."
    if len(table) == 1:
        return f"{first.title} ran alone: {score}."
    if len(leaders) > _MOST_NAMED:
        which = "All" if len(leaders) == len(table) else "The first"
        return f"{which} {len(leaders)} are level: {score}."
    if len(leaders) > 1:
        return f"{', '.join(leaders[:-1])} and {leaders[-1]} are level: {score}."
    if (first.proven, first.best) == (table[1].proven, table[1].best):
        score += f", and a lower mean time than {table[1].title}"
    return f"{first.title} wins: {score}."


def _level(entry: Standing, first: Standing) -> bool:
    if (entry.proven, entry.best) != (first.proven, first.best):
        return False
    if entry.mean_time is None or first.mean_time is None:
        return entry.mean_time == first.mean_time
    return entry.mean_time - first.mean_time <= max(_NOISE_SHARE * first.mean_time, _NOISE_SECONDS)
