"""Where an edge list's data starts, and which columns hold the two ends."""

from collections import Counter
from typing import NamedTuple

from ..shared.numbering import is_count
from ..shared.request import Request
from ..shared.row_names import column, counts_up, is_unnamed
from ..shared.table import Row, Table, plain_name
from .ends import (
    EDGE_DATA,
    Ends,
    by_elimination,
    choose_ends,
    named_ends,
    note_guess,
)
from .header import commented_header, completed, find_header, numeric
from .lookalikes import check_columns, check_entries, check_opening, which_columns


class Layout(NamedTuple):
    #: The first line of data.
    start: int
    ends: Ends = (0, 1)
    #: The number of columns.
    width: int = 2
    header: Row | None = None
    #: Only the rest of the file can tell whether the first row of data is a header after all.
    doubtful: bool = False


def find_layout(table: Table, request: Request) -> Layout:
    """If the user said that this is an edge list, its first two columns need no evidence."""
    rows, header = table.sample, request.header
    if not rows:
        raise table.source.error("it has nothing but comments")
    told = bool(request.format or request.columns)
    at = None if header is False else find_header(table, bool(header), request.columns or ())
    data = rows if at is None else rows[at + 1 :]
    start = data[0].line if data else table.source.line_at(len(table.source.data))
    names = rows[at] if at is not None else commented_header(table) if header is None else None
    ends = None
    if names is None:
        if header is None and not told:
            check_opening(table)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1)
        width = widths[0][0] if widths else 2
    else:
        by_name = not all(is_count(str(at)) for at in request.columns or ())
        if header is None and not (by_name or named_ends(names.cells)):
            table.source.note(f"took line {names.line} as a header: {table.show(names)}")
        names = completed(table, names, data, request)
        if not request.columns:
            check_entries(table, names, data)
            ends = choose_ends(table, names, data) or _after_row_names(table, names, data, told)
            if ends is None and not told:
                ends = by_elimination(table, names)
        width = _width(table, names, data, ends)
        for title in rows[: at or 0]:
            if len(title.cells) == width:
                table.source.note(f"skipped line {title.line} as a title: {table.show(title)}")
    if request.columns:
        first, second = (table.column(c, names, width, "--columns") for c in request.columns)
        if first == second:
            raise table.source.error("--columns needs two different columns")
        ends = (first, second)
    layout = Layout(start, ends or (0, 1), width, names, doubtful=names is None and header is None)
    if not told and ends is None and data:
        check_columns(table, names, width, data)
        if width > 2 and not any(row.cells[2].startswith("{") for row in data if row.cells[2:]):
            note_guess(table, names, layout.ends)
    return layout


def _after_row_names(table: Table, header: Row, data: list[Row], told: bool) -> Ends | None:
    """The first two columns that have names, if an unnamed one stands before them."""
    first = next((at for at, name in enumerate(header.cells) if not is_unnamed(name)), 0)
    names = header.cells[first:]
    if not first or len(names) < 2:
        return None
    if EDGE_DATA.fullmatch(plain_name(names[1])) and first == 1 and not counts_up(column(data, 0)):
        return None  # The index is one of the ends.
    numbered = counts_up([name.lstrip("VX") for name in names]) and len(names) <= 4
    described = all(EDGE_DATA.fullmatch(plain_name(name)) for name in names[2:])
    if EDGE_DATA.fullmatch(plain_name(names[1])) or not (told or numbered or described):
        raise which_columns(table, header)
    note_guess(table, header, (first, first + 1))
    return first, first + 1


def _width(table: Table, header: Row, data: list[Row], ends: Ends | None) -> int:
    named = max(2, len(header.cells))
    if table.separator or not data or ends not in (None, (0, 1)):
        return named
    # Between spaces, a header may have more words than columns, or leave numbers unnamed.
    if all(all(numeric(row.cells[named:])) for row in data):
        return max(2, *(len(row.cells) for row in data))
    return named
