"""The tables that the report and the terminal share. Cells hold plain text."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ...result import Number
from ..checks import disputed, grouped
from ..row import Row
from .standings import Standing


class Column(NamedTuple):
    texts: list[str]
    #: What the cells sort by, in a column of numbers.
    numbers: Sequence[Number | None] = ()


#: Columns by heading, all of one length.
Table = dict[str, Column]

_COUNT, _SECONDS = "{:,.0f}".format, "{:.2f}".format
#: The columns of effort: the statistic of each, and how it is shown.
_EFFORT = {
    "SDP (s)": ("sdp_time", _SECONDS),
    "Flatten (s)": ("flatten_time", _SECONDS),
    "Solve (s)": ("solve_time", _SECONDS),
    "Proof (s)": ("proof_time", _SECONDS),
    "Calls": ("minizinc_runs", _COUNT),
    "Nodes": ("nodes", _COUNT),
    "Failures": ("backtracks", _COUNT),
}


def ranking_table(entries: Sequence[Standing]) -> Table:
    """A line for each competitor, with what it achieved."""
    return _competitors(entries) | {
        "Runs": _numbers(_COUNT, (len(entry.rows) for entry in entries)),
        "Proven": _numbers(_COUNT, (entry.proven for entry in entries)),
        "Best": _numbers(_COUNT, (entry.best for entry in entries)),
        "Errors": _numbers(_COUNT, (entry.failed for entry in entries)),
        "Mean gap": _numbers(_percent, (entry.mean_gap for entry in entries)),
        "Mean time (s)": _numbers(_SECONDS, (entry.mean_time for entry in entries)),
    }


def effort_table(entries: Sequence[Standing]) -> Table:
    """A line for each competitor, with the totals of its runs."""
    return _competitors(entries) | {
        heading: _numbers(show, (sum(row.stats.get(key, 0) for row in e.rows) for e in entries))
        for heading, (key, show) in _EFFORT.items()
    }


def runs_table(rows: Sequence[Row]) -> Table:
    """A line for each run. Model and seed have a column only where they vary."""
    in_conflict = disputed(rows)

    def status(row: Row) -> str:
        flags = {"conflict": row in in_conflict, "failed": row.failure and row.stats}
        return ", ".join([row.status, *filter(flags.get, flags)])

    table = {
        "Graph": Column([row.run.graph for row in rows]),
        "Model": Column([row.run.model for row in rows]),
        "Method": Column([row.run.method for row in rows]),
        "Seed": _numbers(str, (row.run.seed for row in rows)),
        "Solver": Column([row.run.solver for row in rows]),
        "Status": Column(list(map(status, rows))),
        "Weight": _numbers(str, (row.weight for row in rows)),
        "Objective": _numbers(str, (row.objective for row in rows)),
        "Bound": _numbers(str, (row.bound for row in rows)),
        "Gap": _numbers(_percent, (row.data.get("gap") for row in rows)),
        "Time (s)": _numbers(_SECONDS, (row.seconds for row in rows)),
    }
    for heading, (key, show) in _EFFORT.items():
        table[heading] = _numbers(show, (row.stats.get(key) for row in rows))
    table["Partition"] = Column([(row.stats.get("partition") or "-")[:6] for row in rows])
    if all(row.measure == "weight" for row in rows):
        del table["Objective"]
    for heading in ("Model", "Seed"):
        if len(set(table[heading].texts)) < 2:
            del table[heading]
    return table


def backends_table(rows: Sequence[Row]) -> Table:
    """A line for each version of each solver that ran."""
    keys = ("name", "version", "minizinc_version", "runtime")
    ran = (row for row in rows if row.backend)
    groups = grouped(ran, lambda row: (row.run.solver, *(row.backend[key] for key in keys)))
    headings = ("Solver", "Name", "Version", "MiniZinc", "Runtime")
    table = {name: Column([texts[i] for texts in groups]) for i, name in enumerate(headings)}
    return table | {"Runs": _numbers(_COUNT, map(len, groups.values()))}


def _competitors(entries: Sequence[Standing]) -> Table:
    return {
        "Solver": Column([entry.setup.solver for entry in entries]),
        "Method": Column([entry.setup.method for entry in entries]),
    }


def _numbers(show: Callable[[Any], str], values: Iterable[Number | None]) -> Column:
    numbers = list(values)
    return Column(["-" if number is None else show(number) for number in numbers], numbers)


def _percent(gap: float) -> str:
    """An open gap must not read as a closed one."""
    return "<0.1%" if 0 < gap < 0.001 else f"{gap:.1%}"
