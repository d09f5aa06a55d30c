"""Find where a vertex table's data starts, and which columns hold the labels and the weights."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..shared.cells import LABEL, LIKE_A_LABEL, counts_up, is_named, is_unnamed, plain_name
from ..shared.numerals import NUMBER, all_numbers, any_number, is_count
from ..shared.source import quote
from ..shared.table import MOST_TITLES, Row, Table, column

#: From a label's text to its vertex.
Finder = Callable[[str], int | None]

WEIGHT = re.compile(r"(node|vertex)?weights?|w")

_YEAR = re.compile(r"(19|20)\d\d")
_NO_VALUE = re.compile("|nan|na|inf|infinity|null|none")


class Wanted(NamedTuple):
    """The column that is to hold the weights."""

    #: None for any usual name.
    name: str | None
    #: Whether the table must have weights, if need be in a column with another name.
    required: bool

    def columns(self, row: Row) -> list[int]:
        """The places at which a row has this name."""
        pattern = WEIGHT if self.name is None else re.compile(re.escape(plain_name(self.name)))
        return [at for at, name in enumerate(row.cells[:100]) if is_named(pattern, name)]


class Layout:
    """Finds the header and the columns. Without `wanted`, another file has the weights."""

    #: The column of the labels. None if the rows come in vertex order.
    label: int | None
    #: The column of the weights. None if there are only attributes.
    weight: int | None

    def __init__(self, table: Table, find: Finder, wanted: Wanted | None) -> None:
        self.table, self.find, self.wanted = table, find, wanted
        self.rows, error = table.sample, table.source.error
        self.required = bool(wanted and wanted.required)
        at = self._find_header()
        header = None if at is None else self.rows[at]
        self.data = self.rows if at is None else self.rows[at + 1 :]
        weighs = bool(header and self._weight_columns(header))
        if not weighs and wanted and wanted.required and wanted.name is not None:
            found = table.show(header or self.rows[0])
            raise error(f"no column is named {quote(wanted.name)} (--weight-attribute) in {found}")
        if not self.data:
            needs = "it needs a header that names the attributes, and rows below it"
            raise error("no row has a weight" if self.required else needs)
        is_title = header is not None and len(header.cells) == 1 and " " in header.cells[0]
        header = header and self._completed(header)
        if header and (weighs or (not self.required and self._names_attributes(header, is_title))):
            self._take_named(header)
        else:
            self._take_unnamed(header)

    def _weight_columns(self, row: Row) -> list[int]:
        return self.wanted.columns(row) if self.wanted else []

    def _count_vertices(self, cells: list[str]) -> int:
        return sum(self.find(cell) is not None for cell in set(cells))

    def _find_header(self) -> int | None:
        """The header's place among the rows, if there is one. Titles stand above it."""
        table, rows = self.table, self.rows
        at = 0 if _is_default_header(rows[0], rows[1:]) else self._header_above_vertices()
        zero_and_one = table.separator and rows[0].cells == ["0", "1"]
        if at is None and zero_and_one and self.find("0") is None:
            advice = "remove the row, or put the header 'id' and 'weight' above it"
            raise table.error(rows[0], f"may be a vertex that is on no edge, or a header: {advice}")
        table.note_titles(at or 0, len(rows[at or 0].cells))
        return at

    def _header_above_vertices(self) -> int | None:
        """Tell the header from the titles, and from the vertices on no edge, at the table's top."""
        rows, weighs = self.rows, self._weight_columns
        # The column with the most labels. Where several fit, the header's names decide later.
        columns = (column(rows, at) for at in range(min(_width(rows), 100)))
        labels = max(columns, key=self._count_vertices)
        known = (at for at, label in enumerate(labels) if self.find(label) is not None)
        end = next((at for at in known if not weighs(rows[at])), len(rows))
        places = range(min(end, MOST_TITLES + 1))
        if named := [at for at in places if self._has_telling_names(at, labels)]:
            return max(named, key=lambda at: (bool(weighs(rows[at])), len(rows[at].cells), at))
        words = rows[: next((at for at in range(end) if _has_values(rows[at])), end)]
        if self.required:
            if len(words) > MOST_TITLES or (_width(words[-2:-1]) > 1 and not weighs(words[-1])):
                row = words[1 if len(words) > MOST_TITLES else -1]
                raise self.table.expected("a vertex and its weight", row)
            return len(words) - 1 if words else None
        if heading := [at for at in places if _heads_numbers(rows[at], rows[at + 1 :])]:
            return max(heading, key=lambda at: (len(rows[at].cells), at))
        if words:  # Those below the header are vertices.
            return max(range(len(words)), key=lambda at: len(rows[at].cells))
        # A header may have a number among its names, or a name that is also a vertex.
        numbers = all_numbers(rows[0].cells[1:]) or is_count(labels[0])
        return 0 if not numbers and (end or labels[0] in labels[1:]) else None

    def _has_telling_names(self, at: int, labels: list[str]) -> bool:
        """Whether a row's names show it to be the header, even below a title with numbers."""
        row, below = self.rows[at], self.rows[at + 1 :]
        if len(row.cells) < max(_width(self.rows[:at]), 2):
            return False
        names = [c for c in row.cells[:100] if is_named(LABEL, c) and self.find(c) is None]
        if not any_number(row.cells):
            return bool(names or self._weight_columns(row))
        if self.wanted and self.wanted.name and self._weight_columns(row):
            return self.find(row.cells[0]) is None
        word_above_numbers = not is_count(labels[at]) and all(map(is_count, labels[at + 1 :]))
        dated = word_above_numbers and bool(_YEAR.fullmatch(row.cells[-1]))
        return any(len(name) > 1 for name in names) or dated or _is_default_header(row, below)

    def _completed(self, header: Row) -> Row:
        """The header, with the cell that R leaves out above the names of the rows."""
        if header.padded or not header.lacks_a_cell(self.data):
            return header
        # After a comma, the further cell may be the decimals of a weight.
        plain = counts_up(column(self.data, 0)) or len(header.cells) == 1
        shown = self.table.shows_row_names(header, self.data[0])
        return header.with_corner() if shown or (plain and self.table.separator != ",") else header

    def _names_attributes(self, header: Row, is_title: bool) -> bool:
        """Whether a header is more than a title, or than the numbers that pandas puts there."""
        if all_numbers(cell for cell in header.cells if not is_unnamed(cell)):
            return False
        if len(self.data[0].cells) == 1:
            return len(header.cells) == 1 or any(row.cells[1:] or row.padded for row in self.data)
        return len(header.cells) > 1 and not is_title

    def _chosen_label(self, header: Row | None) -> int | None:
        """The column that --label-column names."""
        chosen = self.table.source.request.label_column
        if chosen is None:
            return None
        return self.table.column(chosen, header, self.width, "--label-column")

    def _take_named(self, header: Row) -> None:
        """Find the columns by the header's names."""
        self.width, self.names = len(header.cells), header.cells
        self.weight = next(iter(self._weight_columns(header)), None)
        self.label = self._chosen_label(header)
        if self.label is None:
            self.label = self._label_column(header, self.weight)
        elif self.label == self.weight:
            raise self.table.source.error("--label-column names the column of the weights")

    def _take_unnamed(self, header: Row | None) -> None:
        """Find the columns of a table in which no header says where the weights are."""
        table, data = self.table, self.data
        if not self.required:
            plain = all(NUMBER.fullmatch(row.cells[-1]) and len(row.cells) <= 3 for row in data)
            if not (self.wanted and plain):
                what = "a header above the labels and attributes"
                raise table.expected(what, header or self.rows[0])
            table.source.note("no header names an attribute, so took its numbers as the weights")
        self.width = width = _width(data[:2])
        self.names = names = header.cells if header and len(header.cells) == width else []
        own = [at for at in range(width) if not (width > 2 and names and is_unnamed(names[at]))]
        label = self._chosen_label(header)
        if label is None and len(own) == 2:
            label = own[0]
            if label and header:  # beside an index, which may hold the labels itself
                words = not all_numbers(column(data, label))
                plausible = words or is_named(LIKE_A_LABEL, names[label])
                label = label if plausible and self._label_column(header, own[1]) == label else None
        weights = [at for at in own if at != label]
        if len(weights) != 1:
            advice = "name them in a header, and choose with --weight-attribute and --label-column"
            fault = "has other columns than a vertex and its weight"
            raise table.error(self.rows[0], f"{fault}: {advice}")
        if header and not is_named(LABEL, header.cells[0]):
            table.source.note(f"took line {header.line} as a header: {table.show(header)}")
        self.label, self.weight = label, weights[0]

    def _label_column(self, header: Row, weight: int | None) -> int | None:
        """Find the column that names the graph's vertices. Two that may do so are an error."""
        names, source = header.cells, self.table.source
        cells = {at: column(self.data, at) for at in range(min(len(names), 100)) if at != weight}
        cells = {at: own for at, own in cells.items() if not is_named(WEIGHT, names[at])} or cells
        known = {at: self._count_vertices(own) for at, own in cells.items()}
        if len(names) == len(cells) == 1 and not is_named(LABEL, names[0]):
            return 0 if known[0] == len(self.data) and not all_numbers(cells[0]) else None
        if len(cells) < 2:
            return next(iter(cells), None)
        labelled = [at for at in cells if is_named(LABEL, names[at])]
        telling = [at for at in cells if at in labelled or is_named(LIKE_A_LABEL, names[at])]
        index = [at for at in cells if is_unnamed(names[at]) and all(map(is_count, cells[at]))]
        # An index of numbers fits by chance, so it yields to a column that fits as well.
        best = max(labelled or cells, key=lambda at: (known[at], at not in index))
        others = [at for at in cells if cells[at] != cells[best]]

        def is_rival(at: int) -> bool:
            if not (known[at] and known[best]):
                return bool(known[at])
            if at in index and known[at] == known[best]:
                return best not in telling
            if at in index or len(set(cells[at])) < len(set(cells[best])):
                return known[at] > known[best] and not labelled
            if best in index:
                return 2 * known[at] > known[best]
            return known[at] >= known[best] and (at in telling or best not in telling)

        for rival in sorted(filter(is_rival, others), key=known.__getitem__)[-1:]:
            doubt = f"the labels may be in the column {header.name(best)} or {header.name(rival)}"
            raise source.error(f"{doubt}: name it with --label-column", header.line)
        if not labelled or any(known[at] >= known[best] for at in others):
            took = f"took the column {header.name(best)} as the labels"
            source.note(f"{took}; --label-column names another")
        return best


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    """Whether a row has a word above a column of numbers."""
    for at, cell in enumerate(row.cells[:100]):
        values = [*filter(None, column(below, at))]
        is_word = not (NUMBER.fullmatch(cell) or is_named(_NO_VALUE, cell))
        if is_word and values and all_numbers(values):
            return True
    return False


def _has_values(row: Row) -> bool:
    return any_number(row.cells) or (len(row.cells) <= 2 and is_named(_NO_VALUE, row.cells[-1]))


def _width(rows: list[Row]) -> int:
    return max((len(row.cells) for row in rows), default=0)


def _is_default_header(row: Row, data: list[Row]) -> bool:
    """Whether pandas wrote this row: it has no name for the index, and numbers the columns."""
    labels = column(data, 0)
    if is_unnamed(row.cells[0]):
        return all(labels) and len(row.cells) > 1 and bool(data)
    if row.cells == ["0"]:
        return row.lacks_a_cell(data)
    numbers = row.cells[0] == "0" and counts_up(row.cells)
    return numbers and bool(data) and ("0" in labels or not any(map(NUMBER.fullmatch, labels)))
