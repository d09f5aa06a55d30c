"""Adjacency matrices as tables, with or without labels above and beside them."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...graph import limits
from ...graph.arrays import Floats
from ..shared.entries import entry
from ..shared.messages import quote
from ..shared.parsed import Parsed, as_integers, spelling
from ..shared.request import Request
from ..shared.row_names import counts_up, is_unnamed
from ..shared.source import Source
from ..shared.table import LABEL, SAMPLE, TOTAL, Row, Table, plain_name
from ..shared.weight_text import NUMBER
from .ends import WIDEST_LIST, candidate_ends
from .matrix_columns import arrange


class _Square(NamedTuple):
    """A table as a square of entries, with the names of its columns and rows if it has them."""

    #: NaN where a cell has no value.
    values: Floats
    above: list[str] | None
    beside: list[str] | None
    #: The cell above the names of the rows, where both kinds of names are there.
    corner: str | None
    rows: list[Row]
    #: The names of the table's columns that are no part of it.
    ignored: Sequence[str] = ()

    @property
    def hollow(self) -> bool:
        return not np.nan_to_num(self.values.diagonal()).any()

    @property
    def symmetric(self) -> bool:
        return np.array_equal(self.values, self.values.T, equal_nan=True)

    @property
    def binary(self) -> bool:
        return bool(((self.values == 0) | (self.values == 1)).all())

    @property
    def matched(self) -> bool:
        """Whether the rows and the columns have the same names."""
        return bool(self.above) and set(self.above or ()) == set(self.beside or ())


def recognise(table: Table, header: bool | None) -> bool:
    """Whether this is a matrix. Raises InputError if it may as well be an edge list."""
    squares = _squares(table, header)
    if any(_is_evident(square) for square in squares):
        return True
    for square in filter(_is_possible, squares):
        if len(square.values) > WIDEST_LIST:
            return True
        first = 2 if square.above and square.beside else 1
        raise table.source.error(
            "this square of numbers may be an adjacency matrix or a list of edges: pass "
            f"--format matrix for a matrix, and for edges --columns {first} {first + 1}"
        )
    return False


def has_no_other_reading(table: Table) -> bool:
    """Whether this is a matrix whose first two columns cannot be meant as edges."""
    return any(
        _is_evident(square) and (square.corner == "" or len(square.values) > WIDEST_LIST)
        for square in _squares(table, None)
    )


def read(source: Source, request: Request) -> Parsed:
    table = Table(source)
    squares = _squares(table, request.header)
    squares = [*filter(_is_evident, squares)] or [*filter(_is_possible, squares)] or squares[:1]
    if not squares:
        raise source.error(
            "an adjacency matrix needs as many rows as columns, all of one length, and distinct "
            "labels"
        )
    if len(squares) > 1 and squares[0].above is None and squares[1].matched:
        raise source.error(
            "the first row and column may be labels or entries: pass --header for labels, or "
            "--no-header"
        )
    square = squares[0]
    names, values = _labelled(table, square)
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))  # often a dash
    for u, v in np.argwhere(np.isnan(values))[:1].tolist():
        raise source.error(
            f"the entry in column {v + 1} is not a number: write 0 where there is no edge",
            square.rows[u].line,
        )
    ignored = square.ignored
    if names and square.matched and TOTAL.fullmatch(plain_name(names[-1])) and values[-1, -1]:
        if not np.allclose(values[-1], values[:-1].sum(axis=0)):
            raise source.error(f"{quote(names[-1])} may be a vertex or a sum: rename or remove it")
        ignored, names, values = [*ignored, names[-1]], names[:-1], values[:-1, :-1]
    if ignored:
        source.note(f"ignored the column {' and '.join(map(quote, ignored[:3]))}")
    source.note("read as an adjacency matrix, with an edge for each entry that is not 0")
    if not np.array_equal(values != 0, values.T != 0):
        source.note("the matrix is not symmetric: an entry on either side makes an edge")
    labels = range(1, len(values) + 1) if names is None else as_integers(names) or names
    return Parsed(labels, np.argwhere(np.triu((values != 0) | (values.T != 0))))


def _labelled(table: Table, square: _Square) -> tuple[list[str] | None, Floats]:
    """The vertices' names, and the entries with the columns in the order of the rows."""
    above, beside, values = square.above, square.beside, square.values
    names = beside or above
    if above and beside and not square.matched:
        if counts_up(beside) and not _is_default(above) and square.symmetric:
            names = above
        elif not (_is_default(above) and (counts_up(beside) or square.symmetric)):
            raise _two_sides(table, above, beside)
    for name in names or ():
        table.check_text(name, square.rows[0].line)
    return names, values


