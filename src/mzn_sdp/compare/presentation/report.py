"""report.html: one page that needs no other file and no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from ... import __version__
from ...formats.shared.messages import printable
from ...formats.write import write_atomically
from .. import checks
from ..identity import STOCK
from ..row import Row
from . import charts, standings, tables
from .spreadsheet import csv_text

_MOST_LABELS = 200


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
    by_model = checks.grouped(rows, lambda row: row.run.model)
    problems = checks.grouped(rows, lambda row: _title(row.run.graph, row.run.model)).items()
    partitions = checks.shared_partitions(rows)
    ranked = standings.standings(rows)
    return environment.get_template("report.html.j2").render(
        version=__version__,
        rows=rows,
        planned=planned,
        graphs=len({row.run.graph for row in rows}),
        settings=rows[0].run.options if rows else {},
        hosts=sorted({row.data["run"]["host"] for row in rows}),
        conflicts=checks.conflicts(rows),
        warnings=list(checks.warnings(rows)),
        partitions=len(partitions),
        agreeing=sum(map(checks.agree_on_partition, partitions)),
        rule=standings.RULE,
        rankings={
            model: (standings.verdict(table), tables.ranking_table(table))
            for model, table in ranked.items()
        },
        efforts={model: tables.effort_table(table) for model, table in ranked.items()},
        styles=list(styles.values()),
        cactuses=[_cactus(model, group, styles) for model, group in by_model.items()],
        name_models=list(by_model) != [STOCK],
        progress=[c for title, group in problems if (c := charts.progress(title, group, styles))],
        best_sets=[best for title, group in problems if (best := _best_set(title, group))],
        runs=tables.runs_table(rows),
        failed=[row for row in rows if row.failure],
        backends=tables.backends_table(rows),
    )


def _title(subject: str, model: str) -> str:
    return subject if model == STOCK else f"{subject}, {model}"


def _cactus(model: str, rows: Sequence[Row], styles: charts.Styles) -> dict[str, Any]:
    """A plot of proofs, or else of best sets. With no set either, there is no chart."""
    proofs = charts.proof_cactus(_title("Proofs over time", model), rows, styles)
    chart = proofs or charts.best_cactus(_title("Best sets over time", model), rows, styles)
    return {"model": model, "chart": chart, "of_proofs": proofs is not None}


def _best_set(title: str, rows: Sequence[Row]) -> dict[str, Any] | None:
    solved = [row for row in rows if row.weight is not None]
    if not solved:
        return None
    best = max(solved, key=lambda row: (row.score, row.proven))
    labels = best.data["vertices"]
    return {
        "title": title,
        "row": best,
        "labels": [str(label) for label in labels[:_MOST_LABELS]],
        "more": max(0, len(labels) - _MOST_LABELS),
    }
