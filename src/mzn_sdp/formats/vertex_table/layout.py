"""Find where a vertex table's data starts, and which columns hold the labels and the weights."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from ..shared import row_names
from ..shared.messages import quote
from ..shared.numbering import is_count
from ..shared.parsed import spelling
from ..shared.request import Request
from ..shared.row_names import column, counts_up, is_unnamed
from ..shared.table import LABEL, MOST_TITLES, Row, Table, plain_name
from ..shared.weight_text import NUMBER

#: From a label's text to its vertex.
Finder = Callable[[str], int | None]

WEIGHT = re.compile(r"(node|vertex)?weights?|w")

_LIKE_A_LABEL = re.compile(r".*(id|label|name|node|vertex|item|key|code)|0|[vx]1")
_YEAR = re.compile(r"(19|20)\d\d")
_NO_VALUE = ("", "nan", "na", "inf", "infinity", "null", "none")


class Wanted(NamedTuple):
    """The column that is to hold the weights."""

    #: None for any usual name.
    name: str | None
    #: Whether the table must have weights, if need be in a column with another name.
    required: bool

    def columns(self, row: Row) -> list[int]:
        """The places at which a row has this name."""
        names = enumerate(map(plain_name, row.cells[:100]))
        if self.name is None:
            return [at for at, name in names if WEIGHT.fullmatch(name)]
        return [at for at, name in names if name == plain_name(self.name)]


class Layout(NamedTuple):
    #: The first line of data.
    start: int
    #: None if the rows come in vertex order.
    label: int | None
    #: None if there are only attributes.
    weight: int | None
    width: int
    #: Empty without a header.
    names: list[str]


def find_layout(table: Table, request: Request, find: Finder, wanted: Wanted | None) -> Layout:
    """Find the header and the columns. Without `wanted`, another file has the weights."""
    error, rows = table.source.error, table.sample
    if not rows:
        raise error("it has nothing but comments")
    required = bool(wanted and wanted.required)
    header, data = _split(table, find, wanted)
    weights = wanted.columns(header) if wanted and header else []
    if not weights and required and wanted and wanted.name is not None:
        found = table.show(header or rows[0])
        raise error(f"no column is named {quote(wanted.name)} (--weight-attribute) in {found}")
    if not data:
        raise error(
            "no row has a weight"
            if required
            else "it needs a header that names the attributes, and rows below it"
        )
    is_title = header is not None and len(header.cells) == 1 and " " in header.cells[0]
    header = header and _completed(table, header, data)
    if not weights and (required or not _names_attributes(header, data, is_title)):
        plain = all(NUMBER.fullmatch(row.cells[-1]) and len(row.cells) <= 3 for row in data)
        if not required:
            if not (wanted and plain):
                found = table.show(header or rows[0])
                raise error(
                    f"expected a header above the labels and attributes, found {found}",
                    (header or rows[0]).line,
                )
            table.source.note("no header names an attribute, so took its numbers as the weights")
        return _unnamed_weights(table, header, data, request, find)
    assert header is not None
    weight = wanted.columns(header)[0] if wanted and weights else None
    width = len(header.cells)
    if request.label_column is None:
        label = _label_column(table, header, data, weight, find)
    elif (label := table.column(request.label_column, header, width, "--label-column")) == weight:
        raise error("--label-column names the column of the weights")
    return Layout(data[0].line, label, weight, width, header.cells)


def _names_attributes(header: Row | None, data: list[Row], is_title: bool) -> bool:
    """Whether a header is more than a title, or than the numbers that pandas gives to columns."""
    names = [cell for cell in header.cells if not is_unnamed(cell)] if header else []
    if header is None or all(map(NUMBER.fullmatch, names)):
        return False
    if len(data[0].cells) == 1:
        return len(header.cells) == 1 or any(row.cells[1:] or row.padded for row in data)
    return len(header.cells) > 1 and not is_title


def _split(table: Table, find: Finder, wanted: Wanted | None) -> tuple[Row | None, list[Row]]:
    """Split the first rows into the header, if there is one, and the data. Titles are dropped."""
    rows = table.sample
    at = 0 if _is_default_header(rows[0], rows[1:]) else _Top(table, find, wanted).header()
    if at is None:
        if table.separator and rows[0].cells == ["0", "1"] and find("0") is None:
            raise table.source.error(
                f"{table.show(rows[0])} may be a vertex that is on no edge, or a header: remove "
                "the row, or put the header 'id' and 'weight' above it",
                rows[0].line,
            )
        return None, rows
    for title in rows[:at]:
        if len(title.cells) == len(rows[at].cells) > 1:
            table.source.note(f"skipped line {title.line} as a title: {table.show(title)}")
    return rows[at], rows[at + 1 :]


class _Top:
    """The rows above the first one for a vertex: titles, the header, and vertices on no edge."""

    def __init__(self, table: Table, find: Finder, wanted: Wanted | None) -> None:
        self.table, self.rows, self.find, self.wanted = table, table.sample, find, wanted
        columns = (column(self.rows, at) for at in range(min(_width(self.rows), 100)))
        #: The column with the most labels. Where several fit, the header's names decide later.
        self.labels = max(columns, key=lambda cells: _count_vertices(cells, find))
        of_vertices = (
            at
            for at, (row, label) in enumerate(zip(self.rows, self.labels, strict=True))
            if find(label) is not None and not self._names_weights(row)
        )
        self.end = next(of_vertices, len(self.rows))

    def header(self) -> int | None:
        """The header's place among the rows."""
        rows, places = self.rows, range(min(self.end, MOST_TITLES + 1))
        if named := [*filter(self._has_telling_names, places)]:
            return max(
                named, key=lambda at: (self._names_weights(rows[at]), len(rows[at].cells), at)
            )
        words = rows[: next((at for at in range(self.end) if _has_values(rows[at])), self.end)]
        if self.wanted and self.wanted.required:
            last = words[-1:] and self._names_weights(words[-1])
            if len(words) > MOST_TITLES or (_width(words[-2:-1]) > 1 and not last):
                row = words[1 if len(words) > MOST_TITLES else -1]
                found = self.table.show(row)
                raise self.table.source.error(
                    f"expected a vertex and its weight, found {found}", row.line
                )
            return len(words) - 1 if words else None
        if heading := [*filter(self._heads_numbers, places)]:
            return max(heading, key=lambda at: (len(rows[at].cells), at))
        if words:  # Those below the header are vertices.
            return max(range(len(words)), key=lambda at: len(rows[at].cells))
        # A header may have a number among its names, or a name that is also a vertex.
        numbers = all(map(NUMBER.fullmatch, rows[0].cells[1:])) or is_count(self.labels[0])
        return 0 if not numbers and (self.end or self.labels[0] in self.labels[1:]) else None

    def _names_weights(self, row: Row) -> bool:
        return bool(self.wanted and self.wanted.columns(row))

    def _has_telling_names(self, at: int) -> bool:
        """Whether a row's names show it to be the header, even below a title with numbers."""
        row, below = self.rows[at], self.rows[at + 1 :]
        if len(row.cells) < max(_width(self.rows[:at]), 2):
            return False
        labels = [
            c for c in row.cells[:100] if LABEL.fullmatch(plain_name(c)) and self.find(c) is None
        ]
        if not any(map(NUMBER.fullmatch, row.cells[:100])):
            return bool(labels) or self._names_weights(row)
        if self.wanted and self.wanted.name and self._names_weights(row):
            return self.find(row.cells[0]) is None
        word_above_numbers = not is_count(self.labels[at]) and all(
            map(is_count, self.labels[at + 1 :])
        )
        dated = word_above_numbers and _YEAR.fullmatch(row.cells[-1])
        return (
            any(len(name) > 1 for name in labels) or bool(dated) or _is_default_header(row, below)
        )

    def _heads_numbers(self, at: int) -> bool:
        """Whether a row has a word above a column of numbers."""
        for place, cell in enumerate(self.rows[at].cells[:100]):
            values = [*filter(None, column(self.rows[at + 1 :], place))]
            is_word = not NUMBER.fullmatch(cell) and plain_name(cell) not in _NO_VALUE
            if is_word and values and all(map(NUMBER.fullmatch, values)):
                return True
        return False


