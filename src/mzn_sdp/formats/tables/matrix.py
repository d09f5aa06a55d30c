"""Adjacency matrices as tables, with or without labels above and beside them."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...graph import limits
from ...graph.arrays import Floats
from ..shared.cells import LABEL, TOTAL, counts_up, is_named, is_unnamed, plain_name
from ..shared.numerals import NUMBER, any_number, entry
from ..shared.parsed import Parsed, as_integers, spelling
from ..shared.source import Source, quote
from ..shared.table import SAMPLE, Row, Table, column
from .ends import WIDEST_LIST, candidate_ends, named_ends

_REMARKS = re.compile(rf"(remark|note|comment|description)s?|degree|{TOTAL.pattern}")
_TOO_WIDE = "vertices for a matrix: list the edges instead"


class _Square(NamedTuple):
    """A table as a square of entries, with the names of its columns and rows if it has them."""

    #: NaN where a cell has no value.
    values: Floats
    rows: list[Row]
    above: Sequence[str] = ()
    beside: Sequence[str] = ()
    #: The cell above the names of the rows, where both kinds of names are there.
    corner: str | None = None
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
        return bool(self.above) and set(self.above) == set(self.beside)


def recognise(table: Table) -> bool:
    """Whether this is a matrix. Raises InputError if it may as well be an edge list."""
    squares = _squares(table, table.source.request.header)
    if any(map(_is_evident, squares)):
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
    evident = filter(_is_evident, _squares(table, None))
    return any(len(s.values) > WIDEST_LIST or s.corner == "" for s in evident)


def read(source: Source) -> Parsed:
    squares = _squares(Table(source), source.request.header)
    squares = [*filter(_is_evident, squares)] or [*filter(_is_possible, squares)] or squares[:1]
    if not squares:
        needs = "as many rows as columns, all of one length, and distinct labels"
        raise source.error(f"an adjacency matrix needs {needs}")
    square = squares[0]
    if len(squares) > 1 and not square.above and squares[1].matched:
        advice = "pass --header for labels, or --no-header"
        raise source.error(f"the first row and column may be labels or entries: {advice}")
    names, values, ignored = _names(source, square), square.values, square.ignored
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))  # often a dash
    for u, v in np.argwhere(np.isnan(values))[:1].tolist():
        fault = f"the entry in column {v + 1} is not a number"
        raise source.error(f"{fault}: write 0 where there is no edge", square.rows[u].line)
    if square.matched and is_named(TOTAL, names[-1]) and values[-1, -1]:
        if not np.allclose(values[-1], values[:-1].sum(axis=0)):
            raise source.error(f"{quote(names[-1])} may be a vertex or a sum: rename or remove it")
        ignored, names, values = [*ignored, names[-1]], names[:-1], values[:-1, :-1]
    if ignored:
        source.note(f"ignored the column {' and '.join(map(quote, ignored[:3]))}")
    source.note("read as an adjacency matrix, with an edge for each entry that is not 0")
    if not np.array_equal(values != 0, values.T != 0):
        source.note("the matrix is not symmetric: an entry on either side makes an edge")
    labels = as_integers(names) or names or range(1, len(values) + 1)
    return Parsed(labels, np.argwhere(np.triu((values != 0) | (values.T != 0))))


def _names(source: Source, square: _Square) -> Sequence[str]:
    """The vertices' names, if there are any. Two sides that differ are an error."""
    above, beside = square.above, square.beside
    names = beside or above
    if above and beside and not square.matched:
        if counts_up(beside) and not _is_default(above) and square.symmetric:
            names = above
        elif not (_is_default(above) and (counts_up(beside) or square.symmetric)):
            stray = quote(next(name for name in beside if name not in above))
            raise source.error(
                f"the matrix has a row {stray} and no such column: give the rows and the columns "
                "the same labels, or list the edges if they are different vertices"
            )
    for name in names:
        source.check_text(name, square.rows[0].line)
    return names


def _is_default(names: Sequence[str]) -> bool:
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
    """Whether the square resembles a matrix, although it may be an edge list."""
    values, n = square.values, len(square.values)
    numeric_corner = square.corner and NUMBER.fullmatch(square.corner)
    if np.isnan(values).any() or _names_ends(square) or n < 2 or numeric_corner:
        return False
    if n == 2 and not square.beside:
        # Any other has the same edge in both readings.
        numbered = bool(square.above) and counts_up(square.above) and not square.binary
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
    as_matrix = len(above) > 2 and square.symmetric
    return bool(candidate_ends([square.corner or "", *above])) and not as_matrix


def _squares(table: Table, header: bool | None) -> list[_Square]:
    """Each way to see the table as a square. It gives up at once on a long list."""
    sample = table.sample
    width = max((len(row.cells) for row in sample), default=0)
    if not sample or len(sample) - table.titles > width + 2 or (width < len(sample) == SAMPLE):
        return []
    squares = _read_squares(table, header, [])
    if any(map(_is_evident, squares)):
        return squares
    top = sample[table.titles].cells
    names = [*map(spelling, top), *[""] * (width - len(top))]
    columns, fault = _arrange(table, names)
    if not columns:
        return squares
    arranged = _read_squares(table, header, columns)
    # Rows that are named like four columns or more are no edges, whatever their entries are.
    named = width > 3 and not any_number(top)
    if named and len(columns) > 3 and (columns != [*range(width)] or is_named(LABEL, top[0])):
        arranged = [square._replace(corner="") if square.matched else square for square in arranged]
    ignored = [names[at] or str(at + 1) for at in sorted({*range(width)} - {*columns})]
    evident = [square._replace(ignored=ignored) for square in filter(_is_evident, arranged)]
    if fault and (evident or named):
        raise table.source.error(
            "this looks like a matrix, but an adjacency matrix has a row and a column for each "
            f"vertex, and this one has {fault}: complete it, or remove that"
        )
    return evident or squares


