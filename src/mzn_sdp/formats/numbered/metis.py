"""METIS and KaMIS: a header, then a line for each vertex with its weight and neighbours."""

import re
from array import array
from typing import Any

import numpy as np

from ...graph import limits
from ...graph.arrays import Ints
from ...graph.graph import arc_keys
from ...text import counted
from ..shared.numbering import ends_early, header, integer_lines, vertex
from ..shared.numerals import Weights, all_numbers
from ..shared.parsed import Parsed
from ..shared.source import Source, quote

HEADER = r"\S+ \S+( 0*[01]{1,3}( \S+)?)?"
_FORM = "METIS's 'VERTICES EDGES [FORMAT]'"
_BLANK = -1


def read(source: Source, *, strict: bool = False) -> Parsed:
    """Read the lists. With `strict`, the lines and counts must leave no doubt that it is METIS."""
    rows = _Rows(source)
    for line, text in source.lines(rows.header + 1, rows.take_block):
        rows.take(text, line)
    n, degrees, heads = rows.n, np.asarray(rows.degrees), np.asarray(rows.heads)
    filled = np.flatnonzero(degrees != _BLANK).astype(np.int32)
    for owners in _readings(rows, filled):
        tails = np.repeat(owners, degrees[filled])
        if np.array_equal(arc_keys(tails, heads, n), arc_keys(heads, tails, n)):
            _check_count(rows, tails, heads, strict)
            keep = tails <= heads
            break
    else:
        owners, tails = filled, np.repeat(filled, degrees[filled])
        _check_one_way(rows, filled, tails, heads, strict)
        keep = np.ones(len(heads), bool)
    weights: list[Any] | None = None
    if rows.weighted:
        if len(filled) < n and len(degrees) < n:
            found = f"{counted(n, 'vertex')} and it has weights for {len(filled):,}"
            raise source.error(f"the file ends early: its header promises {found}")
        weights = [1] * n
        for owner, weight in zip(owners.tolist(), rows.weights.finish(), strict=True):
            weights[owner] = weight
        if blank := n - len(filled):
            source.note(f"weight 1 for {blank:,} of {n:,} vertices, with a blank line")
    return Parsed(range(1, n + 1), np.column_stack((tails[keep], heads[keep])), weights)


