"""What the formats with vertices 1..n and a header share: vertex numbers and the edge count."""

from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...errors import InputError
from ...graph.arrays import Ints
from ...graph.graph import check_size
from . import integers
from .messages import counted, quote
from .source import Source, lines_of

#: Fewer edges than this in both directions may be mere repeats.
_CLEARLY_BOTH_WAYS = 10
_GLANCE = 4000


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 40


def data_lines(source: Source, start: int = 0) -> Iterator[tuple[int, list[str]]]:
    """The first words of each line that is neither blank nor a comment."""
    for first, block in source.blocks(start):
        if not block.isspace():
            for line, text in lines_of(first, block):
                if (words := text[:_GLANCE].split()) and words[0][0] not in "%#":
                    yield line, words


def header_line(source: Source, example: str) -> tuple[int, list[str]]:
    """The first line of data, which must hold counts. One title may come before it."""
    lines = data_lines(source)
    line, words = next(lines, (0, []))
    if words and words[0][0].isalpha():
        source.note(f"skipped line {line} as a title: {quote(' '.join(words[:20]))}")
        line, words = next(lines, (0, []))
    if not words or len(words) > 4 or not all(map(is_count, words)):
        raise bad_header(source, example, words, line)
    return line, words


def bad_header(source: Source, example: str, words: list[str], line: int) -> InputError:
    found = quote(" ".join(words[:20])) if words else "nothing"
    return source.error(
        f"expected {example}, found {found}; --format names another format", line or None
    )


def check_header(source: Source, vertices: int, edges: int, line: int) -> None:
    try:
        check_size(vertices, edges)
    except InputError as error:
        raise source.error(str(error), line) from None


def vertex(source: Source, word: str, n: int, line: int) -> int:
    """The index of the vertex that `word` numbers."""
    if not is_count(word.removeprefix("-")):
        raise source.error(f"expected a vertex number, found {quote(word)}", line)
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


def read_pairs(source: Source, after: int, n: int, widths: range) -> tuple[Ints, int]:
    """The edges on the lines below line `after`, and how many have a zero beside them."""
    edges, zeros = Edges(source, n), 0
    for first, block in source.blocks(source.offset_of(after + 1)):
        rows = integers.table(block)
        if rows is not None and rows.shape[1] in widths and edges.add_rows(rows):
            zeros += int((~rows[:, 2:].any(axis=1)).sum()) if rows.shape[1] > 2 else 0
            continue
        for line, text in lines_of(first, block):
            words = text.split()
            if words and words[0].lower().lstrip("%") == "matrixmarket":
                raise several_graphs(source, line)
            if not words or words[0][0] in "%#":
                continue
            if len(words) not in widths:
                raise source.error(f"expected two vertex numbers, found {quote(text)}", line)
            edges.add(words[0], words[1], line)
            if len(words) > 2:
                mantissas = (word.lower().partition("e")[0] for word in words[2:])
                zeros += set(chain(*mantissas)) <= set("+-0.,")
    return edges.pairs(), zeros


def several_graphs(source: Source, line: int | None) -> InputError:
    return source.error("the file holds several graphs: put each in a file of its own", line)


def ends_early(source: Source, promised: int, found: int, detail: str = "") -> InputError:
    return source.error(
        f"the file ends early: its header promises {counted(promised, 'edge')} and it has "
        f"{found:,}{detail}; fetch it again, or correct the header"
    )


def check_exact_count(source: Source, promised: int, found: int) -> None:
    if found < promised:
        raise ends_early(source, promised, found)
    if found > promised:
        raise source.error(
            f"its header promises {counted(promised, 'edge')} and it has {found:,}: correct the "
            "header, or name another format with --format"
        )


def check_count(source: Source, promised: int, pairs: Ints, n: int) -> None:
    """Refuse a file that was cut short. Header and list may each count both directions."""
    listed = len(pairs)
    if listed == 2 * promised > 0 and _distinct(pairs, n) <= promised:
        return
    if listed == promised:
        if _stops_half_way(pairs, n):
            detail = ", as it lists each in both directions and stops half-way"
            raise ends_early(source, promised, _distinct(pairs, n), detail)
        return
    distinct = _distinct(pairs, n)
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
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


def arc_keys(tails: Ints, heads: Ints, n: int) -> Ints:
    """A number for each arc, in ascending order."""
    keys = tails.astype(np.int64)
    keys *= n
    keys += heads
    keys.sort()
    return keys


def _distinct(pairs: Ints, n: int) -> int:
    u, v = pairs.T
    keys = arc_keys(np.minimum(u, v), np.maximum(u, v), n)
    return min(len(keys), 1) + int(np.count_nonzero(keys[1:] != keys[:-1]))


def _stops_half_way(pairs: Ints, n: int) -> bool:
    """Whether these are the neighbours of the first vertices in turn, and not yet of the rest."""
    u, v = pairs.T
    if not len(u) or (u[1:] < u[:-1]).any() or not (v > u[-1]).any():
        return False
    inner = pairs[(u < u[-1]) & (v < u[-1]) & (u != v)]
    return len(inner) >= 2 * _CLEARLY_BOTH_WAYS and np.array_equal(
        arc_keys(inner[:, 0], inner[:, 1], n), arc_keys(inner[:, 1], inner[:, 0], n)
    )
