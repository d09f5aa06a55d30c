"""Where an edge list's data starts, and which columns hold the two ends."""

import re
from collections import Counter
from typing import NamedTuple

from ..shared.numbering import is_count
from ..shared.table import Row, Table, plain_name
from ..shared.weight_text import NUMBER

COUNTS = "an edge, or the vertex and edge counts"

_THING = r"(?:node|vertex|vertice)?(?:id|name|label|index)?"
_ROLES = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
)
_PAIRS = [tuple(re.compile(f"{_THING}{role}{_THING}") for role in pair) for pair in _ROLES]
#: Names that are columns in some files and vertices in others: node1 and node2, u and v.
_TWINS = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y"))
_EDGE_DATA = re.compile(r"(edge)?(w|weights?|values?|costs?|length|dist(ance)?|time(stamp)?|score)")
_MOST_TITLES = 10
_PUNCTUATED = re.compile(r"[-=<>]+|[(\[{][^)\]}]*|.*[:;,]|[0-9]+ [0-9]+")


class Layout(NamedTuple):
    #: The first line of data.
    start: int
    ends: tuple[int, int] = (0, 1)
    #: The number of columns.
    width: int = 2
    header: Row | None = None
    #: Only the rest of the file can tell whether the first row of data is a header after all.
    doubtful: bool = False


def find_layout(table: Table, header: bool | None, declared: bool) -> Layout:
    """`declared`: the user said that this is an edge list, so its first two columns are meant."""
    rows = table.sample
    if not rows:
        raise table.source.error("it has nothing but comments")
    at, ends = (None, None) if header is False else _find_header(table, bool(header))
    data = rows if at is None else rows[at + 1 :]
    if at is None:
        if header is None and not declared:
            _check_opening(table)
        width = Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1)
        layout = Layout(rows[0].line, width=width[0][0] if width else 2, doubtful=header is None)
    else:
        start = data[0].line if data else table.source.line_at(len(table.source.data))
        layout = Layout(start, ends or (0, 1), _width(table, rows[at], data, ends), rows[at])
        if ends is None and header is None:
            table.source.note(f"took line {rows[at].line} as a header: {table.show(rows[at])}")
        for title in rows[:at]:
            if len(title.cells) == layout.width:
                table.source.note(f"skipped line {title.line} as a title: {table.show(title)}")
    if not declared:
        _check_columns(table, layout, data, known=ends is not None)
    return layout


def _width(table: Table, header: Row, data: list[Row], ends: tuple[int, int] | None) -> int:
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
            "this may be METIS with another separator: use spaces, or pass --format edgelist"
        )


def ambiguous_header(table: Table, row: Row, what: str = "an edge or a header") -> Exception:
    return table.source.error(
        f"{table.show(row)} may be {what}: pass --no-header to keep it as data, or --header",
        row.line,
    )


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are an edge's ends, such as source and target."""
    names = [plain_name(cell) for cell in cells[:100]]
    for patterns in _PAIRS:
        found = [[i for i, name in enumerate(names) if p.fullmatch(name)] for p in patterns]
        if all(len(columns) == 1 for columns in found):
            return found[0][0], found[1][0]
    return None


def twin_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of two names that differ only in their endings, such as gene_a and gene_b."""
    names = [plain_name(cell) for cell in cells[:100]]
    for first, second in _TWINS:
        for i, name in enumerate(names):
            twin = name[:-1] + second
            twins = name.endswith(first) and twin in names and not name.isdigit()
            if twins and name[:-1] + chr(ord(second) + 1) not in names[2:]:
                return i, names.index(twin)
    return None


def _numeric(cells: list[str]) -> list[bool]:
    return [bool(NUMBER.fullmatch(cell)) for cell in cells[:100]]


def _find_header(table: Table, wanted: bool) -> tuple[int | None, tuple[int, int] | None]:
    """The header's place among the first rows, and the columns that it names as ends."""
    rows = table.sample
    for at, row in enumerate(rows[:_MOST_TITLES]):
        if ends := named_ends(row.cells):
            # Among other rows of words, "from,to" is an edge like them.
            later = {cell for other in rows[at + 1 :] for cell in other.cells}
            above = [other.cells[:2] for other in rows[:at] if len(other.cells) == len(row.cells)]
            labels = [cell for cells in above for cell in cells if cell]
            edges_above = len(set(labels)) < len(labels) or any(all(_numeric(c)) for c in above)
            again = later & {*labels, *(row.cells[end] for end in ends)}
            if wanted or not (again or edges_above):
                return at, ends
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
            return at, twin_ends(rows[at].cells)
    if wanted:
        counts = titles and all(_numeric(rows[0].cells))
        at = titles - 1 if counts or (titles and any(_numeric(rows[titles].cells))) else titles
        return at, twin_ends(rows[at].cells)
    return None, None


def _check_columns(table: Table, layout: Layout, data: list[Row], known: bool) -> None:
    """Refuse what only looks like an edge list, unless the header names the two ends."""
    if known or not data:
        return
    error = table.source.error
    advice = "--format edgelist reads the first two columns as edges"
    if layout.header and plain_name("".join(layout.header.cells[1:2])) in ("weight", "weights"):
        raise error(f"this is a table of weights, which belongs after --weights; {advice}")
    for row in data:
        if len(row.cells) > 1 and any(map(_PUNCTUATED.fullmatch, row.cells[:2])):
            raise error(f"{table.show(row)} is not two plain labels; {advice}", row.line)
    if layout.width <= 2 or all(row.cells[2].startswith("{") for row in data if row.cells[2:]):
        return
    if _is_matrix(data):
        raise error(f"this looks like an adjacency matrix: list the edges instead; {advice}")
    if layout.header and (table.separator or len(layout.header.cells) == layout.width):
        if all(_EDGE_DATA.fullmatch(plain_name(name)) for name in layout.header.cells[2:]):
            return
        raise error(
            f"which of the columns {table.show(layout.header)} are an edge's ends? Name them "
            f"source and target; {advice}",
            layout.header.line,
        )
    firsts = {row.cells[0] for row in data}
    # An adjacency list has one row for each vertex, and nothing but vertices in it.
    lists = len(firsts) == len(data) > 2 and _is_adjacency_list(data, firsts)
    for row in data:
        lettered = len(row.cells) > 2 and row.cells[0].lower() == "e" and len(firsts) <= 3
        if lists or lettered or len(row.cells) > 4 or not all(_numeric(row.cells[2:])):
            raise error(
                f"{table.show(row)} has {len(row.cells)} columns, which may be an adjacency "
                f"list, labels with spaces or another format; {advice}",
                row.line,
            )


def _is_adjacency_list(data: list[Row], firsts: set[str]) -> bool:
    arcs = {(row.cells[0], cell) for row in data for cell in row.cells[1:] if cell in firsts}
    further = {(row.cells[0], cell) for row in data for cell in row.cells[2:]} & arcs
    return len(further) > 1 and all((v, u) in arcs for u, v in arcs)


def _is_matrix(data: list[Row]) -> bool:
    for skipped in (0, 1):  # a column of names
        matrix = [row.cells[skipped:] for row in data]
        size = len(matrix)
        if size > 1 and all(len(row) == size for row in matrix):
            binary = all(cell in ("0", "1", "0.0", "1.0") for row in matrix for cell in row)
            hollow = all(not row[i].strip("0.") for i, row in enumerate(matrix))
            if (binary or hollow) and size > 2:
                return True
    return False
