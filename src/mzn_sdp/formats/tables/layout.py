"""Where an edge list's data starts, and which columns hold the two ends."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..shared.numbering import is_count
from ..shared.request import Request
from ..shared.table import SAMPLE, Row, Table, plain_name
from ..shared.weight_text import NUMBER
from . import row_names
from .ends import EDGE_DATA, Ends, candidate_ends, choose_ends, named_ends, note_guess
from .row_names import column, counts_up, is_unnamed

COUNTS = "an edge, or the vertex and edge counts"

_NAME_THEM = "name the columns of an edge's two ends with --columns"
_BINARY = {"0", "1", "0.0", "1.0", ""}
_NO_ADJACENCY = (
    "this looks like a matrix, but an adjacency matrix has a row and a column for each vertex: "
    "complete it, or list the edges instead"
)
#: Two quoted labels and a number: more likely an edge with its weight than a named row.
_WEIGHTED = re.compile(r'"[^"]*"\W"[^"]*"\W[^"]+')
_MOST_TITLES = 10
_PUNCTUATED = re.compile(r"[-=<>]+|[(\[{][^)\]}]*|.*[:;,]|[0-9]+ [0-9]+")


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
    at = None if header is False else _find_header(table, bool(header), request.columns or ())
    data = rows if at is None else rows[at + 1 :]
    start = data[0].line if data else table.source.line_at(len(table.source.data))
    names = rows[at] if at is not None else _commented_header(table) if header is None else None
    ends = None
    if names is None:
        if header is None and not told:
            _check_opening(table)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1)
        width = widths[0][0] if widths else 2
    else:
        if header is None and not named_ends(names.cells):
            table.source.note(f"took line {names.line} as a header: {table.show(names)}")
        names = _completed(table, names, data, request)
        if not request.columns:
            _check_entries(table, names, data)
            ends = choose_ends(table, names, data) or _after_row_names(table, names, data, told)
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
        _check_columns(table, layout, data)
        if width > 2 and not any(row.cells[2].startswith("{") for row in data if row.cells[2:]):
            note_guess(table, names, layout.ends)
    return layout


def _commented_header(table: Table) -> Row | None:
    """A comment above the data that names each of its columns, as PLINK writes one."""
    first = table.sample[0]
    comment = table.tight_comments.get(len(first.cells))
    if comment and comment.line < first.line and len(first.cells) > 2:
        cells = [comment.cells[0][1:], *comment.cells[1:]]
        return comment._replace(cells=cells) if candidate_ends(cells) else None
    return None


def _completed(table: Table, header: Row, data: list[Row], request: Request) -> Row:
    """The header, with the cell that R leaves out above the names of the rows.

    Other programs leave out the name of the last column, which has the weights.
    """
    if len(header.cells) < 2 or not row_names.lacks_a_cell(header, data):
        return header
    first, follow = column(data, 0), row_names.edges_follow(data)
    shown = row_names.shows_row_names(table, header, data[0])
    if (counts_up(first) and follow) or (shown and not _WEIGHTED.fullmatch(table.text(data[0]))):
        return row_names.with_corner(header)
    as_by_r = counts_up(first) and first[0] == "1" and (shown or follow is None)
    if not follow and (request.format or not (as_by_r or table.separator)):
        return header
    if request.columns and all(is_count(str(at)) for at in request.columns):
        return header._replace(cells=[""] * (len(header.cells) + 1))
    raise table.source.error(
        f"{table.show(header)} has a name too few: if the first column names the rows, pass "
        "--columns 2 3, and if it holds vertices, --columns 1 2",
        header.line,
    )


def _check_entries(table: Table, header: Row, data: list[Row]) -> None:
    """Refuse a table of zeros and ones with names on two sides, such as an incidence matrix."""
    entries = {cell for row in data for cell in row.cells[1:]}
    unnamed = is_unnamed(header.cells[0]) and len(header.cells) > 2 and not named_ends(header.cells)
    if unnamed and len(data) > 1 and entries <= _BINARY:
        raise table.source.error(_NO_ADJACENCY)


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
        raise _which_columns(table, header)
    note_guess(table, header, (first, first + 1))
    return first, first + 1


def _which_columns(table: Table, header: Row) -> Exception:
    return table.source.error(
        f"which of the columns {table.show(header)} are an edge's ends? Name them source and "
        "target, or with --columns",
        header.line,
    )


def _width(table: Table, header: Row, data: list[Row], ends: Ends | None) -> int:
    named = max(2, len(header.cells))
    if table.separator or not data or ends not in (None, (0, 1)):
        return named
    # Between spaces, a header may have more words than columns, or leave numbers unnamed.
    if all(all(_numeric(row.cells[named:])) for row in data):
        return max(2, *(len(row.cells) for row in data))
    return named


def _check_opening(table: Table) -> None:
    """Refuse a first row that the rows below it show to be something else than an edge."""
    first, *rest = table.sample
    widths = {len(row.cells) for row in rest}
    if len(first.cells) == 1 and rest:
        raise ambiguous_header(table, first, "a vertex, or a title or count")
    if len(first.cells) != 2 or not all(map(is_count, first.cells)):
        return
    if widths == {3}:
        raise ambiguous_header(table, first, COUNTS)
    n, cells = int(first.cells[0]), [cell for row in rest for cell in row.cells]
    if 1 in widths and len(rest) <= n and all(is_count(c) and 0 < int(c) <= n for c in cells):
        raise table.source.error(
            "this may be METIS with another separator: use spaces, or pass --no-header if its "
            "first row is an edge"
        )


def ambiguous_header(table: Table, row: Row, what: str = "an edge or a header") -> Exception:
    return table.source.error(
        f"{table.show(row)} may be {what}: pass --no-header to keep it as data, or --header",
        row.line,
    )


def _numeric(cells: list[str]) -> list[bool]:
    return [bool(NUMBER.fullmatch(cell)) for cell in cells[:100]]


def _find_header(table: Table, wanted: bool, columns: Sequence[str | int]) -> int | None:
    """The header's place among the first rows. `columns` are the user's names for the ends."""
    rows = table.sample
    given = {plain_name(name) for name in map(str, columns) if not is_count(name)}
    for at, row in enumerate(rows[:_MOST_TITLES]):
        if _heads_row_names(table, row, rows[at + 1 :]) and all(
            len(r.cells) < 2 for r in rows[:at]
        ):
            return at
        if given and given <= {*map(plain_name, row.cells)}:
            return at
        twins = (
            candidate_ends(row.cells) if len(row.cells) > 2 and not any(_numeric(row.cells)) else []
        )
        if ends := named_ends(row.cells) or next(iter(twins), None):
            # Among other rows of words, "from,to" is an edge like them.
            later = {cell for other in rows[at + 1 :] for cell in other.cells}
            above = [other.cells[:2] for other in rows[:at] if len(other.cells) == len(row.cells)]
            labels = [cell for cells in above for cell in cells if cell]
            edges_above = len(set(labels)) < len(labels) or any(all(_numeric(c)) for c in above)
            again = later & {*labels, *(row.cells[end] for end in ends)}
            if wanted or not (again or edges_above):
                return at
    # A header stands out by its words where the rows below it have numbers.
    titles = next((at for at, row in enumerate(rows) if len(row.cells) > 1), 0)
    for at in range(titles, min(len(rows) - 1, _MOST_TITLES)):
        kinds = _numeric(rows[at].cells)
        if any(kinds[:2]) or (at > titles and not wanted):
            break
        below = [_numeric(row.cells) for row in rows[at + 1 :]]
        numbers = all(all(row[:2]) for row in below)
        third = len(kinds) > 2 and not any(kinds) and all(any(row[2:]) for row in below)
        if numbers or third:
            return at
    if wanted:
        counts = titles and all(_numeric(rows[0].cells))
        return titles - 1 if counts or (titles and any(_numeric(rows[titles].cells))) else titles
    return None


def _heads_row_names(table: Table, row: Row, data: list[Row]) -> bool:
    """Whether the row leaves the first column without a name, as only a header can."""
    if len(row.cells) < 2 or not data:
        return False
    if is_unnamed(row.cells[0]):
        return len(row.cells) > 2 and all(column(data, 0))
    names = not any(_numeric(row.cells)) or (row.cells[0] == "0" and counts_up(row.cells))
    if not names or not row_names.lacks_a_cell(row, data):
        return False
    return counts_up(column(data, 0)) or row_names.shows_row_names(table, row, data[0])


def _check_columns(table: Table, layout: Layout, data: list[Row]) -> None:
    """Refuse what only looks like an edge list. No header names the two ends."""
    error = table.source.error
    if layout.header and plain_name("".join(layout.header.cells[1:2])) in ("weight", "weights"):
        raise error("this is a table of weights, which belongs after --weights")
    for row in data:
        if len(row.cells) > 1 and any(map(_PUNCTUATED.fullmatch, row.cells[:2])):
            raise error(
                f"{table.show(row)} is not two plain labels: write each edge as its two ends, "
                f"with only a separator between them",
                row.line,
            )
    if layout.width <= 2 or all(row.cells[2].startswith("{") for row in data if row.cells[2:]):
        return
    skipped = int(layout.width > 4)  # a column of names
    if len(data) > 2 and {cell for row in data for cell in row.cells[skipped:]} <= _BINARY:
        raise error(_NO_ADJACENCY)
    if layout.header and (table.separator or len(layout.header.cells) == layout.width):
        if all(EDGE_DATA.fullmatch(plain_name(name)) for name in layout.header.cells[2:]):
            return
        raise _which_columns(table, layout.header)
    firsts = {row.cells[0] for row in data}
    # An adjacency list has one row for each vertex, and nothing but vertices in it.
    lists = len(firsts) == len(data) > 2 and _is_adjacency_list(data, firsts)
    for row in data:
        lettered = len(row.cells) > 2 and row.cells[0].lower() == "e" and len(firsts) <= 3
        if lists or lettered or len(row.cells) > 4 or not all(_numeric(row.cells[2:])):
            raise error(
                f"{table.show(row)} has {len(row.cells)} columns, which may be an adjacency list, "
                f"labels with spaces or another format: {uneven_advice(table)}",
                row.line,
            )
    if not layout.header and _has_row_numbers(table, data):
        raise error(
            "the first column may number the rows: if so pass --columns 2 3, and if it holds "
            "vertices, --columns 1 2"
        )


def _has_row_numbers(table: Table, data: list[Row]) -> bool:
    """Whether pandas or R may have written their index, and no header."""
    first = column(data, 0)
    if not all(map(is_count, first)) or len(set(first)) < len(data):
        return False
    if table.text(data[0]).count('"') == 2 and table.text(data[0])[0] == '"':
        return True
    apart = set(first).isdisjoint(column(data, 1)) and len(data) > 2 and bool(table.separator)
    return (counts_up(first) or apart) and bool(row_names.edges_follow(data))


def uneven_advice(table: Table) -> str:
    """The way out for rows of more than two cells, of which nothing says what they mean."""
    rows = table.sample
    firsts = set(column(rows, 0))
    cells = {cell for row in rows for cell in row.cells}
    whole = len(rows) == SAMPLE or cells <= firsts or all(map(is_count, cells))
    even = len({len(row.cells) for row in rows} - {1}) == 1
    if len(firsts) == len(rows) and whole and (not even or _is_adjacency_list(rows, firsts)):
        return "if each row is a vertex and its neighbours, pass --format adjlist"
    if even:
        return _NAME_THEM
    return "give each edge a row of the same length, and put labels with spaces in double quotes"


def _is_adjacency_list(data: list[Row], firsts: set[str]) -> bool:
    arcs = {(row.cells[0], cell) for row in data for cell in row.cells[1:] if cell in firsts}
    further = {(row.cells[0], cell) for row in data for cell in row.cells[2:]} & arcs
    return len(further) > 1 and all((v, u) in arcs for u, v in arcs)
