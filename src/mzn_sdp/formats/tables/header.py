"""Which row of an edge list is its header, if any."""

import re

from ..shared.cells import counts_up, is_unnamed, plain_name
from ..shared.numerals import all_numbers, any_number, is_count
from ..shared.table import MOST_TITLES, Row, Table, column
from .ends import Ends, candidate_ends, named_ends

#: Two quoted labels and a number: more likely an edge with its weight than a named row.
_WEIGHTED = re.compile(r'"[^"]*"\W"[^"]*"\W[^"]+')


def find_header(table: Table, wanted: bool) -> int | None:
    """The header's place among the first rows. With `wanted`, the user says that there is one."""
    rows, titles, columns = table.sample, table.titles, table.source.request.columns or ()
    given = {plain_name(name) for name in map(str, columns) if not is_count(name)}
    named = rows[1:] and not any(any_number(row.cells[:2]) for row in rows[1:])
    if named and numbers_its_columns(table, rows[0]):
        return 0
    for at, row in enumerate(rows[:MOST_TITLES]):
        if at <= titles and _heads_row_names(table, row, rows[at + 1 :]):
            return at
        if given and given <= {*map(plain_name, row.cells)}:
            return at
        if ends := named_ends(row.cells) or _twins_in_header(row, rows[at + 1 :]):
            # Among other rows of words, "from,to" is an edge like them.
            above = [other.cells[:2] for other in rows[:at] if len(other.cells) == len(row.cells)]
            labels = [cell for cells in above for cell in cells if cell]
            edges_above = len(set(labels)) < len(labels) or any(map(all_numbers, above))
            again = _come_again([*labels, *(row.cells[end] for end in ends)], rows[at + 1 :])
            if wanted or not (again or edges_above):
                return at
    # A header stands out by its words where the rows below it have numbers.
    for at in range(titles, min(len(rows) - 1, MOST_TITLES)):
        cells, below = rows[at].cells, [row.cells for row in rows[at + 1 :]]
        if any_number(cells[:2]) or (at > titles and not wanted):
            break
        third = cells[2:] and not any_number(cells) and all(any_number(c[2:]) for c in below)
        if third or all(all_numbers(c[:2]) for c in below):
            return at
    if not wanted:
        return None
    # Directly above the edges, a title or a count is itself the header.
    cells = rows[titles].cells
    is_edge = any_number(cells) or _come_again(cells[:2], rows[titles + 1 :])
    return titles - 1 if titles and (is_edge or all_numbers(rows[0].cells)) else titles


def _come_again(labels: list[str], below: list[Row]) -> bool:
    return any(label in row.cells for row in below for label in labels)


def numbers_its_columns(table: Table, row: Row) -> bool:
    """Whether the row is 0, 1 and so on, as pandas heads columns that have no names."""
    return bool(table.separator) and row.cells[:2] == ["0", "1"] and counts_up(row.cells)


def _twins_in_header(row: Row, data: list[Row]) -> Ends | None:
    """Names such as gene1 and gene2 among further words, unless the labels below are like them."""
    if len(row.cells) > 2 and not any_number(row.cells):
        for ends in candidate_ends(row.cells):
            stem = row.cells[ends[0]][:-1]
            below = column(data, ends[0])
            if not any(stem in (cell[:-1], cell.rstrip("0123456789")) for cell in below):
                return ends
    return None


def _heads_row_names(table: Table, row: Row, data: list[Row]) -> bool:
    """Whether the row leaves the first column without a name, as only a header can."""
    if len(row.cells) < 2 or not data:
        return False
    if is_unnamed(row.cells[0]):
        return len(row.cells) > 2 and all(column(data, 0))
    if not row.lacks_a_cell(data):
        return False
    if not any_number(row.cells) and counts_up(column(data, 0)):
        return True
    names = not any_number(row.cells) or counts_up(row.cells)
    return names and table.shows_row_names(row, data[0])


def commented_header(table: Table) -> Row | None:
    """A comment above the data that names each of its columns, as PLINK writes one."""
    first = table.sample[0]
    comment = table.tight_comments.get(len(first.cells))
    if comment and comment.line < first.line and len(first.cells) > 2:
        cells = [comment.cells[0][1:], *comment.cells[1:]]
        header = comment._replace(cells=cells)
        return header if named_ends(cells) or _twins_in_header(header, table.sample) else None
    return None


def completed(table: Table, header: Row, data: list[Row]) -> Row:
    """The header, with the cell that R leaves out above the names of the rows.

    Other programs leave out the name of the last column, which has the weights.
    """
    if len(header.cells) < 2 or not header.lacks_a_cell(data):
        return header
    first, follow = column(data, 0), edges_follow(data)
    shown = table.shows_row_names(header, data[0])
    request, short = table.source.request, f"{table.show(header)} has a name too few"
    if shown and not _WEIGHTED.fullmatch(table.text(data[0])):
        return header.with_corner()
    if counts_up(first) and follow:
        if not request.columns:
            table.source.note(f"{short}: took column 1 as row numbers; --columns names the ends")
        return header.with_corner()
    as_by_r = counts_up(first) and first[0] == "1" and (shown or follow is None)
    # After a comma, the further cell may be a part of a label or of a decimal.
    split = table.separator == "," or (table.separator and follow is None)
    if not follow and (request.format or not (as_by_r or split)):
        if not request.columns:
            table.source.note(f"{short}: took the last column as unnamed; --columns names the ends")
        return header._replace(cells=[*header.cells, "weight"]) if table.separator else header
    if request.columns and all(is_count(str(at)) for at in request.columns):
        return header._replace(cells=[""] * (len(header.cells) + 1))
    advice = "pass --columns 2 3, and if it holds vertices, --columns 1 2"
    raise table.source.error(f"{short}: if the first column names the rows, {advice}", header.line)


def edges_follow(data: list[Row]) -> bool | None:
    """Whether columns 2 and 3 look more like edges than columns 1 and 2. None if alike.

    The two ends of an edge are of one kind and differ, and their columns share labels. In a path or
    a cycle, each edge starts where the one above it ended.
    """
    first, second, third = (column(data, at) for at in range(3))
    kinds = [(all(map(is_count, c)), all_numbers(c)) for c in (first, second, third)]
    if kinds[1] != kinds[2]:
        return False
    if kinds[0] != kinds[1]:
        return True
    loops_before, loops_after = (any(map(str.__eq__, second, other)) for other in (first, third))
    if loops_before != loops_after:
        return loops_before
    walk_before, walk_after = first[1:] == second[:-1], second[1:] == third[:-1]
    if walk_before != walk_after:
        return walk_after
    before, after = (len({*second} & {*c}) / len({*second, *c}) for c in (first, third))
    # The reverse shows nothing: the two sides of a bipartite graph share no labels.
    return True if after > before else None
