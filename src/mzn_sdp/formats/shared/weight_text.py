"""Weights as people write them, with decimal points or commas and marks between thousands."""

import contextlib
import functools
import re
from collections.abc import Sequence

from ...errors import InputError
from ...graph.weights import Exact, exact
from .messages import quote
from .source import Source

NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\xa0\u202f]*([eE][-+]?\d+)?")

_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"([-+]?[1-9][0-9]{0,2}([., '\xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?"
)
_OTHER = {".": ",", ",": "."}
_LONGEST = 1000


class Weights:
    """Collects a file's weights. Whether 1,234 is a fraction follows from the other weights."""

    def __init__(self, source: Source, n: int, *, semicolons: bool = False) -> None:
        self._source = source
        self._semicolons = semicolons
        self._marks: set[str] = set()
        self._open: list[tuple[int, str, int | None]] = []
        self._values: list[Exact | None] = [None] * n

    def add_vertex(self) -> int:
        self._values.append(None)
        return len(self._values) - 1

    def extend(self, values: list[int]) -> None:
        """Add vertices with these weights."""
        self._values += values

    def put(self, vertex: int, text: str, line: int | None) -> None:
        if len(text) < 19 and text.isascii() and text.isdigit():
            self._store(vertex, int(text), line)
        elif _EITHER.fullmatch(text := text.strip().replace("\u2212", "-")):
            self._open.append((vertex, text, line))
        else:
            if len(text) > _LONGEST:
                raise self._source.error(f"the weight {quote(text)} is too long", line)
            try:
                value, mark = _read(text)
            except InputError as error:
                # `exact` would quote the text with its decimal comma replaced.
                no_number = f"the weight {quote(text)} is not a finite number"
                message = str(error) if NUMBER.fullmatch(text) else no_number
                raise self._source.error(message, line) from None
            self._marks.update(mark)
            self._store(vertex, value, line)

    def _store(self, vertex: int, value: Exact, line: int | None) -> None:
        if self._values[vertex] not in (None, value):
            raise self._source.error("this vertex has another weight on another line", line)
        self._values[vertex] = value

    def finish(self) -> list[Exact | None]:
        """Each vertex's weight; None where the file gives none."""
        for vertex, text, line in self._open:
            if (value := _settled(text, self._marks, self._semicolons)) is None:
                whole, fraction = text[:-4] + text[-3:], text.replace(",", ".")
                raise self._source.error(
                    f"the weight {quote(text)} is ambiguous: write {whole} or {fraction}0", line
                )
            self._store(vertex, value, line)
        self._open.clear()
        return self._values

    def or_ones(self, lack: str) -> list[Exact] | None:
        """The weights, with 1 and a notice for those that `lack` one. None if all do."""
        values = self.finish()
        missing = values.count(None)
        if missing == len(values):
            return None
        if missing:
            self._source.note(f"weight 1 for {missing:,} of {len(values):,} vertices, with {lack}")
        return [1 if value is None else value for value in values]


def read_numbers(texts: Sequence[str], semicolons: bool) -> list[Exact | None]:
    """A column, read as `Weights` would. None for a text that is no number or is ambiguous."""
    texts = [text.strip().replace("\u2212", "-") for text in texts]
    values: dict[str, Exact | None] = {}
    marks, open_texts = set[str](), set(filter(_EITHER.fullmatch, texts))
    for text in set(texts) - open_texts:
        with contextlib.suppress(InputError):
            if len(text) <= _LONGEST:
                values[text], mark = _read(text)
                marks.update(mark)
    values |= {text: _settled(text, marks, semicolons) for text in open_texts}
    return list(map(values.get, texts))


def _settled(text: str, marks: set[str], semicolons: bool) -> Exact | None:
    """A number such as 1,234, given the decimal marks of the others. None if that is not enough."""
    mark = text[-4]
    # Spreadsheets that separate by semicolons write a thousand as 1.000.
    if marks == {mark} or (not marks and mark == "." and not semicolons):
        return _read(text.replace(",", "."))[0]
    # A lone 1.234 among decimal commas is as likely a slip as a thousand.
    return int(text.replace(mark, "")) if marks == {"."} else None


@functools.lru_cache(maxsize=4096)
def _read(text: str) -> tuple[Exact, str]:
    """The value, and the decimal mark that the text proves the file to use, if any."""
    if grouped := _GROUPED.fullmatch(text):
        whole, thousands, mark, decimals = grouped.groups("")
        if not _EITHER.fullmatch(text):
            value = exact(f"{whole.replace(thousands, '')}.{decimals}")
            return value, mark or _OTHER.get(thousands, "")
    if text.count(",") == 1 and "." not in text:
        return exact(text.replace(",", ".")), ","
    return exact(text), "." if "." in text else ""