def _has_values(row: Row) -> bool:
    blank = len(row.cells) <= 2 and plain_name(row.cells[-1]) in _NO_VALUE
    return blank or any(map(NUMBER.fullmatch, row.cells[:100]))


def _width(rows: list[Row]) -> int:
    return max((len(row.cells) for row in rows), default=0)


def _count_vertices(cells: list[str], find: Finder) -> int:
    return sum(find(cell) is not None for cell in set(cells))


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
    if header.padded or not row_names.lacks_a_cell(header, data):
        return header
    # After a comma, the further cell may be the decimals of a weight.
    plain = table.separator != "," and (counts_up(column(data, 0)) or len(header.cells) == 1)
    named_rows = plain or row_names.shows_row_names(table, header, data[0])
    return row_names.with_corner(header) if named_rows else header


def _unnamed_weights(
    table: Table, header: Row | None, data: list[Row], request: Request, find: Finder
) -> Layout:
    """Find the columns of a table in which no header says where the weights are."""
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
    if header and not LABEL.fullmatch(plain_name(header.cells[0])):
        table.source.note(f"took line {header.line} as a header: {table.show(header)}")
    return Layout(data[0].line, label, weights[0], width, names)


def _label_column(
    table: Table, header: Row, data: list[Row], weight: int | None, find: Finder
) -> int | None:
    """Find the column that names the graph's vertices. Two that may do so are an error."""
    names = [plain_name(cell) for cell in header.cells]
    cells = {at: column(data, at) for at in range(min(len(names), 100)) if at != weight}
    cells = {at: own for at, own in cells.items() if not WEIGHT.fullmatch(names[at])} or cells
    if len(names) == len(cells) == 1 and not LABEL.fullmatch(names[0]):
        words = not all(map(NUMBER.fullmatch, cells[0]))
        return 0 if words and _count_vertices(cells[0], find) == len(data) else None
    if len(cells) < 2:
        return next(iter(cells), None)
    known = {at: _count_vertices(own, find) for at, own in cells.items()}
    labelled = [at for at in cells if LABEL.fullmatch(names[at])]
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


def finder(labels: Sequence[Hashable]) -> Finder:
    if isinstance(labels, range):

        def find(name: str) -> int | None:
            number = int(name) if is_count(name) else -1
            return labels.index(number) if number in labels and str(number) == name else None

        return find
    index = {spelling(str(label)): v for v, label in enumerate(labels)}
    return lambda name: index.get(spelling(name))
