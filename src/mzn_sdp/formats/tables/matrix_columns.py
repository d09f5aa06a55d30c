"""Find a matrix's labels and entries where the labels are not first, or remarks stand beside."""

import re
from itertools import islice
from typing import NamedTuple

from ..shared.entries import entry
from ..shared.messages import quote
from ..shared.parsed import spelling
from ..shared.row_names import column, is_unnamed
from ..shared.table import TOTAL, Row, Table, plain_name
from ..shared.weight_text import NUMBER
from .ends import named_ends

_REMARKS = re.compile(r"(remark|note|comment|description)s?|degree")


class Arrangement(NamedTuple):
    """The columns to read: the labels, if there are any, and then the entries."""

    columns: list[int]
    #: The names of the columns that are left out.
    ignored: list[str]
    #: Why the table is no whole matrix, although its rows are named like its columns.
    fault: str = ""

    def apply(self, row: Row) -> Row:
        cells = [row.cells[at] if at < len(row.cells) else "" for at in self.columns]
        padded = not cells[-1] and (row.padded or len(row.cells) > max(self.columns))
        while cells[1:] and not cells[-1]:
            cells.pop()
        return Row(row.line, cells, padded)


def arrange(table: Table, top: Row, sample: list[Row]) -> Arrangement | None:
    """Arrange the columns below the header `top`. None if nothing suggests a matrix."""
    width = max(len(row.cells) for row in [top, *sample])
    names = [*map(spelling, top.cells), *[""] * (width - len(top.cells))]
    if len(sample) < 2 or named_ends(names):
        return None
    places = {n.casefold(): at for at, n in enumerate(names)} | {
        n: at for at, n in enumerate(names)
    }

    def place(label: str) -> int | None:
        label = spelling(label)
        return places.get(label, places.get(label.casefold())) if label else None

    def names_columns(at: int) -> bool:
        named = {*map(place, column(sample, at))} - {None, at}
        return not NUMBER.fullmatch(names[at]) and len(named) >= max(2, len(sample) / 2)

    def has_text(rows: list[Row], at: int) -> bool:
        return any(entry(cell) is None for cell in column(rows, at))

    def is_remark(at: int) -> bool:
        return any(known.fullmatch(plain_name(names[at])) for known in (_REMARKS, TOTAL))

    label = next(filter(names_columns, range(width)), None)
    if label is None:
        if any(plain_name(name).endswith("weight") for name in names):
            return None  # A list of edges.
        kept = [at for at in range(width) if not is_remark(at)]
        if kept[1:] and all(entry(cell) is None for cell in column(sample, kept[-1])):
            kept.insert(0, kept.pop())
        ignored = [names[at] for at in range(width) if is_remark(at)]
        return Arrangement(kept, ignored) if kept[1:] and kept != [*range(width)] else None
    rows = list(islice(table.rows(sample[0].line), width + 1))
    labels = column(rows, label)
    own = sorted({at for at in map(place, labels) if at is not None} - {label})
    entries = [entry(cell) is not None for at in own[:10] for cell in column(sample, at)]
    if 2 * sum(entries) <= len(entries):
        return None
    others = sorted(set(range(width)) - {label, *own})
    faults = [f"a row {quote(name)} and no such column" for name in labels if place(name) is None]
    faults += [
        f"a column {quote(names[at])} and no such row"
        for at in others
        if not (is_remark(at) or is_unnamed(names[at]) or has_text(rows, at))
    ]
    ignored = [names[at] or str(at + 1) for at in others]
    return Arrangement([label, *own], ignored, next(iter(faults), ""))
