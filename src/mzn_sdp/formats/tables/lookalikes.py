"""Refusing tables that only look like edge lists, each with a way to read it rightly."""

import re
from itertools import takewhile

from ..shared import row_names
from ..shared.numbering import is_count
from ..shared.row_names import column, counts_up, is_unnamed
from ..shared.table import SAMPLE, Row, Table, plain_name
from .ends import EDGE_DATA, named_ends
from .header import numeric

COUNTS = "an edge, or the vertex and edge counts"
_BINARY = {"0", "1", "0.0", "1.0", ""}
_NO_ADJACENCY = (
    "this looks like a matrix, but an adjacency matrix has a row and a column for each vertex: "
    "complete it, or list the edges instead"
)
_PUNCTUATED = re.compile(r"[-=<>]+|[(\[{][^)\]}]*|.*[:;,]|[0-9]+ [0-9]+")


def check_opening(table: Table) -> None:
    """Refuse a first row that the rows below it show to be something else than an edge."""
    first, *rest = table.sample
    widths = {len(row.cells) for row in rest}
    counts = all(map(is_count, first.cells)) and len(first.cells) <= 2
    lone = [*takewhile(lambda row: len(row.cells) == 1, rest)]
    if counts and len(lone) == int(first.cells[0]) > 1 and all(numeric(column(lone, 0))):
        raise table.source.error(
            "the numbers below the first row may be weights or vertices: leave only the edges "
            "here, and give each vertex a row in a file of --weights",
            lone[0].line,
        )
    if len(first.cells) == 1 and rest:
        if widths == {1}:
            raise table.source.error("no row has two labels: name the format with --format")
        if len(widths - {1}) > 1:
            advice = "give each edge a row of its own" if counts else uneven_advice(table)
            raise table.source.error(f"its rows differ in length: {advice}")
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


def check_entries(table: Table, header: Row, data: list[Row]) -> None:
    """Refuse a table of zeros and ones with names on two sides, such as an incidence matrix."""
    entries = {cell for row in data for cell in row.cells[1:]}
    unnamed = is_unnamed(header.cells[0]) and len(header.cells) > 2 and not named_ends(header.cells)
    if unnamed and len(data) > 1 and entries <= _BINARY:
        raise table.source.error(_NO_ADJACENCY)


def which_columns(table: Table, header: Row) -> Exception:
    return table.source.error(
        f"which of the columns {table.show(header)} are an edge's ends? Name them source and "
        "target, or with --columns",
        header.line,
    )


def check_columns(table: Table, header: Row | None, width: int, data: list[Row]) -> None:
    """Refuse what only looks like an edge list. No header names the two ends."""
    error = table.source.error
    if header and plain_name("".join(header.cells[1:2])) in ("weight", "weights"):
        raise error("this is a table of weights, which belongs after --weights")
    for row in data:
        if len(row.cells) > 1 and any(map(_PUNCTUATED.fullmatch, row.cells[:2])):
            raise error(
                f"{table.show(row)} is not two plain labels: write each edge as its two ends, "
                "with only a separator between them",
                row.line,
            )
    if width <= 2 or all(row.cells[2].startswith("{") for row in data if row.cells[2:]):
        return
    skipped = int(width > 4)  # a column of names
    if len(data) > 2 and {cell for row in data for cell in row.cells[skipped:]} <= _BINARY:
        raise error(_NO_ADJACENCY)
    if header and (table.separator or len(header.cells) == width):
        if all(EDGE_DATA.fullmatch(plain_name(name)) for name in header.cells[2:]):
            return
        raise which_columns(table, header)
    firsts = {row.cells[0] for row in data}
    # An adjacency list has one row for each vertex, and nothing but vertices in it.
    lists = len(firsts) == len(data) > 2 and _is_adjacency_list(data, firsts)
    for row in data:
        lettered = len(row.cells) > 2 and row.cells[0].lower() == "e" and len(firsts) <= 3
        if (
            (lists and row.cells[2:])
            or lettered
            or len(row.cells) > 4
            or not all(numeric(row.cells[2:]))
        ):
            raise error(
                f"{table.show(row)} has {len(row.cells)} columns, which may be an adjacency list, "
                f"labels with spaces or another format: {uneven_advice(table)}",
                row.line,
            )
    if not header:
        _check_row_numbers(table, data)


def _check_row_numbers(table: Table, data: list[Row]) -> None:
    """pandas or R may have written their index, and no header."""
    first = column(data, 0)
    if not all(map(is_count, first)) or min(len(row.cells) for row in data) < 3:
        return
    text = table.text(data[0])
    quoted = text[0] == '"' and text.count('"') == 2 and len(set(first)) == len(first)
    follow = quoted or (counts_up(first) and row_names.edges_follow(data))
    doubt = "the first column may number the rows: if so pass --columns 2 3"
    if follow:
        raise table.source.error(f"{doubt}, and if it holds vertices, --columns 1 2")
    if follow is None:
        table.source.note(doubt)


def uneven_advice(table: Table) -> str:
    """The way out for rows of more than two cells, of which nothing says what they mean."""
    rows = table.sample
    firsts = set(column(rows, 0))
    cells = {cell for row in rows for cell in row.cells}
    whole = len(rows) == SAMPLE or cells <= firsts or all(map(is_count, cells))
    even = len({len(row.cells) for row in rows} - {1}) == 1
    lists = not even or _is_adjacency_list(rows, firsts)
    if len(firsts) == len(rows) and whole and lists:
        return "if each row is a vertex and its neighbours, pass --format adjlist"
    if even:
        return "name the columns of an edge's two ends with --columns"
    return "give each edge a row of the same length, and put labels with spaces in double quotes"


def _is_adjacency_list(data: list[Row], firsts: set[str]) -> bool:
    """Whether vertices without neighbours have rows of their own, or each edge is listed twice."""
    lists = all(len(firsts.intersection(row.cells)) == len(row.cells) for row in data)
    if lists and any(len(row.cells) == 1 for row in data):
        return True
    arcs = {(row.cells[0], cell) for row in data for cell in row.cells[1:] if cell in firsts}
    further = {(row.cells[0], cell) for row in data for cell in row.cells[2:]} & arcs
    return len(further) > 1 and all((v, u) in arcs for u, v in arcs)
