"""results.csv: one flat record for each run."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from ...result import Stats
from ...text import printable
from ..checks import disputed
from ..row import Row

#: A spreadsheet's cell holds no more.
_LONGEST_CELL = 32_767
_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Sequence[Row]) -> str:
    """Numbers are bare and text is quoted, so that no other separator can split a name."""
    in_conflict = disputed(rows)
    records = [_record(row, row in in_conflict) for row in rows]
    out = io.StringIO()
    if records:
        csv.writer(out).writerow(records[0])
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_inert(value) for value in record.values()] for record in records)
    text = out.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 in a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def _record(row: Row, conflict: bool) -> dict[str, Any]:
    run, data = row.run, row.data
    size = data.get("graph") or {}
    chosen = json.dumps(data["vertices"], ensure_ascii=False) if row.weight is not None else ""
    return {
        **{key: getattr(run, key) for key in ("graph", "solver", "method", "model", "seed")},
        "status": row.status,
        **{key: data.get(key) for key in ("weight", "upper_bound", "gap", "sdp_bound")},
        "stopped_by": data.get("stopped_by"),
        "conflict": conflict,
        **{field.name: row.stats.get(field.name) for field in fields(Stats)},
        "graph_vertices": size.get("vertices"),
        "graph_edges": size.get("edges"),
        "time_limit": run.options["time_limit"],
        "threads": run.options["threads"],
        "solver_version": row.backend.get("version"),
        "runtime": row.backend.get("runtime"),
        "minizinc_version": row.backend.get("minizinc_version"),
        "mzn_sdp_version": data["run"]["mzn_sdp_version"],
        "host": data["run"]["host"],
        "error": row.failure,
        "vertices": chosen if len(chosen) <= _LONGEST_CELL else None,
        "objective": row.objective,
        "sense": data.get("sense"),
    }


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe. -5 stays a number."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