def _arrange(table: Table, names: list[str]) -> tuple[list[int], str]:
    """Find the columns of a matrix whose labels are not first, or which has remarks beside it.

    Gives that of the labels, if there is one, and those of the entries; or none at all. Also says
    why the table is no whole matrix, where its rows are named like its columns.
    """
    sample, every = table.sample[table.titles + 1 :], range(len(names))
    if len(sample) < 2 or named_ends(names):
        return [], ""
    places = {form(name): at for form in (str.casefold, str) for at, name in enumerate(names)}

    def place(label: str) -> int | None:
        label = spelling(label)
        return places.get(label, places.get(label.casefold())) if label else None

    def names_columns(at: int) -> bool:
        named = {*map(place, column(sample, at))} - {None, at}
        return not NUMBER.fullmatch(names[at]) and len(named) >= max(2, len(sample) / 2)

    kept = [at for at in every if not is_named(_REMARKS, names[at])]
    if (label := next(filter(names_columns, every), None)) is None:
        if len(kept) < 2 or any(plain_name(name).endswith("weight") for name in names):
            return [], ""  # A list of edges.
        if all(entry(cell) is None for cell in column(sample, kept[-1])):
            kept.insert(0, kept.pop())
        return kept if kept != [*every] else [], ""
    rows = list(islice(table.rows(sample[0].line), len(names) + 1))
    labels = column(rows, label)
    own = sorted({at for at in map(place, labels) if at is not None} - {label})
    entries = [entry(cell) is not None for at in own[:10] for cell in column(sample, at)]
    if 2 * sum(entries) <= len(entries):
        return [], ""
    faults = [f"a row {quote(name)} and no such column" for name in labels if place(name) is None]
    for at in sorted({*kept} - {label, *own}):
        if not is_unnamed(names[at]) and None not in map(entry, column(rows, at)):
            faults.append(f"a column {quote(names[at])} and no such row")
    return [label, *own], next(iter(faults), "")


def _picked(row: Row, columns: list[int]) -> Row:
    """The row with just these columns, or with all of them for an empty list."""
    if not columns:
        return row
    cells = [row.cells[at] if at < len(row.cells) else "" for at in columns]
    padded = not cells[-1] and (row.padded or len(row.cells) > max(columns))
    while cells[1:] and not cells[-1]:
        cells.pop()
    return Row(row.line, cells, padded)


def _read_squares(table: Table, header: bool | None, columns: list[int]) -> list[_Square]:
    """Read the `_picked` columns below the titles, if they are full and mostly numbers."""
    top, *sample = [_picked(row, columns) for row in table.sample[table.titles :]]
    width, last = max(len(row.cells) for row in [top, *sample]), [top, *sample][-1].cells[1:]

    def fills(row: Row) -> bool:  # A spreadsheet may leave the zeros blank.
        return len(row.cells) == width or (len(row.cells) < width and row.padded)

    if not all(map(fills, sample)) or 2 * [*map(entry, last)].count(None) > len(last):
        return []
    if width > limits.MAX_MATRIX_VERTICES + 1 and len(table.sample) == 1:
        return []
    table.source.check_limit(width - 1, limits.MAX_MATRIX_VERTICES, _TOO_WIDE)
    rows, values = [], np.zeros((width + 2, width))
    for at, row in enumerate(_picked(r, columns) for r in islice(table.rows(top.line), width + 2)):
        if at and not fills(row):
            return []
        values[at, : len(row.cells)] = [*map(entry, row.cells)]
        rows.append(row._replace(cells=row.cells[:1]))
    return _views([*map(spelling, top.cells)], rows, values[: len(rows)], header)


def _views(top: list[str], rows: list[Row], values: Floats, header: bool | None) -> list[_Square]:
    """The squares that are left once the first row, the first column or both are names."""
    (height, width), left = values.shape, [spelling(row.cells[0]) for row in rows]
    squares = []
    if not header and len(top) == width and not np.isnan(values[0, 1:]).any() and top[0]:
        if height == width:
            squares.append(_Square(values, rows))
        elif height == width - 1 and _are_names(left):
            squares.append(_Square(values[:, 1:], rows, beside=left))
    if header is not False and height == width + 1 == len(top) + 1 and _are_names(top):
        squares.append(_Square(values[1:], rows[1:], above=top))
    (corner, *above), beside = top if len(top) == width else ["", *top], left[1:]
    whole = height == width == len(above) + 1 and _are_names(above) and _are_names(beside)
    if whole and (header is not False or not corner):
        corner, above = "" if is_unnamed(corner) else corner, _as_rows(above, beside)
        square = _Square(values[1:, 1:], rows[1:], above, beside, corner)
        if square.matched and above != beside:
            place = {name: at for at, name in enumerate(above)}
            square = square._replace(values=square.values[:, [place[name] for name in beside]])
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
    pairs = zip(map(plain_name, above), map(plain_name, beside), strict=True)
    in_place = all(a in (b, f"x{b}") for a, b in pairs)
    return beside if in_place else same if set(same) == set(beside) else above


def _are_names(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) > 0
