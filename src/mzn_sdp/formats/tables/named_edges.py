"""Edge lists row by row: any labels, and the checks that no row is misread."""

import re
import unicodedata

import numpy as np

from ...graph.arrays import Ints
from ...text import counted
from ..shared.numerals import NUMBER
from ..shared.parsed import Labelled, Parsed
from ..shared.source import quote
from ..shared.table import ERROR_CELL, Row
from .ends import named_ends, twin_ends
from .layout import NO_PAIRS, Layout, ambiguous_header, uneven_advice

_DIGITS = re.compile("[0-9]+")
#: An integer, or a hexadecimal label such as 1e2.
_AS_MEANT = re.compile("-?[0-9]+|[0-9]+[eE][0-9]+")
_THOUSANDS = re.compile("[0-9]{1,3}(,[0-9]{3})+")
#: Unlike u and v or node1 and node2, a and b or n1 and n2 seldom name columns.
_VERTEX_LIKE = re.compile(r"[abAB]|\w_?[12]")


class NamedEdges(Labelled):
    """Reads the rows. If the user `declared` an edge list, odd rows and labels are meant."""

    def __init__(self, layout: Layout, declared: bool) -> None:
        super().__init__(layout.table.source)
        self.table, self.layout, self.declared = layout.table, layout, declared
        #: The lines that have a single label.
        self.lone: list[int] = []

    def read(self) -> Parsed:
        index, ends = self.index, self.ends
        (a, b), width = self.layout.ends, self.layout.width
        for row in self.table.rows(self.layout.start):
            cells = row.cells
            if not (len(cells) == width and cells[a] and cells[b]) and not self._is_edge(row):
                continue
            u = index.get(cells[a])
            ends.append(self.add(cells[a], row.line) if u is None else u)
            v = index.get(cells[b])
            ends.append(self.add(cells[b], row.line) if v is None else v)
        self._check()
        return self.parsed()

    def _is_edge(self, row: Row) -> bool:
        """Judge a row that does not fill the table. One with a single label is a vertex."""
        layout, cells, table = self.layout, row.cells, self.table
        u, v = (cells[end] if end < len(cells) else "" for end in layout.ends)
        if u and v:
            ragged = len(cells) > layout.width or not (layout.header or self.table.separator)
            if ragged and not self.declared and not (cells[2:] and cells[2].startswith("{")):
                has = f"has {len(cells)} columns where others have {layout.width}"
                raise table.error(row, f"{has}: {uneven_advice(table)}")
            return True
        own = cells[min(layout.ends) :] if row.padded else cells  # without the row's name
        if not u or sum(map(bool, own)) > 1 or row.may_be_a_footer:
            raise table.expected("an edge's two ends", row)
        self.add(u, row.line)
        self.lone.append(row.line)
        return False

    def _check(self) -> None:
        layout, source, names = self.layout, self.source, self.names
        if self.lone and not self.ends and not self.declared:
            raise source.error(NO_PAIRS)
        if self.lone:
            rows = counted(len(self.lone), "row")
            source.note(f"took {rows} with one label as a vertex, the first on line {self.lone[0]}")
        words = [v for v, name in enumerate(names) if not NUMBER.fullmatch(name)]
        degrees = np.bincount(np.asarray(self.ends), minlength=len(names))
        if layout.doubtful and len(self.ends) > 2:
            self._check_first_row(words, degrees)
        comment = self.table.tight_comments.get(layout.width)
        in_use = layout.header and comment and comment.line == layout.header.line
        if comment and words and not (in_use or named_ends(comment.cells)):
            advice = "put a space after the mark, or the label in double quotes"
            raise self.table.error(comment, f"may be a comment or an edge: {advice}")
        if not self.declared:
            self._check_strays(words, degrees)
        seen: dict[str, str] = {}
        for name in (names[v] for v in words):
            look = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
            if (other := seen.setdefault(look, name)) != name:
                source.note(f"{quote(other)} and {quote(name)} are different vertices")
                break

    def _check_first_row(self, words: list[int], degrees: Ints) -> None:
        """Refuse the first row, unless its labels come again or are built like the others."""
        row = self.table.sample[0]
        ends = {self.index[c] for at, c in enumerate(row.cells) if c and at in self.layout.ends}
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
            edge = any(degrees[v] > 1 for v in ends) or bool(valued) or (alike and not column_names)
        if edge:
            return
        for name, line in zip(self.names, self.lines, strict=True):
            # Then neither reading of the first row would give the graph.
            if len(parts := re.split(r"\s*[,;|]\s*", name)) > 1 and self.index.keys() & parts:
                advice = "give each edge a row of its own, under the header 'source' and 'target'"
                raise self.source.error(f"{quote(name)} may list neighbours: {advice}", line)
        raise ambiguous_header(self.table, "an edge or a header")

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
            fault = f"{quote(self.names[v])} {strays[v]}"
            raise self.source.error(f"{fault}: correct the line", self.lines[v])


def _plain_integer(name: str) -> str | None:
    """The usual spelling of a whole number that is written as 2.0 or 2E+00. Not for 002."""
    if _AS_MEANT.fullmatch(name) or not NUMBER.fullmatch(name):
        return None
    try:
        value = float(name.replace(",", "") if _THOUSANDS.fullmatch(name) else name)
    except ValueError:
        return None
    return str(int(value)) if value.is_integer() else None


def _shape(name: str) -> str | None:
    """What labels such as n17 and n4, or a and b, have in common. None for plain words."""
    if len(name) == 1 and name.isalpha():
        return "A" if name.isupper() else "a"
    return _DIGITS.sub("0", name) if _DIGITS.search(name) else None
