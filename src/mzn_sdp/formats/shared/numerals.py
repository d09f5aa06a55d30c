"""Numbers as people write them, with decimal points or commas and marks between thousands."""

import contextlib
import functools
import re
import sys
from collections.abc import Iterable, Sequence

from ...errors import InputError
from ...graph.weights import OUT_OF_RANGE, Exact, exact
from .source import Source, quote

NUMBER = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\xa0\u202f]*([eE][-+]?\d+)?")

_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"([-+]?[1-9][0-9]{0,2}([., '\xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?"
)
_OTHER = {".": ",", ",": "."}
_LONGEST = 1000
_ENTRIES = {"": 0.0, "false": 0.0, "true": 1.0, "x": 1.0}


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 40


def all_numbers(words: Iterable[str]) -> bool:
    return all(map(NUMBER.fullmatch, words))


def any_number(words: Sequence[str]) -> bool:
    """Whether there is a number among the first hundred."""
    return any(map(NUMBER.fullmatch, words[:100]))


@functools.lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """About the value of a matrix's cell, and 0 only if it is exactly 0. None if it has none."""
    if not NUMBER.fullmatch(cell):
        return _ENTRIES.get(cell.lower())
    if not re.search("[1-9]", cell.lower().partition("e")[0]):
        return 0.0
    try:
        return float(cell.replace(",", ".")) or sys.float_info.min
    except ValueError:  # marks between thousands
        return sys.float_info.max


class Weights:
    """Collects a file's weights. Whether 1,234 is a fraction follows from the other weights."""

    def __init__(self, source: Source, n: int, *, semicolons: bool = False) -> None:
        self._source, self._semicolons = source, semicolons
        self.values: list[Exact | None] = [None] * n
        #: The vertex, text and line of each weight that is more than a plain integer.
        self._open: list[tuple[int, str, int | None]] = []

    def add_vertex(self) -> int:
        self.values.append(None)
        return len(self.values) - 1

    def put(self, vertex: int, text: str, line: int | None) -> None:
        if len(text) < 19 and text.isascii() and text.isdigit():
            self._store(vertex, int(text), line)
        else:
            self._open.append((vertex, text, line))

    def _store(self, vertex: int, value: Exact, line: int | None) -> None:
        if self.values[vertex] not in (None, value):
            raise self._source.error("this vertex has another weight on another line", line)
        self.values[vertex] = value

    def finish(self) -> list[Exact | None]:
        """Each vertex's weight; None where the file gives none."""
        numbers = read_numbers([text for _, text, _ in self._open], self._semicolons)
        for (vertex, text, line), value in zip(self._open, numbers, strict=True):
            if value is None:
                raise self._source.error(_fault(text.strip().replace("\u2212", "-")), line)
            self._store(vertex, value, line)
        return self.values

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
    """Read the numbers of one column. None for a text that is no number or is ambiguous."""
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


def _fault(text: str) -> str:
    """Why a text is no weight."""
    name = f"the weight {quote(text)}"
    if _EITHER.fullmatch(text):
        return f"{name} is ambiguous: write {text[:-4]}{text[-3:]} or {text.replace(',', '.')}0"
    is_plain = re.fullmatch(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?", text[:_LONGEST])
    return OUT_OF_RANGE if is_plain else f"{name} is not a finite number"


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
