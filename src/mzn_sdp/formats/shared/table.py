"""Rows of cells, separated by tabs, semicolons, commas, bars or spaces."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...errors import InputError
from .cells import plain_name
from .source import Source, quote

SAMPLE = 200
#: How many rows may stand above a header.
MOST_TITLES = 10
#: What a spreadsheet leaves where a formula failed. It starts like a comment.
ERROR_CELL = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|REF|VALUE|NUM|NULL|SPILL)!)")

_HINT = re.compile(rb'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
#: Words between spaces, with a decimal comma or networkx's attributes at the end.
_SPACED = re.compile(r"[^\s,;]+ +[^\s,;]+ +(-?\d+,\d+|\{.*\})")


class Row(NamedTuple):
    line: int
    #: Stripped, and without the empty ones at the end.
    cells: list[str]
    #: Whether there were empty cells at the end.
    padded: bool = False

    @property
    def may_be_a_footer(self) -> bool:
        """Whether it is one cell with no separator after it, and with more than a plain word."""
        return not (self.padded or self.cells[1:] or re.fullmatch(r"\w[\w.-]*", self.cells[0]))

    def name(self, at: int) -> str:
        """A column of this header for a message: its name, or else its number."""
        return quote(self.cells[at]) if any(self.cells[at : at + 1]) else str(at + 1)

    def lacks_a_cell(self, data: Sequence["Row"]) -> bool:
        """Whether this header is one cell short, above a first column that could name the rows."""
        widths = {len(row.cells) for row in data if not row.padded}
        return widths == {len(self.cells) + 1} and len(set(column(data, 0))) == len(data)

    def with_corner(self) -> "Row":
        return self._replace(cells=["", *self.cells])


class Table:
    """A text file as rows. Blank lines, and comments that start with # or %, are left out."""

    def __init__(self, source: Source, *, spaced: re.Pattern[str] = _SPACED) -> None:
        """A line that matches `spaced` does not count as one that its commas separate."""
        self.source = source
        hint = _HINT.match(source.data)
        self._start = 2 if hint else 1
        #: None for any run of white space.
        self.separator = hint[1].decode("latin-1") if hint else self._guess_separator(spaced)
        if self.separator in (" ", '"'):
            self.separator = None
        #: The first comment with no space after its mark, for each number of cells.
        self.tight_comments: dict[int, Row] = {}
        #: How many empty columns stand before the table, as in a sheet that starts in column B.
        self._margin = 0
        self.sample = list(_few(self.rows()))
        wide = [row.cells for row in self.sample if len(row.cells) > 1]
        if margin := min((next(i for i, c in enumerate(cells) if c) for cells in wide), default=0):
            self._margin = margin
            self.sample = list(_few(self.rows()))
        #: How many rows of one cell stand at the top.
        self.titles = next((at for at, row in enumerate(self.sample) if len(row.cells) > 1), 0)

    def first_rows(self) -> list[Row]:
        """The sample, for a reader that needs at least one row."""
        if not self.sample:
            raise self.source.error("it has nothing but comments")
        return self.sample

    def _guess_separator(self, spaced: re.Pattern[str]) -> str | None:
        lines = (text.strip(" ") for _, text in self.source.lines())
        data = (text[:1000] for text in lines if text.strip() and text[0] not in "#%")
        sample = [_QUOTED.sub("q", text) for text in islice(data, SAMPLE)]
        sample = [text for text in sample if text.strip(" \t;,|")]
        # Lines of one word, such as isolated vertices, say nothing about the separator.
        sample = [text for text in sample if re.search(r"[\s;,|]", text)]
        aligned = any("\t\t" in text.strip() or text[0] == "\t" for text in sample)
        if aligned and all(len(text.split()) == 2 for text in sample):
            return None
        for separator in "\t;,|":
            split = [text for text in sample if separator in text and not spaced.fullmatch(text)]
            inner = any(separator in text.strip().strip(separator) for text in split)
            if inner and 2 * len(split) >= len(sample):
                return separator
        return None

    def rows(self, first_line: int | None = None) -> Iterator[Row]:
        lines, separator = self.source.lines(first_line or self._start), self.separator
        for line, text in lines:
            if '"' in text and text.lstrip()[0] not in "#%":
                cells = self._quoted(text, line, lines)
            else:
                spaced = separator == "\t" and "\t" not in text and text.replace(" ", "").isdigit()
                plain = spaced or not separator
                cells = text.split() if plain else [*map(str.strip, text.split(separator))]
                if cells and cells[0][:1] in ("#", "%") and not ERROR_CELL.fullmatch(cells[0]):
                    if cells[0][1:2].isalnum():
                        self.tight_comments.setdefault(len(cells), Row(line, cells))
                    continue
                if not separator and "#" in cells:
                    del cells[cells.index("#") :]
            if self._margin and not any(cells[: self._margin]):
                del cells[: self._margin]
            padded = bool(cells) and not cells[-1]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells, padded)

    def _quoted(self, text: str, line: int, rest: Iterator[tuple[int, str]]) -> list[str]:
        separator = self.separator or " "
        if text[0] == text[-1] == '"':  # the usual case, as R writes it: all quoted, none within
            cells = text[1:-1].split(f'"{separator}"')
            if text.count('"') == 2 * len(cells) and not any('"' in cell for cell in cells):
                return [*map(str.strip, cells)]
        text = text if self.separator else text.replace("\t", " ").strip()
        if text.count('"') % 2 == 0:  # csv takes no space after a closing quote
            gap = r'("[^"]*") +(?=' + re.escape(separator) + r'|$)|("[^"]*")'
            text = re.sub(gap, r"\1\2", text) if '" ' in text else text
        lines = chain([text + "\n"], (more + "\n" for _, more in islice(rest, SAMPLE)))
        try:
            cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            raise self.source.error(f"the quotes in {quote(text)} do not pair up", line) from None
        return [cell.strip() for cell in cells]

    def text(self, row: Row) -> str:
        """The row's line as the file has it."""
        return next(self.source.lines(row.line))[1]

    def shows_row_names(self, header: Row, first: Row) -> bool:
        """Whether a short header is written as only R or pandas write it.

        R quotes the names of columns and rows. Between spaces, pandas indents the header.
        """
        above, below = self.text(header)[0], self.text(first)[0]
        return above == '"' == below or (above == " " != below and not self.separator)

    def column(self, wanted: str | int, header: Row | None, width: int, flag: str) -> int:
        """The place of the column that the user gave by its name or, failing that, its number."""
        names, text = header.cells if header else [], str(wanted)
        for form in (str, plain_name) if isinstance(wanted, str) else ():
            places = [at for at, name in enumerate(names) if form(name) == form(text)]
            if len(places) == 1:
                return places[0]
            if places:
                raise self.source.error(f"several columns are named {quote(text)} ({flag})")
        if re.fullmatch("[0-9]{1,9}", text) and 0 < int(text) <= width:
            return int(text) - 1
        top = self.show(header or self.sample[0])
        raise self.source.error(f"no column is named or numbered {quote(text)} ({flag}) in {top}")

    def show(self, row: Row) -> str:
        return quote((self.separator or " ").join(row.cells[:40]))

    def error(self, row: Row, fault: str) -> InputError:
        """An error that quotes the row, and goes on with its `fault`."""
        return self.source.error(f"{self.show(row)} {fault}", row.line)

    def expected(self, what: str, row: Row) -> InputError:
        return self.source.error(f"expected {what}, found {self.show(row)}", row.line)

    def note_titles(self, count: int, width: int) -> None:
        """Tell the user of the skipped rows at the top that are as wide as the table."""
        for row in self.sample[:count]:
            if len(row.cells) == width > 1:
                self.source.note(f"skipped line {row.line} as a title: {self.show(row)}")


def _few(rows: Iterator[Row]) -> Iterator[Row]:
    """The first rows: fewer of them if they are very long."""
    cells = 0
    for row in islice(rows, SAMPLE):
        yield row
        if (cells := cells + len(row.cells)) > 100 * SAMPLE:
            return


def column(rows: Sequence[Row], at: int) -> list[str]:
    return [row.cells[at] if at < len(row.cells) else "" for row in rows]
