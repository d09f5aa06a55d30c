"""A second file with vertex weights: rows of label and weight, or one weight for each vertex."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from ...graph import limits
from ..shared.messages import counted, quote
from ..shared.numbering import is_count
from ..shared.parsed import Parsed, in_order, spelling
from ..shared.source import Source
from ..shared.table import Row, Table, plain_name
from ..shared.weight_text import NUMBER, Weights

_LABEL = re.compile(r"(node|vertex)?(id|label|name)|node|vertex|v")
_WEIGHT = re.compile(r"(node|vertex)?weights?|w")
_NO_VALUE = ("", "nan", "na", "inf", "infinity", "null", "none")
_SPACED = re.compile(r"[^\s,;]+ +-?\d+,\d+")
_MOST_TITLES = 10


def apply(parsed: Parsed, source: Source, column: str | None, may_add: bool) -> Parsed:
    """`parsed` with the file's weights. With `may_add`, new labels are isolated vertices."""
    find = _finder(parsed.labels)
    table = _table(source, find)
    start, label_at, weight_at, width = _layout(table, column, find)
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
        return parsed._replace(weights=values)
    example = quote(next(iter(added)))
    source.note(f"added {counted(len(added), 'vertex')} on no edge, such as {example}")
    labels, pairs, index = in_order([*map(str, parsed.labels), *added], parsed.pairs)
    return Parsed(labels, pairs, [values[v] for v in index.argsort().tolist()])


def _table(source: Source, find: Callable[[str], int | None]) -> Table:
    """The file's rows. A comma in them is either a separator or a decimal mark."""
    table = Table(source, spaced=_SPACED)
    opening = table.sample[0].cells if table.sample else []
    if len(opening) == 1 and _WEIGHT.fullmatch(plain_name(opening[0])):
        single = all(NUMBER.fullmatch(",".join(row.cells)) for row in table.sample[1:])
        return Table(source, spaced=NUMBER) if single else table
    if table.separator is None:
        # "Route 6,5" is a label and a weight if the graph has such a vertex.
        labels = (" ".join(row.cells).rpartition(",")[0] for row in table.sample)
        if any(" " in label and find(label) is not None for label in labels):
            return Table(source)
    return table


def _finder(labels: Sequence[Hashable]) -> Callable[[str], int | None]:
    """A function from a label's text to its vertex."""
    if isinstance(labels, range):

        def find(name: str) -> int | None:
            number = int(name) if is_count(name) else -1
            return labels.index(number) if number in labels and str(number) == name else None

        return find
    index = {spelling(str(label)): v for v, label in enumerate(labels)}
    return lambda name: index.get(spelling(name))


def _layout(
    table: Table, column: str | None, find: Callable[[str], int | None]
) -> tuple[int, int | None, int, int]:
    """The first line of data, the columns of label (if any) and weight, and the table's width."""
    rows, error = table.sample, table.source.error
    if not rows:
        raise error("it has nothing but comments")

    def is_data(row: Row) -> bool:
        if row is rows[0] and plain_name(row.cells[0]) in ("id", "name", "node", "vertex"):
            return find(row.cells[0]) is not None and not named(row)
        numbers = any(map(NUMBER.fullmatch, row.cells[:100]))
        blank = len(row.cells) <= 2 and plain_name(row.cells[-1]) in _NO_VALUE
        return numbers or blank or (find(row.cells[0]) is not None and not named(row))

    def named(row: Row) -> list[int]:
        names = map(plain_name, row.cells[:100])
        if column is not None:
            return [i for i, name in enumerate(names) if name == plain_name(column)]
        return [i for i, name in enumerate(names) if _WEIGHT.fullmatch(name)]

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
    if first > _MOST_TITLES:
        raise error(f"expected a vertex and its weight, found {table.show(rows[1])}", rows[1].line)
    header = next((row for row in rows[:first] if named(row)), None)
    if header is None and column is not None:
        raise error(
            f"no column is named {quote(column)} (--weight-attribute) in {table.show(rows[0])}"
        )
    if first == len(rows):
        raise error("no row has a weight")
    start, width = rows[first].line, max(len(row.cells) for row in rows[first:][:2])
    if header is None:
        if first > 1 and len(rows[first - 2].cells) > 1:
            bad = rows[first - 1]
            raise error(f"expected a vertex and its weight, found {table.show(bad)}", bad.line)
        if width > 2:
            raise error(
                f"{table.show(rows[0])} has more columns than a vertex and its weight: name them "
                "in a header, and choose one with --weight-attribute",
                rows[0].line,
            )
        if first and not _LABEL.fullmatch(plain_name(rows[first - 1].cells[0])):
            skipped = rows[first - 1]
            table.source.note(f"took line {skipped.line} as a header: {table.show(skipped)}")
        return start, 0 if width == 2 else None, width - 1, width
    if header is not rows[first - 1]:
        start = rows[rows.index(header) + 1].line
    weight_at, width = named(header)[0], len(header.cells)
    others = [i for i in range(width) if i != weight_at]
    labelled = [i for i in others if _LABEL.fullmatch(plain_name(header.cells[i]))]

    def known(i: int) -> int:
        return sum(find(cell) is not None for row in rows[first:] for cell in row.cells[i : i + 1])

    return start, max(labelled or others, key=known, default=None), weight_at, width
