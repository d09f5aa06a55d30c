"""Which row of an edge list is its header, if any."""

import re
from collections.abc import Sequence

from ..shared import row_names
from ..shared.numbering import is_count
from ..shared.request import Request
from ..shared.row_names import column, counts_up, is_unnamed
from ..shared.table import MOST_TITLES, Row, Table, plain_name
from ..shared.weight_text import NUMBER
from .ends import Ends, candidate_ends, named_ends

#: Two quoted labels and a number: more likely an edge with its weight than a named row.
_WEIGHTED = re.compile(r'"[^"]*"\W"[^"]*"\W[^"]+')


def find_header(table: Table, wanted: bool, columns: Sequence[str | int]) -> int | None:
    """The header's place among the first rows. `columns` are the user's names for the ends."""
    rows = table.sample
    given = {plain_name(name) for name in map(str, columns) if not is_count(name)}
    named = rows[1:] and not any(any(numeric(row.cells[:2])) for row in rows[1:])
    if named and numbers_its_columns(table, rows[0]):
        return 0
    for at, row in enumerate(rows[:MOST_TITLES]):
        below_titles = all(len(title.cells) < 2 for title in rows[:at])
        if below_titles and _heads_row_names(table, row, rows[at + 1 :]):
            return at
        if given and given <= {*map(plain_name, row.cells)}:
            return at
        if ends := named_ends(row.cells) or _twins_in_header(row, rows[at + 1 :]):
            # Among other rows of words, "from,to" is an edge like them.
            later = {cell for other in rows[at + 1 :] for cell in other.cells}
            above = [other.cells[:2] for other in rows[:at] if len(other.cells) == len(row.cells)]
            labels = [cell for cells in above for cell in cells if cell]
            edges_above = len(set(labels)) < len(labels) or any(all(numeric(c)) for c in above)
            again = later & {*labels, *(row.cells[end] for end in ends)}
            if wanted or not (again or edges_above):
                return at
    # A header stands out by its words where the rows below it have numbers.
    titles = next((at for at, row in enumerate(rows) if len(row.cells) > 1), 0)
    for at in range(titles, min(len(rows) - 1, MOST_TITLES)):
        kinds = numeric(rows[at].cells)
        if any(kinds[:2]) or (at > titles and not wanted):
            break
        below = [numeric(row.cells) for row in rows[at + 1 :]]
        numbers = all(all(row[:2]) for row in below)
        third = len(kinds) > 2 and not any(kinds) and all(any(row[2:]) for row in below)
        if numbers or third:
            return at
    if wanted:
        counts = titles and all(numeric(rows[0].cells))
        return titles - 1 if counts or (titles and any(numeric(rows[titles].cells))) else titles
    return None


def numbers_its_columns(table: Table, row: Row) -> bool:
    """Whether the row is 0, 1 and so on, as pandas heads columns that have no names."""
    return bool(table.separator) and row.cells[:2] == ["0", "1"] and counts_up(row.cells)


def _twins_in_header(row: Row, data: list[Row]) -> Ends | None:
    """Names such as gene1 and gene2 among further words, unless the labels below are like them."""
    if len(row.cells) > 2 and not any(numeric(row.cells)):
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
    if not row_names.lacks_a_cell(row, data):
        return False
    if not any(numeric(row.cells)) and counts_up(column(data, 0)):
        return True
    names = not any(numeric(row.cells)) or counts_up(row.cells)
    return names and row_names.shows_row_names(table, row, data[0])


def commented_header(table: Table) -> Row | None:
    """A comment above the data that names each of its columns, as PLINK writes one."""
    first = table.sample[0]
    comment = table.tight_comments.get(len(first.cells))
    if comment and comment.line < first.line and len(first.cells) > 2:
        cells = [comment.cells[0][1:], *comment.cells[1:]]
        header = comment._replace(cells=cells)
        return header if named_ends(cells) or _twins_in_header(header, table.sample) else None
    return None


def completed(table: Table, header: Row, data: list[Row], request: Request) -> Row:
    """The header, with the cell that R leaves out above the names of the rows.

    Other programs leave out the name of the last column, which has the weights.
    """
    if len(header.cells) < 2 or not row_names.lacks_a_cell(header, data):
        return header
    first, follow = column(data, 0), row_names.edges_follow(data)
    shown = row_names.shows_row_names(table, header, data[0])
    short = f"{table.show(header)} has a name too few"
    if shown and not _WEIGHTED.fullmatch(table.text(data[0])):
        return row_names.with_corner(header)
    if counts_up(first) and follow:
        if not request.columns:
            table.source.note(f"{short}: took column 1 as row numbers; --columns names the ends")
        return row_names.with_corner(header)
    as_by_r = counts_up(first) and first[0] == "1" and (shown or follow is None)
    # After a comma, the further cell may be a part of a label or of a decimal.
    split = table.separator == "," or (table.separator and follow is None)
    if not follow and (request.format or not (as_by_r or split)):
        if not request.columns:
            table.source.note(f"{short}: took the last column as unnamed; --columns names the ends")
        return header._replace(cells=[*header.cells, "weight"]) if table.separator else header
    if request.columns and all(is_count(str(at)) for at in request.columns):
        return header._replace(cells=[""] * (len(header.cells) + 1))
    raise table.source.error(
        f"{short}: if the first column names the rows, pass --columns 2 3, and if it holds "
        "vertices, --columns 1 2",
        header.line,
    )


def numeric(cells: list[str]) -> list[bool]:
    return [bool(NUMBER.fullmatch(cell)) for cell in cells[:100]]
