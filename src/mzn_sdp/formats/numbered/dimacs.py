"""DIMACS as text and in binary, and PACE, which is DIMACS without the `e` before each edge."""

import re

import numpy as np

from ...graph.arrays import Ints
from ...text import counted
from ..shared.numbering import Edges, check_count, integer_table, vertex
from ..shared.numerals import Weights, is_count
from ..shared.parsed import Parsed
from ..shared.source import Source

#: The first line of a binary file has the length of its text preamble.
_LENGTH = re.compile(rb" *([0-9]{1,9}) *\r?\n")
_FORM = "'p edge VERTICES EDGES'"
_DIMACS = ("edge", "edges", "col", "band", "clq", "clique", "graph", "mis", "sp")
_PACE = ("td", "tw", "vc", "cep", "ds")
_NO_GRAPHS = ("cnf", "wcnf", "hs", "max", "min", "asn")
_GAP = rb"(?:[ \t;,]|\xc2\xa0)++"
_PROBLEM = re.compile(
    rb"^[ \t]*+p%b([a-z]++)%b[0-9]++%b[0-9]++" % (_GAP, _GAP, _GAP), re.MULTILINE | re.IGNORECASE
)
#: A faulty problem line, or one of an unknown kind above numbered edges or weights.
_UNUSUAL = re.compile(
    rb"^p +(?:(?:edges?|col|td) +-?[0-9]|[a-z]+ +[0-9]+ +[0-9]+ *\n(?:[en] +)?[0-9]+ +[0-9]+ *$)",
    re.MULTILINE,
)


def recognise(head: bytes) -> str | None:
    """The format that a problem line in `head` announces."""
    if match := _PROBLEM.search(head):
        kind = match[1].decode().lower()
        if kind in _PACE:
            return "pace"
        if kind in _DIMACS + _NO_GRAPHS:
            return "dimacs"
    return "dimacs" if _UNUSUAL.search(head, 0, 2**16) else None


def is_binary(data: bytes) -> bool:
    length = _LENGTH.match(data, 0, 40)
    return bool(length and recognise(data[length.end() : 2**20][: int(length[1])]))


def read(source: Source) -> Parsed:
    text = _Text(source)
    return text.parsed(text.edges.pairs())


def read_binary(source: Source) -> Parsed:
    """Read the length of a text preamble, the preamble, and a triangle of bits."""
    length = _LENGTH.match(source.data, 0, 40)
    if not length:
        raise source.error("expected the length of a binary DIMACS preamble: see --format", 1)
    start = length.end() + int(length[1])
    preamble = Source(source.name, b"\n" + source.data[length.end() : start], notes=source.notes)
    preamble.make_text()
    text = _Text(preamble)
    # Row i has a bit for each vertex 0..i, the highest bit first, and is padded to whole bytes.
    full, rest = divmod(text.n, 8)
    size = (4 * full + rest) * (full + 1)
    bitmap = np.frombuffer(source.data, np.uint8)[start:]
    if len(bitmap) < size or source.data[start + size :].strip() or len(text.edges.pairs()):
        raise source.error(
            f"the file {'ends early' if len(bitmap) < size else 'is damaged'}: "
            f"{counted(text.n, 'vertex')} take {counted(size, 'byte')} of bits and it has "
            f"{len(bitmap):,}; fetch it again, in binary mode"
        )
    source.check_size(text.n, int(np.bitwise_count(bitmap[:size]).sum(dtype=np.int64)))
    sizes = np.arange(text.n) // 8 + 1
    rows = enumerate((sizes.cumsum() - sizes).tolist())
    lower = [np.unpackbits(bitmap[at:], count=i + 1).view(bool).nonzero()[0] for i, at in rows]
    higher = np.repeat(np.arange(text.n, dtype=np.int32), [*map(len, lower)])
    ends = np.concatenate(lower, dtype=np.int32) if lower else higher
    return text.parsed(np.column_stack((ends, higher)))


