"""The tables that the report and the terminal share. Cells hold plain text."""

from collections.abc import Sequence
from typing import NamedTuple

from ...result import Number
from ..checks import conflicts, grouped
from ..row import Row
from .standings import Standing

_NONE = "-"


class Cell(NamedTuple):
    """`value` is what a number sorts by."""

    text: str
    value: Number | None = None


class Table(NamedTuple):
    """Columns by heading, all of one length."""

    columns: dict[str, list[Cell]]
    #: The headings of the columns that hold numbers.
    numeric: frozenset[str]

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def standings_table(table: Sequence[Standing]) -> Table:
    """The ranking and the effort side by side."""
    ranking, effort = ranking_table(table), effort_table(table)
    return Table(ranking.columns | effort.columns, ranking.numeric | effort.numeric)


def ranking_table(table: Sequence[Standing]) -> Table:
    """A line for each competitor, with what it achieved."""
    numbers = {
        "Runs": [_count(len(entry.rows)) for entry in table],
        "Proven": [_count(entry.proven) for entry in table],
        "Best": [_count(entry.best) for entry in table],
        "Errors": [_count(entry.failed) for entry in table],
        "Mean gap": [_percent(entry.mean_gap) for entry in table],
        "Mean time (s)": [_seconds(entry.mean_time) for entry in table],
    }
    return _by_competitor(table, numbers)


def effort_table(table: Sequence[Standing]) -> Table:
    """A line for each competitor, with the totals of its runs."""
    numbers = {
        heading: [cell(entry.total(statistic)) for entry in table]
        for heading, (statistic, cell) in _EFFORT.items()
    }
    return _by_competitor(table, numbers)


def _by_competitor(table: Sequence[Standing], numbers: dict[str, list[Cell]]) -> Table:
    texts = {
        "Solver": [Cell(entry.setup.solver) for entry in table],
        "Method": [Cell(entry.setup.method) for entry in table],
    }
    return Table(texts | numbers, frozenset(numbers))


def runs_table(rows: Sequence[Row]) -> Table:
    """A line for each run. Model and seed have a column only where they vary."""
    disputed = {row.run.key for conflict in conflicts(rows) for row in conflict.rows}

    def status(row: Row) -> Cell:
        flags = ["conflict"] * (row.run.key in disputed)
        flags += ["failed"] * (row.failure is not None and bool(row.stats))
        return Cell(", ".join([row.status, *flags]))

    columns = {
        "Graph": [Cell(row.run.graph) for row in rows],
        "Model": [Cell(row.run.model) for row in rows],
        "Method": [Cell(row.run.method) for row in rows],
        "Seed": [Cell(str(row.run.seed), row.run.seed) for row in rows],
        "Solver": [Cell(row.run.solver) for row in rows],
        "Status": [status(row) for row in rows],
        "Weight": [_weight(row.weight) for row in rows],
        **(
            {"Objective": [_weight(row.objective) for row in rows]}
            if any(row.measure != "weight" for row in rows)
            else {}
        ),
        "Bound": [_weight(row.bound) for row in rows],
        "Gap": [_percent(row.data.get("gap")) for row in rows],
        "Time (s)": [_seconds(row.seconds) for row in rows],
        **{
            heading: [cell(row.stats.get(statistic)) for row in rows]
            for heading, (statistic, cell) in _EFFORT.items()
        },
        "Partition": [Cell((row.stats.get("partition") or _NONE)[:6]) for row in rows],
    }
    for heading in ("Model", "Seed"):
        if len(set(columns[heading])) < 2:
            del columns[heading]
    numeric = {"Seed", "Weight", "Bound", "Gap", "Time (s)", *_EFFORT}
    return Table(columns, frozenset(numeric))


def backends_table(rows: Sequence[Row]) -> Table:
    """A line for each version of each solver that ran."""
    keys = ("name", "version", "minizinc_version", "runtime")
    groups = grouped(
        (row for row in rows if row.backend),
        lambda row: (row.run.solver, *(row.backend[key] for key in keys)),
    )
    headings = ("Solver", "Name", "Version", "MiniZinc", "Runtime")
    columns = {name: [Cell(texts[i]) for texts in groups] for i, name in enumerate(headings)}
    columns["Runs"] = [_count(len(group)) for group in groups.values()]
    return Table(columns, frozenset({"Runs"}))


def _weight(value: Number | None) -> Cell:
    return Cell(_NONE if value is None else str(value), value)


def _count(value: Number | None) -> Cell:
    return Cell(_NONE if value is None else f"{value:,.0f}", value)


def _seconds(value: Number | None) -> Cell:
    return Cell(_NONE if value is None else f"{value:.2f}", value)


def _percent(value: Number | None) -> Cell:
    if value is None:
        return Cell(_NONE)
    # An open gap must not read as a closed one.
    return Cell("<0.1%" if 0 < value < 0.001 else f"{value:.1%}", value)


_EFFORT = {
    "SDP (s)": ("sdp_time", _seconds),
    "Flatten (s)": ("flatten_time", _seconds),
    "Solve (s)": ("solve_time", _seconds),
    "Proof (s)": ("proof_time", _seconds),
    "Calls": ("minizinc_runs", _count),
    "Nodes": ("nodes", _count),
    "Failures": ("backtracks", _count),
}
