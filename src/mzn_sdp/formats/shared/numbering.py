"""What the formats with vertices 1..n and a header share: vertex numbers and the edge count."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...graph.arrays import Ints
from ...graph.graph import arc_keys, edge_keys
from ...text import counted
from .numerals import is_count
from .source import Source, quote

#: Fewer edges than this in both directions may be mere repeats.
_CLEARLY_BOTH_WAYS = 10
_GLANCE = 4000
_MOST_DIGITS = 18  # more may not fit into 64 bits


def integer_lines(block: bytes, *, canonical: bool = False) -> tuple[Ints, Ints] | None:
    """The fast path: all numbers of a block, and how many each line has, read by NumPy.

    It declines anything but whole numbers, and with `canonical` also leading zeros. The readers
    then take the block line by line, and word the errors.
    """
    if block.translate(None, b"0123456789 \t\n"):
        return None
    codes = np.frombuffer(block, np.uint8)
    changes = np.flatnonzero(np.diff(codes >= ord("0"), prepend=False))
    starts = changes[::2]
    digits = changes[1::2] - starts
    if digits.max(initial=0) > _MOST_DIGITS:
        return None
    if canonical and ((codes[starts] == ord("0")) & (digits > 1)).any():
        return None
    counts = np.diff(np.searchsorted(starts, np.flatnonzero(codes == ord("\n"))), prepend=0)
    values = np.fromstring(block, np.int64, sep=" ") if len(starts) else np.empty(0, np.int64)
    return values, counts


def integer_table(block: bytes, *, canonical: bool = False) -> Ints | None:
    """A row for each line that is not blank, if there are some and all are equally long."""
    if (found := integer_lines(block, canonical=canonical)) is None:
        return None
    values, counts = found
    width = int(counts.max())
    if not width or len(values) != width * np.count_nonzero(counts):
        return None
    return values.reshape(-1, width)


def data_lines(source: Source, start: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The first words of each line that is neither blank nor a comment."""
    for line, text in source.lines(start, lambda _, block: block.isspace()):
        if (words := text[:_GLANCE].split()) and words[0][0] not in "%#":
            yield line, words


def header(
    source: Source, form: str, pattern: str, *, split: bool = False
) -> tuple[int, list[int]]:
    """The line and the counts that open the data, which must match a pattern.

    One title may stand above them. With `split`, a lone count goes on in the next line.
    """
    lines = data_lines(source)
    line, words = next(lines, (0, []))
    if words and words[0][0].isalpha():
        source.note(f"skipped line {line} as a title: {quote(' '.join(words[:20]))}")
        line, words = next(lines, (0, []))
    if split and len(words) == 1 and is_count(words[0]):
        line, more = next(lines, (line, []))
        words += more
    if not (all(map(is_count, words)) and re.fullmatch(pattern, " ".join(words))):
        found = quote(" ".join(words[:20])) if words else "nothing"
        raise source.error(f"expected {form}, found {found}; --format names another format", line)
    return line, [*map(int, words)]


def vertex(source: Source, word: str, n: int, line: int) -> int:
    """The index of the vertex that `word` numbers."""
    if not is_count(word.removeprefix("-")):
        raise source.expected("a vertex number", word, line)
    if not 0 < (number := int(word)) <= n:
        advice = "; this format numbers the vertices from 1" if number == 0 else ""
        raise source.error(f"vertex {number} is outside the header's range 1..{n}{advice}", line)
    return number - 1


class Edges:
    """The edges that a file lists, as vertex indices."""

    def __init__(self, source: Source, n: int) -> None:
        self.source, self.n = source, n
        self._ends = array("i")

    def add(self, u: str, v: str, line: int) -> None:
        self._ends.append(vertex(self.source, u, self.n, line))
        self._ends.append(vertex(self.source, v, self.n, line))

    def add_rows(self, rows: Ints) -> bool:
        """Add the first two columns, unless they hold something that is no vertex."""
        ends = rows[:, :2]
        if ends.shape[1] < 2 or ends.min() < 1 or ends.max() > self.n:
            return False
        self._ends.frombytes((ends - 1).astype(np.intc).tobytes())
        return True

    def pairs(self) -> Ints:
        return np.frombuffer(self._ends, np.intc).reshape(-1, 2)


def ends_early(source: Source, promised: int, found: int, detail: str = "") -> InputError:
    return source.error(
        f"the file ends early: its header promises {counted(promised, 'edge')} and it has "
        f"{found:,}{detail}; fetch it again, or correct the header"
    )


def check_count(source: Source, promised: int, pairs: Ints, n: int) -> None:
    """Refuse a file that was cut short. Header and list may each count both directions."""
    listed = len(pairs)
    if listed == promised and not _stops_half_way(pairs, n):
        return
    distinct, loops = len(edge_keys(pairs, n)), int((pairs[:, 0] == pairs[:, 1]).sum())
    if listed == 2 * promised and distinct <= promised:
        return
    if listed == promised:
        detail = ", as it lists each in both directions and stops half-way"
        raise ends_early(source, promised, distinct, detail)
    if listed < promised:
        # A list with repeats is one of both directions itself, and so lacks its second half.
        if distinct < listed or promised not in (2 * listed, 2 * listed - loops):
            raise ends_early(source, promised, listed)
        source.note(
            f"the header promises {promised:,} edges and the file has {listed:,}: taken as a "
            "header that counts both directions"
        )
    elif distinct < promised:
        raise ends_early(source, promised, distinct, f" distinct ones on {listed:,} lines")
    elif distinct - loops > promised:
        source.note(f"the header promises {counted(promised, 'edge')}; read all {distinct:,}")


def _stops_half_way(pairs: Ints, n: int) -> bool:
    """Whether these are the neighbours of the first vertices in turn, and not yet of the rest."""
    u, v = pairs.T
    if not len(u) or (u[1:] < u[:-1]).any() or not (v > u[-1]).any():
        return False
    inner = pairs[(u < u[-1]) & (v < u[-1]) & (u != v)]
    return len(inner) >= 2 * _CLEARLY_BOTH_WAYS and np.array_equal(
        arc_keys(inner[:, 0], inner[:, 1], n), arc_keys(inner[:, 1], inner[:, 0], n)
    )
