"""Where an edge list's data starts, and which columns hold the two ends.

A table that only looks like an edge list is refused, with a way to read it rightly.
"""

import re
from collections import Counter
from itertools import takewhile

from ..shared.cells import counts_up, is_named, is_unnamed, plain_name
from ..shared.numerals import all_numbers, is_count
from ..shared.table import SAMPLE, Row, Table, column
from .ends import EDGE_DATA, Ends, by_elimination, choose_ends, named_ends, note_guess
from .header import commented_header, completed, edges_follow, find_header

COUNTS = "an edge, or the vertex and edge counts"
NO_PAIRS = "no row has two labels: name the format with --format"
_BINARY = {"0", "1", "0.0", "1.0", ""}
_NO_ADJACENCY = (
    "this looks like a matrix, but an adjacency matrix has a row and a column for each vertex: "
    "complete it, or list the edges instead"
)
_PUNCTUATED = re.compile(r"[-=<>]+|[(\[{][^)\]}]*|.*[:;,]|[0-9]+ [0-9]+")


class Layout:
    """Finds the layout. If the user named the format, the first two columns need no evidence."""

    def __init__(self, table: Table) -> None:
        self.table, source, request = table, table.source, table.source.request
        rows, wanted, columns = table.first_rows(), request.header, request.columns or ()
        self.told = bool(request.format or columns)
        at = None if wanted is False else find_header(table, bool(wanted))
        self.data = rows if at is None else rows[at + 1 :]
        #: The first line of data.
        self.start = self.data[0].line if self.data else source.line_at(len(source.data))
        header = rows[at] if at is not None else commented_header(table) if wanted is None else None
        #: Only the rest of the file can tell whether the first row of data is a header after all.
        self.doubtful = header is None and wanted is None
        self.header = ends = None
        if header:
            by_name = not all(is_count(str(each)) for each in columns)
            if wanted is None and not (by_name or named_ends(header.cells)):
                source.note(f"took line {header.line} as a header: {table.show(header)}")
            self.header = completed(table, header, self.data)
            ends = None if columns else self._ends_below(self.header)
        elif self.doubtful and not self.told:
            _check_opening(table)
        self.width = self._width(ends)
        table.note_titles(at or 0, self.width)
        if columns:
            first, second = (table.column(c, self.header, self.width, "--columns") for c in columns)
            if first == second:
                raise source.error("--columns needs two different columns")
            ends = first, second
        self.ends = ends or (0, 1)
        if not self.told and ends is None and self.data:
            self._check_columns()

    def _ends_below(self, header: Row) -> Ends | None:
        """The two columns that a header shows to be the ends, if it does."""
        table, data, cells = self.table, self.data, header.cells
        # Zeros and ones with names on two sides, as in an incidence matrix.
        unnamed = is_unnamed(cells[0]) and len(cells) > 2 and not named_ends(cells)
        if unnamed and len(data) > 1 and self._is_binary_from(1):
            raise table.source.error(_NO_ADJACENCY)
        ends = choose_ends(table, header, data) or self._after_row_names(header)
        return ends or (None if self.told else by_elimination(table, header))

    def _after_row_names(self, header: Row) -> Ends | None:
        """The first two columns that have names, if an unnamed one stands before them."""
        first = next((at for at, name in enumerate(header.cells) if not is_unnamed(name)), 0)
        names = header.cells[first:]
        if not first or len(names) < 2:
            return None
        if is_named(EDGE_DATA, names[1]) and first == 1 and not counts_up(column(self.data, 0)):
            return None  # The index is one of the ends.
        numbered = counts_up([name.lstrip("VX") for name in names]) and len(names) <= 4
        described = all(is_named(EDGE_DATA, name) for name in names[2:])
        if is_named(EDGE_DATA, names[1]) or not (self.told or numbered or described):
            raise self._which_columns(header)
        return note_guess(self.table, header, (first, first + 1))

    def _width(self, ends: Ends | None) -> int:
        """The number of columns."""
        widths = [len(row.cells) for row in self.data if len(row.cells) > 1] or [2]
        if not self.header:
            return Counter(widths).most_common(1)[0][0]
        named = max(2, len(self.header.cells))
        if self.table.separator or not self.data or ends not in (None, (0, 1)):
            return named
        # Between spaces, a header may have more words than columns, or leave numbers unnamed.
        return max(widths) if all(all_numbers(row.cells[named:]) for row in self.data) else named

    def _is_binary_from(self, first: int) -> bool:
        return {cell for row in self.data for cell in row.cells[first:]} <= _BINARY

    def _which_columns(self, header: Row) -> Exception:
        question = f"which of the columns {self.table.show(header)} are an edge's ends?"
        advice = "Name them source and target, or with --columns"
        return self.table.source.error(f"{question} {advice}", header.line)

    def _check_columns(self) -> None:
        """Refuse the first two columns as the ends, if the table speaks against that."""
        table, header, data = self.table, self.header, self.data
        if header and plain_name("".join(header.cells[1:2])) in ("weight", "weights"):
            raise table.source.error("this is a table of weights, which belongs after --weights")
        for row in data:
            if len(row.cells) > 1 and any(map(_PUNCTUATED.fullmatch, row.cells[:2])):
                advice = "write each edge as its two ends, with only a separator between them"
                raise table.error(row, f"is not two plain labels: {advice}")
        with_dictionary = [row.cells[2].startswith("{") for row in data if row.cells[2:]]
        if self.width <= 2 or all(with_dictionary):
            return
        if len(data) > 2 and self._is_binary_from(int(self.width > 4)):  # after a column of names
            raise table.source.error(_NO_ADJACENCY)
        if not header or not (table.separator or len(header.cells) == self.width):
            self._check_unnamed_columns()
        elif not all(is_named(EDGE_DATA, name) for name in header.cells[2:]):
            raise self._which_columns(header)
        if not any(with_dictionary):
            note_guess(table, header, self.ends)

    def _check_unnamed_columns(self) -> None:
        """Refuse further columns unless they are a weight and a time."""
        table, data, first = self.table, self.data, column(self.data, 0)
        distinct = len(set(first))
        lists = distinct == len(data) > 2 and _is_adjacency_list(data)
        for row in (row for row in data if row.cells[2:]):
            lettered = row.cells[0].lower() == "e" and distinct <= 3
            if lists or lettered or len(row.cells) > 4 or not all_numbers(row.cells[2:]):
                others = "an adjacency list, labels with spaces or another format"
                has = f"has {len(row.cells)} columns, which may be {others}"
                raise table.error(row, f"{has}: {uneven_advice(table)}")
        if self.header or not all(map(is_count, first)) or min(len(r.cells) for r in data) < 3:
            return
        # pandas or R may have written their index, and no header.
        text = table.text(data[0])
        quoted = text[0] == '"' and text.count('"') == 2 and distinct == len(data)
        follow = quoted or (counts_up(first) and edges_follow(data))
        doubt = "the first column may number the rows: if so pass --columns 2 3"
        if follow:
            raise table.source.error(f"{doubt}, and if it holds vertices, --columns 1 2")
        if follow is None:
            table.source.note(doubt)


