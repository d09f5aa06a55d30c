"""Where a weight table's data starts, and which columns hold the labels and the weights."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ..shared import row_names
from ..shared.messages import quote
from ..shared.numbering import is_count
from ..shared.parsed import spelling
from ..shared.request import Request
from ..shared.row_names import column, counts_up, is_unnamed
from ..shared.table import Row, Table, plain_name
from ..shared.weight_text import NUMBER

#: From a label's text to its vertex.
Finder = Callable[[str], int | None]

WEIGHT = re.compile(r"(node|vertex)?weights?|w")

_LABEL = re.compile(r"(node|vertex)?(id|label|name)|node|vertex|v")
_LIKE_A_LABEL = re.compile(r".*(id|label|name|node|vertex|item|key|code)|0|[vx]1")
_NO_VALUE = ("", "nan", "na", "inf", "infinity", "null", "none")
_MOST_TITLES = 10


class Columns(NamedTuple):
    #: The first line of data.
    start: int
    #: None if the weights come in vertex order.
    label: int | None
    weight: int
    width: int
    #: Empty without a header.
    names: list[str]


def find_columns(table: Table, request: Request, find: Finder) -> Columns:
    error, wanted = table.source.error, request.weight_attribute
    if not table.sample:
        raise error("it has nothing but comments")
    above, data = _split(table, wanted, find)
    # A title may be the word "Weights" too, but it has fewer cells.
    named = [row for row in above if weight_columns(row, wanted)]
    header = max(named, key=lambda row: len(row.cells), default=None)
    if header and wanted is None and len(header.cells) == 1 < len(above[-1].cells):
        header = None
    if header is None and wanted is not None:
        found = table.show(table.sample[0])
        raise error(f"no column is named {quote(wanted)} (--weight-attribute) in {found}")
    if not data:
        raise error("no row has a weight")
    if header is None:
        return _unnamed_weights(table, above, data, request, find)
    start = table.sample[table.sample.index(header) + 1].line
    header = _completed(table, header, data)
    weight, width = weight_columns(header, wanted)[0], len(header.cells)
    if request.label_column is None:
        found_at = _label_column(table, header, data, weight, find)
        return Columns(start, found_at, weight, width, header.cells)
    label = table.column(request.label_column, header, width, "--label-column")
    if label == weight:
        raise error("--label-column names the column of the weights")
    return Columns(start, label, weight, width, header.cells)


def attribute_columns(table: Table, request: Request, find: Finder) -> Columns:
    """Of a table whose first row is its header, and which has no weights."""
    if len(table.sample) < 2:
        raise table.source.error("it needs a header that names the attributes, and rows below it")
    data = table.sample[1:]
    header = _completed(table, table.sample[0], data)
    width, label = len(header.cells), None
    if request.label_column is not None:
        label = table.column(request.label_column, header, width, "--label-column")
    elif not all(NUMBER.fullmatch(cell) for cell in header.cells[1:] or ["0"]):
        label = _label_column(table, header, data, width, find)
    if label is None:
        raise table.source.error(
            f"expected a header above the labels and attributes, found {table.show(header)}",
            header.line,
        )
    return Columns(data[0].line, label, width, width, header.cells)


def weight_columns(row: Row, wanted: str | None) -> list[int]:
    names = map(plain_name, row.cells[:100])
    if wanted is not None:
        return [i for i, name in enumerate(names) if name == plain_name(wanted)]
    return [i for i, name in enumerate(names) if WEIGHT.fullmatch(name)]


def _split(table: Table, wanted: str | None, find: Finder) -> tuple[list[Row], list[Row]]:
    """The first rows: those above the data, and the data."""
    rows = table.sample

    def is_data(row: Row) -> bool:
        is_vertex = find(row.cells[0]) is not None and not weight_columns(row, wanted)
        if row is rows[0] and plain_name(row.cells[0]) in ("id", "name", "node", "vertex"):
            return is_vertex
        if row is rows[0] and _is_default_header(row, rows[1:]):
            return False
        blank = len(row.cells) <= 2 and plain_name(row.cells[-1]) in _NO_VALUE
        return any(map(NUMBER.fullmatch, row.cells[:100])) or blank or is_vertex

    first = next((at for at, row in enumerate(rows) if is_data(row)), len(rows))
    if not first and table.separator and rows[0].cells == ["0", "1"] and find("0") is None:
        raise table.source.error(
            f"{table.show(rows[0])} may be a vertex that is on no edge, or a header: remove the "
            "row, or put the header 'id' and 'weight' above it",
            rows[0].line,
        )
    if first > _MOST_TITLES:
        raise _no_weight(table, rows[1])
    return rows[:first], rows[first:]


def _is_default_header(row: Row, data: list[Row]) -> bool:
    """Whether pandas wrote this row: it has no name for the index, and numbers the columns."""
    labels = column(data, 0)
    if is_unnamed(row.cells[0]):
        return all(labels) and len(row.cells) > 1 and bool(data)
    if row.cells == ["0"]:
        return row_names.lacks_a_cell(row, data)
    numbers = len(row.cells) > 1 and row.cells[0] == "0" and counts_up(row.cells)
    return numbers and bool(data) and ("0" in labels or not any(map(NUMBER.fullmatch, labels)))


def _completed(table: Table, header: Row, data: list[Row]) -> Row:
    """The header, with the cell that R leaves out above the names of the rows."""
    if not row_names.lacks_a_cell(header, data):
        return header
    # After a comma, the further cell may be the decimals of a weight.
    plain = table.separator != "," and (counts_up(column(data, 0)) or len(header.cells) == 1)
    named_rows = plain or row_names.shows_row_names(table, header, data[0])
    return row_names.with_corner(header) if named_rows else header


def _unnamed_weights(
    table: Table, above: list[Row], data: list[Row], request: Request, find: Finder
) -> Columns:
    """The columns of a table in which no header says where the weights are."""
    if len(above) > 1 and len(above[-2].cells) > 1:
        raise _no_weight(table, above[-1])
    header = _completed(table, above[-1], data) if above else None
    width = max(len(row.cells) for row in data[:2])
    names = header.cells if header and len(header.cells) == width else []
    own = [at for at in range(width) if not (width > 2 and names and is_unnamed(names[at]))]
    label = own[0] if len(own) == 2 else None
    if request.label_column is not None:
        label = table.column(request.label_column, header, width, "--label-column")
    elif label and header:  # beside an index, which may hold the labels itself
        numbers = all(map(NUMBER.fullmatch, column(data, label)))
        plausible = not numbers or _LIKE_A_LABEL.fullmatch(plain_name(names[label]))
        if not plausible or _label_column(table, header, data, own[1], find) != label:
            label = None
    weights = [at for at in own if at != label]
    if len(weights) != 1:
        raise table.source.error(
            f"{table.show(table.sample[0])} has other columns than a vertex and its weight: name "
            "them in a header, and choose with --weight-attribute and --label-column",
            table.sample[0].line,
        )
    if above and not _LABEL.fullmatch(plain_name(above[-1].cells[0])):
        table.source.note(f"took line {above[-1].line} as a header: {table.show(above[-1])}")
    return Columns(data[0].line, label, weights[0], width, names)


def _label_column(
    table: Table, header: Row, data: list[Row], weight: int, find: Finder
) -> int | None:
    """The column that names the graph's vertices. Two that may do so are an error."""
    names = [plain_name(cell) for cell in header.cells]
    cells = {at: column(data, at) for at in range(min(len(names), 100)) if at != weight}
    if len(cells) < 2:
        return next(iter(cells), None)
    known = {at: sum(find(cell) is not None for cell in set(own)) for at, own in cells.items()}
    labelled = [at for at in cells if _LABEL.fullmatch(names[at])]
    telling = [at for at in cells if at in labelled or _LIKE_A_LABEL.fullmatch(names[at])]
    index = [at for at in cells if is_unnamed(header.cells[at]) and all(map(is_count, cells[at]))]
    # An index of numbers fits by chance, so it yields to a column that fits as well.
    best = max(labelled or cells, key=lambda at: (known[at], at not in index))

    def is_rival(at: int) -> bool:
        if cells[at] == cells[best] or not known[at]:
            return False
        if not known[best]:
            return True
        if at in index and known[at] == known[best]:
            return best not in telling
        if at in index or len(set(cells[at])) < len(set(cells[best])):
            return known[at] > known[best] and not labelled
        if best in index:
            return 2 * known[at] > known[best]
        return known[at] >= known[best] and (at in telling or best not in telling)

    def name(at: int) -> str:
        return quote(header.cells[at]) if header.cells[at] else str(at + 1)

    for rival in sorted(filter(is_rival, cells), key=known.__getitem__)[-1:]:
        raise table.source.error(
            f"the labels may be in the column {name(best)} or {name(rival)}: name it with "
            "--label-column",
            header.line,
        )
    if not labelled or any(known[at] >= known[best] and cells[at] != cells[best] for at in cells):
        table.source.note(
            f"took the column {name(best)} as the labels; --label-column names another"
        )
    return best


def _no_weight(table: Table, row: Row) -> Exception:
    return table.source.error(
        f"expected a vertex and its weight, found {table.show(row)}", row.line
    )


def finder(labels: Sequence[Hashable]) -> Finder:
    if isinstance(labels, range):

        def find(name: str) -> int | None:
            number = int(name) if is_count(name) else -1
            return labels.index(number) if number in labels and str(number) == name else None

        return find
    index = {spelling(str(label)): v for v, label in enumerate(labels)}
    return lambda name: index.get(spelling(name))