def _two_sides(table: Table, above: list[str], beside: list[str]) -> InputError:
    stray = next(name for name in beside if name not in above)
    return table.source.error(
        f"the matrix has a row {quote(stray)} and no such column: give the rows and the columns "
        "the same labels, or list the edges if they are different vertices"
    )


def _is_default(names: list[str]) -> bool:
    """Whether these are the names that pandas and R give to columns that have none."""
    return counts_up([name.removeprefix("V").removeprefix("X") for name in names])


def _is_evident(square: _Square) -> bool:
    """Whether the square is a matrix, and no likely edge list."""
    n, above, beside, corner = len(square.values), square.above, square.beside, square.corner
    typical = square.hollow and square.symmetric
    if above and beside and square.matched:
        if corner and NUMBER.fullmatch(corner):
            return typical and n > 2 and (counts_up(above) or square.binary)
        blank = any(row.padded for row in square.rows) and not square.values.any()
        if corner and (n < 2 or blank or np.isnan(square.values).any()):
            return False  # Two edges, or lists whose first vertex is next to all others.
        small = n < WIDEST_LIST and (bool(corner) or counts_up(above))
        return not small or typical or square.binary
    if np.isnan(square.values).any() or _names_ends(square):
        return False
    if above and beside:
        return (typical or square.binary) and (n > 2 or (n == 2 and _is_default(above)))
    return n > 2 and (typical or square.binary)


def _is_possible(square: _Square) -> bool:
    values, n = square.values, len(square.values)
    if np.isnan(values).any() or _names_ends(square) or n < 2:
        return False
    if square.corner and NUMBER.fullmatch(square.corner):
        return False
    if n == 2 and not square.beside:
        # Any other has the same edge in both readings.
        numbered = bool(square.above) and counts_up(square.above or ()) and not square.binary
        return not values.any() or (numbered and square.hollow and square.symmetric)
    if n == 2:
        return square.hollow and (square.symmetric or bool(square.above))
    # Such as similarities, or a Laplacian.
    regular = len(set(values.diagonal())) == 1 or not values.sum(axis=1).any()
    return square.hollow or (square.symmetric and (regular or n > WIDEST_LIST))


def _names_ends(square: _Square) -> bool:
    above = square.above
    if not above or len(above) > WIDEST_LIST or _is_default(above) or square.matched:
        return False
    return bool(candidate_ends([square.corner or "", *above])) and not (
        len(above) > 2 and square.symmetric
    )


def _squares(table: Table, header: bool | None) -> list[_Square]:
    """Each way to see the table as a square. It gives up at once on a long list."""
    sample = table.sample
    titles = next((at for at, row in enumerate(sample) if len(row.cells) > 1), 0)
    width = max((len(row.cells) for row in sample), default=0)
    if not sample or len(sample) - titles > width + 2 or (width < len(sample) == SAMPLE):
        return []
    squares = _read_squares(table, titles, lambda row: row, header)
    if any(map(_is_evident, squares)):
        return squares
    if not (columns := arrange(table, sample[titles], sample[titles + 1 :])):
        return squares
    arranged = _read_squares(table, titles, columns.apply, header)
    top = sample[titles].cells
    # Rows that are named like four columns or more are no edges, whatever their entries are.
    named = width > 3 and not any(map(NUMBER.fullmatch, top))
    telling = columns.columns != [*range(width)] or LABEL.fullmatch(plain_name(top[0]))
    if named and telling and len(columns.columns) > 3:
        arranged = [square._replace(corner="") if square.matched else square for square in arranged]
    evident = [square._replace(ignored=columns.ignored) for square in filter(_is_evident, arranged)]
    if columns.fault and (evident or named):
        raise table.source.error(
            "this looks like a matrix, but an adjacency matrix has a row and a column for each "
            f"vertex, and this one has {columns.fault}: complete it, or remove that"
        )
    return evident or squares