def _check_opening(table: Table) -> None:
    """Refuse a first row that the rows below it show to be something else than an edge."""
    (first, *rest), error = table.sample, table.source.error
    widths = {len(row.cells) for row in rest}
    counts = all(map(is_count, first.cells)) and len(first.cells) <= 2
    lone = [*takewhile(lambda row: len(row.cells) == 1, rest)]
    if counts and len(lone) == int(first.cells[0]) > 1 and all_numbers(column(lone, 0)):
        advice = "leave only the edges here, and give each vertex a row in a file of --weights"
        doubt = "the numbers below the first row may be weights or vertices"
        raise error(f"{doubt}: {advice}", lone[0].line)
    if len(first.cells) == 1 and rest:
        if widths == {1}:
            raise error(NO_PAIRS)
        if len(widths - {1}) > 1:
            advice = "give each edge a row of its own" if counts else uneven_advice(table)
            raise error(f"its rows differ in length: {advice}")
        skip = "--header" if find_header(table, True) == 0 else "remove the lines above the edges"
        raise ambiguous_header(table, "a vertex, or a title or count", skip)
    if not counts:
        return
    if widths == {3}:
        raise ambiguous_header(table, COUNTS)
    n, cells = int(first.cells[0]), [cell for row in rest for cell in row.cells]
    if 1 in widths and len(rest) <= n and all(is_count(c) and 0 < int(c) <= n for c in cells):
        advice = "use spaces, or pass --no-header if its first row is an edge"
        raise error(f"this may be METIS with another separator: {advice}")


def ambiguous_header(table: Table, what: str, skip: str = "--header") -> Exception:
    """The error for a first row that may be data. `skip` says how to leave it out."""
    advice = f"pass --no-header to keep it as data, or {skip}"
    return table.error(table.sample[0], f"may be {what}: {advice}")


def uneven_advice(table: Table) -> str:
    """The way out for rows of more than two cells, of which nothing says what they mean."""
    rows = table.sample
    firsts, cells = set(column(rows, 0)), {cell for row in rows for cell in row.cells}
    whole = len(rows) == SAMPLE or cells <= firsts or all(map(is_count, cells))
    even = len({len(row.cells) for row in rows} - {1}) == 1
    if len(firsts) == len(rows) and whole and (not even or _is_adjacency_list(rows)):
        return "if each row is a vertex and its neighbours, pass --format adjlist"
    if even:
        return "name the columns of an edge's two ends with --columns"
    return "give each edge a row of the same length, and put labels with spaces in double quotes"


def _is_adjacency_list(data: list[Row]) -> bool:
    """Whether vertices without neighbours have rows of their own, or each edge is listed twice."""
    firsts = set(column(data, 0))
    lists = all(len(firsts.intersection(row.cells)) == len(row.cells) for row in data)
    if lists and any(len(row.cells) == 1 for row in data):
        return True
    arcs = {(row.cells[0], cell) for row in data for cell in row.cells[1:] if cell in firsts}
    further = {(row.cells[0], cell) for row in data for cell in row.cells[2:]} & arcs
    return len(further) > 1 and all((v, u) in arcs for u, v in arcs)
