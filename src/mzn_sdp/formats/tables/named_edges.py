"""Edge lists row by row: any labels, and the checks that no row is misread."""

import re
import unicodedata
from array import array

import numpy as np

from ...graph.arrays import Ints
from ..shared.messages import counted, quote
from ..shared.parsed import Parsed, in_order
from ..shared.table import ERROR_CELL, Row, Table
from ..shared.weight_text import NUMBER
from .ends import named_ends, twin_ends
from .labels import Labels
from .layout import Layout
from .lookalikes import ambiguous_header, uneven_advice

_DIGITS = re.compile("[0-9]+")
_HEXADECIMAL = re.compile("[0-9]+[eE][0-9]+")
_THOUSANDS = re.compile("[0-9]{1,3}(,[0-9]{3})+")
#: Unlike u and v or node1 and node2, a and b or n1 and n2 seldom name columns.
_VERTEX_LIKE = re.compile(r"[abAB]|\w_?[12]")


class NamedEdges(Labels):
    """`declared`: the user said that this is an edge list, so odd rows and labels are meant."""

    def __init__(self, table: Table, layout: Layout, declared: bool) -> None:
        super().__init__(table)
        self.layout, self.declared = layout, declared
        self.lone = array("i")

    def read(self) -> Parsed:
        index, ends = self.index, array("i")
        (a, b), width = self.layout.ends, self.layout.width
        for row in self.table.rows(self.layout.start):
            cells = row.cells
            if not (len(cells) == width and cells[a] and cells[b]) and not self._is_edge(row):
                continue
            u = index.get(cells[a])
            ends.append(self.add(cells[a], row.line) if u is None else u)
            v = index.get(cells[b])
            ends.append(self.add(cells[b], row.line) if v is None else v)
        pairs = np.frombuffer(ends, np.intc).reshape(-1, 2)
        self._check(pairs)
        return Parsed(*in_order(self.names, pairs)[:2])

    def _is_edge(self, row: Row) -> bool:
        """Judge a row that does not fill the table. One with a single label is a vertex."""
        layout, cells, show = self.layout, row.cells, self.table.show
        u, v = (cells[end] if end < len(cells) else "" for end in layout.ends)
        if u and v:
            ragged = len(cells) > layout.width or not (layout.header or self.table.separator)
            if ragged and not self.declared and not (cells[2:] and cells[2].startswith("{")):
                raise self.source.error(
                    f"{show(row)} has {len(cells)} columns where others have {layout.width}: "
                    f"{uneven_advice(self.table)}",
                    row.line,
                )
            return True
        own = cells[min(layout.ends) :] if row.padded else cells  # without the row's name
        if not u or sum(map(bool, own)) > 1 or row.may_be_a_footer:
            raise self.source.error(f"expected an edge's two ends, found {show(row)}", row.line)
        self.add(u, row.line)
        self.lone.append(row.line)
        return False

    def _check(self, pairs: Ints) -> None:
        layout, source, names = self.layout, self.source, self.names
        if self.lone and not len(pairs) and not self.declared:
            raise source.error("no row has two labels: name the format with --format")
        if self.lone:
            source.note(
                f"took {counted(len(self.lone), 'row')} with one label as a vertex, the first on "
                f"line {self.lone[0]}"
            )
        words = [v for v, name in enumerate(names) if not NUMBER.fullmatch(name)]
        degrees = np.bincount(pairs.ravel(), minlength=len(names))
        if layout.doubtful and len(pairs) > 1:
            self._check_first_row(words, degrees)
        comment = self.table.tight_comments.get(layout.width)
        in_use = layout.header and comment and comment.line == layout.header.line
        if comment and words and not (in_use or named_ends(comment.cells)):
            raise source.error(
                f"{self.table.show(comment)} may be a comment or an edge: put a space after the "
                "mark, or the label in double quotes",
                comment.line,
            )
        if not self.declared:
            self._check_strays(words, degrees)
        seen: dict[str, str] = {}
        for name in (names[v] for v in words):
            if (other := seen.setdefault(_likeness(name), name)) != name:
                source.note(f"{quote(other)} and {quote(name)} are different vertices")
                break

    def _check_first_row(self, words: list[int], degrees: Ints) -> None:
        """It is an edge if its labels come again, or are built like the others."""
        row = self.table.sample[0]
        ends = {
            self.index[cell] for at, cell in enumerate(row.cells) if cell and at in self.layout.ends
        }
        again = any(degrees[v] > 1 for v in ends)
        if named_ends(row.cells):
            edge = False
        elif not words:
            edge = True
        elif ends >= set(words):  # the only words among numbers
            edge = any(degrees[v] > 1 for v in words)
        else:
            shapes = {_shape(name) for name in self.names[len(ends) : 1000]}
            alike = all(_shape(self.names[v]) in shapes - {None} for v in ends)
            column_names = twin_ends(row.cells) and not _VERTEX_LIKE.fullmatch(row.cells[0])
            others = [cell for at, cell in enumerate(row.cells) if at not in self.layout.ends]
            valued = others and NUMBER.fullmatch(others[0])
            edge = again or bool(valued) or (alike and not column_names)
        if not edge:
            raise ambiguous_header(self.table, row)

    def _check_strays(self, words: list[int], degrees: Ints) -> None:
        """Refuse labels that are more likely a slip than a vertex."""
        strays: dict[int, str] = {}
        if len(words) <= 2 and len(self.names) > 5 + len(words):
            once = (v for v in words if degrees[v] <= 1 and self.lines[v] > self.layout.start)
            strays |= dict.fromkeys(once, "is a lone word among numbers")
        if self.layout.header:
            titles = [self.layout.header.cells[end : end + 1] for end in self.layout.ends]
            if all(title and self.index.get(title[0]) in words for title in titles):
                strays[self.index[titles[0][0]]] = "repeats the header"
        for v, name in enumerate(self.names):
            if (plain := _plain_integer(name)) and plain in self.index:
                strays[v] = f"may be the vertex {quote(plain)}"
            elif ERROR_CELL.fullmatch(name):
                strays[v] = "is a spreadsheet's error"
        if strays:
            v = min(strays)
            raise self.source.error(
                f"{quote(self.names[v])} {strays[v]}: correct the line",
                self.lines[v],
            )


def _plain_integer(name: str) -> str | None:
    """The usual spelling of a whole number that is written as 2.0 or 2E+00. Not for 002."""
    if (name.isascii() and name.removeprefix("-").isdigit()) or not NUMBER.fullmatch(name):
        return None
    if _HEXADECIMAL.fullmatch(name):
        return None
    try:
        value = float(name.replace(",", "") if _THOUSANDS.fullmatch(name) else name)
    except ValueError:
        return None
    return str(int(value)) if value.is_integer() else None


def _likeness(name: str) -> str:
    """The same text for labels that a reader would take for one."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def _shape(name: str) -> str | None:
    """What labels such as n17 and n4, or a and b, have in common. None for plain words."""
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    return _DIGITS.sub("0", name) if _DIGITS.search(name) else None