def _read_squares(
    table: Table, titles: int, arranged: Callable[[Row], Row], header: bool | None
) -> list[_Square]:
    """Read the rows below the `titles`, each with its cells `arranged`."""
    sample = [*map(arranged, table.sample)]
    width = max(len(row.cells) for row in sample[titles:])
    if not all(_fills(row, width) for row in sample[titles + 1 :]):
        return []
    numeric = sum(entry(cell) is not None for cell in sample[-1].cells[1:])
    if 2 * numeric < len(sample[-1].cells) - 1:
        return []
    if width > limits.MAX_MATRIX_VERTICES + 1:
        if len(sample) == 1:
            return []
        raise table.source.error(
            f"it has more columns than a matrix's limit of {limits.MAX_MATRIX_VERTICES:,} "
            "vertices: list the edges instead"
        )
    top = sample[titles]
    rows, values = [], np.zeros((width + 2, width))
    for at, row in enumerate(map(arranged, islice(table.rows(top.line), width + 2))):
        if at and not _fills(row, width):
            return []
        values[at, : len(row.cells)] = [*map(entry, row.cells)]
        rows.append(row._replace(cells=row.cells[:1]))
    return _views(top.cells, rows, values[: len(rows)], header)


def _fills(row: Row, width: int) -> bool:
    """A spreadsheet may leave the zeros blank."""
    return len(row.cells) == width or (len(row.cells) < width and row.padded)


def _views(top: list[str], rows: list[Row], values: Floats, header: bool | None) -> list[_Square]:
    height, width = values.shape
    top = [*map(spelling, top)]
    left = [spelling(row.cells[0]) for row in rows]
    squares = []
    if not header and len(top) == width and not np.isnan(values[0, 1:]).any() and top[0]:
        if height == width:
            squares.append(_Square(values, None, None, None, rows))
        elif height == width - 1 and _are_names(left):
            squares.append(_Square(values[:, 1:], None, left, None, rows))
    if header is not False and height == width + 1 == len(top) + 1 and _are_names(top):
        squares.append(_Square(values[1:], top, None, None, rows[1:]))
    corner, above = (top[0], top[1:]) if len(top) == width else ("", top)
    if (header is not False or not corner) and height == width == len(above) + 1:
        corner = "" if is_unnamed(corner) else corner
        square = _Square(values[1:, 1:], _as_rows(above, left[1:]), left[1:], corner, rows[1:])
        if not (_are_names(above) and _are_names(left[1:])):
            return squares
        if square.matched and square.above != square.beside:
            column = {name: at for at, name in enumerate(square.above or ())}
            square = square._replace(values=square.values[:, [column[v] for v in left[1:]]])
        if square.matched or not NUMBER.fullmatch(corner):
            squares.append(square)
    return squares


def _as_rows(above: list[str], beside: list[str]) -> list[str]:
    """The columns' names as the rows spell them.

    Their case may differ. R also puts an X before a number, and dots for punctuation.
    """
    rows = {f"{x}{plain_name(name)}": name for x in ("x", "") for name in beside}
    same = [rows.get(plain_name(name), name) for name in above]
    if set(above) == set(beside):
        return above
    in_place = all(
        plain_name(a) in (b, f"x{b}") for a, b in zip(above, map(plain_name, beside), strict=True)
    )
    return beside if in_place else same if set(same) == set(beside) else above


def _are_names(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) > 0
