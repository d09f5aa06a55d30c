"""report.html: one page that needs no other file and no network."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from ... import __version__
from ...formats.write import write_atomically
from ...text import printable
from .. import checks
from ..identity import STOCK
from ..row import Row
from . import charts, standings, tables
from .spreadsheet import csv_text


def write_reports(folder: Path, rows: Sequence[Row], planned: int) -> None:
    """Replace report.html and results.csv. `planned` counts the grid's runs, finished or not."""
    write_atomically(folder / "results.csv", csv_text(rows))
    write_atomically(folder / "report.html", html_text(rows, planned))


def html_text(rows: Sequence[Row], planned: int) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    styles = charts.styles_of(rows)
    by_model = checks.grouped(rows, lambda row: row.run.model).items()
    problems = checks.grouped(rows, lambda row: row.run.graph + _suffix(row.run.model)).items()
    return environment.get_template("report.html.j2").render(
        version=__version__,
        rows=rows,
        planned=planned,
        graphs=len({row.run.graph for row in rows}),
        settings=rows[0].run.options if rows else {},
        hosts=sorted({row.data["run"]["host"] for row in rows}),
        conflicts=checks.conflicts(rows),
        warnings=list(checks.warnings(rows)),
        agreement=list(checks.partition_agreement(rows).values()),
        ranked=standings.standings(rows),
        verdict=standings.verdict,
        tables=tables,
        styles=list(styles.values()),
        cactuses={model: charts.cactus(_suffix(model), each, styles) for model, each in by_model},
        name_models=any(row.run.model != STOCK for row in rows),
        progress=[c for title, group in problems if (c := charts.progress(title, group, styles))],
        best_sets={title: best for title, group in problems if (best := checks.best_of(group))},
    )


def _suffix(model: str) -> str:
    return "" if model == STOCK else f", {model}"
