"""A second file with vertex weights: rows of label and weight, or one weight for each vertex."""

import re
from typing import Any

from ...graph import limits
from ..shared.messages import counted, quote
from ..shared.parsed import Parsed, in_order
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import Table, plain_name
from ..shared.weight_text import NUMBER, Weights
from .columns import WEIGHT, Columns, Finder, find_columns, finder

_SPACED = re.compile(r"[^\s,;]+ +-?\d+,\d+")


def apply(
    parsed: Parsed, source: Source, request: Request, may_add: bool
) -> tuple[Parsed, Table, Columns]:
    """`parsed` with the file's weights, and the file's layout.

    With `may_add`, new labels are isolated vertices.
    """
    find = finder(parsed.labels)
    table = _table(source, find)
    start, label_at, weight_at, width, _ = columns = find_columns(table, request, find)
    n = len(parsed.labels)
    weights = Weights(source, n, semicolons=table.separator == ";")
    added: dict[str, int] = {}
    first_added, count = None, 0
    for count, row in enumerate(table.rows(start), 1):
        cells = row.cells + [""] * (width - len(row.cells))
        if len(cells) > width or (label_at is not None and not cells[label_at]):
            expected = "one weight" if label_at is None else "a vertex and its weight"
            raise source.error(f"expected {expected}, found {table.show(row)}", row.line)
        if label_at is None:
            vertex: int | None = count - 1 if count <= n else None
        elif (vertex := find(name := cells[label_at])) is None:
            table.check_text(name, row.line)
            first_added = first_added or (name, row.line)
            if not may_add or plain_name(name) in ("total", "sum"):
                raise source.error(f"the graph has no vertex {quote(name)}", row.line)
            if len(added) >= limits.MAX_NAMED_VERTICES:
                raise source.error(f"it adds over the limit of {len(added):,} named vertices")
            if name not in added:
                added[name] = weights.add_vertex()
            vertex = added[name]
        if vertex is not None:
            weights.put(vertex, cells[weight_at], row.line)
    if not count or (label_at is None and count != n):
        raise source.error(
            f"it has {counted(count, 'weight')} and the graph has {counted(n, 'vertex')}"
        )
    values: list[Any] = weights.finish()
    missing = [v for v, value in enumerate(values) if value is None]
    if missing and first_added:
        raise source.error(
            f"no edge has the vertex {quote(first_added[0])}, while "
            f"{quote(parsed.labels[missing[0]])} has no weight: spell the labels alike in both "
            "files, or give every vertex a weight",
            first_added[1],
        )
    if missing:
        kept = "the graph file's weight" if parsed.weights else "weight 1"
        source.note(f"{kept} for {len(missing):,} of {n:,} vertices, with no row here")
    for v in missing:
        values[v] = parsed.weights[v] if parsed.weights else 1
    if not added:
        return parsed._replace(weights=values), table, columns
    example = quote(next(iter(added)))
    source.note(f"added {counted(len(added), 'vertex')} on no edge, such as {example}")
    labels, pairs, index = in_order([*map(str, parsed.labels), *added], parsed.pairs)
    return Parsed(labels, pairs, [values[v] for v in index.argsort().tolist()]), table, columns


def _table(source: Source, find: Finder) -> Table:
    """The file's rows. A comma in them is either a separator or a decimal mark."""
    table = Table(source, spaced=_SPACED)
    opening = table.sample[0].cells if table.sample else []
    if len(opening) == 1 and WEIGHT.fullmatch(plain_name(opening[0])):
        single = all(NUMBER.fullmatch(",".join(row.cells)) for row in table.sample[1:])
        return Table(source, spaced=NUMBER) if single else table
    if table.separator is None:
        # "Route 6,5" is a label and a weight if the graph has such a vertex.
        labels = (" ".join(row.cells).rpartition(",")[0] for row in table.sample)
        if any(" " in label and find(label) is not None for label in labels):
            return Table(source)
    return table
