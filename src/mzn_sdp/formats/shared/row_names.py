"""The column of row names that pandas and R write before a table's own columns."""

import re
from collections.abc import Sequence

from .numbering import is_count
from .table import Row, Table
from .weight_text import NUMBER

#: No name, or what pandas and R call such a column once they have read it back.
_UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")


def is_unnamed(cell: str) -> bool:
    return bool(_UNNAMED.fullmatch(cell))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def column(rows: Sequence[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]


def lacks_a_cell(header: Row, data: Sequence[Row]) -> bool:
    """Whether the header is one cell short, above a first column that could name the rows."""
    widths = {len(row.cells) for row in data if not row.padded} or {len(header.cells)}
    return widths == {len(header.cells) + 1} and len(set(column(data, 0))) == len(data)


def shows_row_names(table: Table, header: Row, first: Row) -> bool:
    """Whether a short header is written as only R or pandas write it.

    R quotes the names of columns and rows, even numbers. Between spaces, pandas indents the header.
    """
    above, below = table.text(header), table.text(first)
    indented = above[0] == " " != below[0] and not table.separator
    return indented or above[0] == '"' == below[0]


def with_corner(header: Row) -> Row:
    return header._replace(cells=["", *header.cells])


def edges_follow(data: Sequence[Row]) -> bool | None:
    """Whether columns 2 and 3 look more like edges than columns 1 and 2. None if alike.

    The two ends of an edge are of one kind and differ, and their columns share labels. In a path or
    a cycle, each edge starts where the one above it ended.
    """
    first, second, third = (column(data, at) for at in range(3))
    kinds = [_kind(cells) for cells in (first, second, third)]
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


def _kind(cells: list[str]) -> str:
    if all(map(is_count, cells)):
        return "whole"
    return "number" if all(map(NUMBER.fullmatch, cells)) else "text"