def _problem_line(source: Source) -> tuple[int, str]:
    """The number and the text of the problem line."""
    if match := _PROBLEM.search(source.data):
        text = source.data[match.start() : source.data.index(b"\n", match.start())]
        return source.line_at(match.start()), text.decode(errors="replace")
    if match := re.search(rb"(?im)^[ \t]*+p\b.*", source.data):
        raise source.expected(_FORM, match[0], source.line_at(match.start()))
    raise source.error(f"it has no line {_FORM}: add one, or name another format with --format")


class _Text:
    """Reads the problem line's counts, the edges and the weights."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.header, text = _problem_line(source)
        separator = next((mark for mark in ";," if mark in text), None)
        if separator:  # saved by a spreadsheet
            source.data = source.data.replace(separator.encode(), b" ")
        words = text.replace(separator or " ", " ").lower().split()
        if words[1] in _NO_GRAPHS:
            raise source.error(f"'p {words[1]}' announces no plain graph", self.header)
        if len(words) != 4 or not is_count(words[2]) or not is_count(words[3]):
            raise source.expected(_FORM, text, self.header)
        self.n, self.promised = int(words[2]), int(words[3])
        source.check_size(self.n, self.promised, self.header)
        self.edges = Edges(source, self.n)
        self.weights = Weights(source, self.n, semicolons=separator == ";")
        #: What stands before each edge: "e", "a" or nothing. The first edge decides.
        self.prefix: str | None = None
        self.geometric = False
        for line, text in source.lines(1, self.take_block):
            if words := text.split():
                self.take(words, text, line)

    def parsed(self, pairs: Ints) -> Parsed:
        check_count(self.source, self.promised, pairs, self.n)
        return Parsed(range(1, self.n + 1), pairs, self.weights.or_ones("no n line"))

    def take_block(self, _: int, block: bytes) -> bool:
        """Take a block at once if it holds nothing but well-formed edges, or nothing."""
        if self.prefix is None or block.isspace():
            return block.isspace()
        if not self.prefix:
            rows = integer_table(block)
            return rows is not None and rows.shape[1] == 2 and self.edges.add_rows(rows)
        start, lines = b"\n%b " % self.prefix.encode(), block.count(b"\n")
        block = b"\n" + block.lower().replace(b"\t", b" ")
        rows = integer_table(block.replace(start, b"\n")) if block.count(start) == lines else None
        return rows is not None and len(rows) == lines and self.edges.add_rows(rows)

    def take(self, words: list[str], text: str, line: int) -> None:
        kind, expected = words[0].lower(), self.source.expected
        if line <= self.header and (line == self.header or _is_title(words)):
            return
        if kind in ("e", "a") and self.prefix in (kind, None):
            if len(words) < 3:
                raise expected(f"'{kind} VERTEX VERTEX'", text, line)
            self.prefix = kind
            self.edges.add(words[1], words[2], line)
        elif kind[0].isdigit() and not self.prefix:
            if len(words) != 2:
                raise expected("two vertex numbers", text, line)
            self.prefix = ""
            self.edges.add(words[0], words[1], line)
        elif kind == "n" or (kind == "v" and not self.geometric):
            if len(words) != 3:
                raise expected(f"'{kind} VERTEX WEIGHT'", text, line)
            self.weights.put(vertex(self.source, words[1], self.n, line), words[2], line)
        elif kind == "d":
            self.geometric = True  # `v` lines are now coordinates, not weights
        elif kind == "p":
            raise self.source.several_graphs(line)
        elif kind[0] not in "c%#" and kind not in ("v", "x"):
            raise expected("an edge, a weight or a comment", text, line)


def _is_title(words: list[str]) -> bool:
    """Above the problem line, free text is harmless. Edges and weights still count there."""
    if words[0].lower() in ("e", "a", "n"):
        return len(words) < 2 or not is_count(words[1])
    return not all(map(is_count, words))