class _Rows:
    """The lines below the header, without the comments."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.header, counts = header(source, _FORM, HEADER)
        self.n, self.promised, code, per_vertex = [*counts, 0, 0][:4]
        source.check_size(self.n, self.promised, self.header)
        if per_vertex > 1:
            raise source.error(f"each vertex has {per_vertex} weights: keep one", self.header)
        self.weighted = bool(code // 10 % 10)
        #: How many numbers open a line (size, weight), and how many each neighbour takes.
        self.lead, self.step = code // 100 + self.weighted, 1 + code % 10
        self.degrees, self.lines, self.heads = array("i"), array("i"), array("i")
        self.weights = Weights(source, 0)
        self.filled = 0  # lines that are not blank

    def take_block(self, first: int, block: bytes) -> bool:
        """Take a block at once if it holds nothing but well-formed lines of whole numbers."""
        self.source.check_limit(len(self.heads) // 2, limits.MAX_EDGES, "edges")
        if (found := integer_lines(block)) is None:
            return False
        values, counts = found
        filled = counts > 0
        if self.filled + filled.sum() > self.n:
            return False
        degrees, odd = np.divmod(counts - self.lead, self.step)
        starts = counts.cumsum() - counts
        place = np.arange(len(values)) - np.repeat(starts + self.lead, counts)
        heads = values[(place >= 0) & (place % self.step == 0)] - 1
        if (filled & ((degrees < 0) | (odd > 0))).any() or ((heads < 0) | (heads >= self.n)).any():
            return False
        self.filled += int(filled.sum())
        if self.weighted:
            self.weights.values += values[starts[filled] + self.lead - 1].tolist()
        self.degrees.frombytes(np.where(filled, degrees, _BLANK).astype(np.intc).tobytes())
        self.lines.frombytes(np.arange(first, first + len(counts), dtype=np.intc).tobytes())
        self.heads.frombytes(heads.astype(np.intc).tobytes())
        return True

    def take(self, text: str, line: int) -> None:
        words = text.split()
        if words and words[0][0] in "%#":
            return
        self.lines.append(line)
        if not words:
            self.degrees.append(_BLANK)
            return
        if self.filled == self.n:
            second = re.fullmatch(HEADER, " ".join(words)) and len(self.heads) == 2 * self.promised
            raise self.source.several_graphs(line) if second else self.surplus(line)
        self.filled += 1
        degree, odd = divmod(len(words) - self.lead, self.step)
        unused = words[: self.lead - self.weighted]
        unused += words[self.lead + 1 :: 2] if self.step == 2 else []
        if degree < 0 or odd or not all_numbers(unused):
            message = f"the numbers in {quote(text)} do not fit the header's format code"
            raise self.source.error(message, line)
        if self.weighted:
            self.weights.put(self.weights.add_vertex(), words[self.lead - 1], line)
        self.degrees.append(degree)
        for word in words[self.lead :: self.step]:
            self.heads.append(vertex(self.source, word, self.n, line))

    def surplus(self, line: int) -> Exception:
        return self.source.error(
            f"there are more lines than the header's {counted(self.n, 'vertex')}: correct the "
            "header, or put several graphs in a file each",
            line,
        )


def _readings(rows: _Rows, filled: Ints) -> list[Ints]:
    """The vertices that the lines with text may belong to. Symmetry then tells which is right."""
    if len(filled) == rows.n:
        return [np.arange(rows.n, dtype=np.int32)]
    readings = [filled] if filled.max(initial=0) < rows.n else []
    heads = np.asarray(rows.heads)
    if not rows.lead and len(heads) == 2 * rows.promised:
        # Blank lines may have been added or lost. Those with text belong to the vertices that
        # have neighbours, which are the vertices that are named as neighbours.
        named = np.zeros(rows.n, bool)
        named[heads] = True
        owners = np.flatnonzero(named).astype(np.int32)
        degrees = np.asarray(rows.degrees)[filled]
        if len(owners) == len(filled) and (np.repeat(owners, degrees) != heads).all():
            readings.append(owners)
    return readings


def _check_count(rows: _Rows, tails: Ints, heads: Ints, strict: bool) -> None:
    edges, loops = int((tails < heads).sum()), int((tails == heads).sum())
    promised, whole = rows.promised, len(rows.degrees) >= rows.n
    if strict and not whole and not edges:
        raise rows.source.error(f"it has no lines for its {counted(rows.n, 'vertex')}")
    if edges <= promised <= edges + loops:
        return
    if whole and promised in (2 * edges, 2 * edges + loops):
        return  # the header counts both directions
    if promised > edges:
        raise ends_early(rows.source, promised, edges)
    message = f"the header promises {counted(promised, 'edge')} and the file has {edges:,}"
    if strict:
        raise rows.source.error(message)
    rows.source.note(message)


def _check_one_way(rows: _Rows, filled: Ints, tails: Ints, heads: Ints, strict: bool) -> None:
    """Accept lists that are not symmetric only as a whole directed graph."""
    n, source, lines = rows.n, rows.source, len(rows.degrees)
    if len(heads) == rows.promised and lines == n and not strict:
        source.note("some edges are listed at one end only: read as undirected")
        return
    if len(heads) < 2 * rows.promised and len(filled) < n:
        detail = f", on lines for {len(filled):,} of {counted(n, 'vertex')}"
        raise ends_early(source, rows.promised, len(heads) // 2, detail)
    if filled[-1] >= n:
        raise rows.surplus(rows.lines[filled[filled >= n][0]])
    forward, backward = arc_keys(tails, heads, n), arc_keys(heads, tails, n)
    at = int(np.argmax(forward != backward))
    u, v = divmod(int(min(forward[at], backward[at])), n)
    u, v = (u, v) if forward[at] < backward[at] else (v, u)
    raise source.error(
        f"vertex {u + 1} lists {v + 1} more often than {v + 1} lists {u + 1}, and the header's "
        f"{counted(rows.promised, 'edge')} stand against {counted(len(heads), 'entry')}: list "
        "each edge at both ends, and check the header's format code",
        rows.lines[u],
    )
