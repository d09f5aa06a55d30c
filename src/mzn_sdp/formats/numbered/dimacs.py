"""DIMACS text, and PACE, which is DIMACS without the `e` before each edge."""

import re

from ...graph.arrays import Ints
from ..shared import integers
from ..shared.messages import quote
from ..shared.numbering import Edges, check_count, check_header, is_count, several_graphs, vertex
from ..shared.parsed import Parsed
from ..shared.source import Source, lines_of
from ..shared.weight_text import Weights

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


def read(source: Source) -> Parsed:
    n, promised, pairs, weights = read_lines(source)
    check_count(source, promised, pairs, n)
    return Parsed(range(1, n + 1), pairs, weights.or_ones("no n line"))


def read_lines(source: Source) -> tuple[int, int, Ints, Weights]:
    """The header's two counts, the edges and the weights."""
    body = _Body(source)
    for first, block in source.blocks():
        if not block.isspace() and not body.take_edges(block):
            for line, text in lines_of(first, block):
                if words := text.split():
                    body.take(words, text, line)
    return body.n, body.promised, body.edges.pairs(), body.weights


def _problem_line(source: Source) -> tuple[int, str]:
    first_try = None
    for first, block in source.blocks():
        if b"p" in block or b"P" in block:
            if match := _PROBLEM.search(block):
                text = block[match.start() : block.index(b"\n", match.start())]
                return first + block.count(b"\n", 0, match.start()), text.decode(errors="replace")
            if not first_try and (match := re.search(rb"(?im)^[ \t]*+p\b.*", block)):
                first_try = match[0], first + block.count(b"\n", 0, match.start())
    if first_try:
        raise _bad_problem_line(source, *first_try)
    raise source.error(
        "it has no line 'p edge VERTICES EDGES': add one, or name another format with --format"
    )


def _bad_problem_line(source: Source, text: str | bytes, line: int) -> Exception:
    return source.error(f"expected 'p edge VERTICES EDGES', found {quote(text)}", line)


class _Body:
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
            raise _bad_problem_line(source, text, self.header)
        self.n, self.promised = int(words[2]), int(words[3])
        check_header(source, self.n, self.promised, self.header)
        self.edges = Edges(source, self.n)
        self.weights = Weights(source, self.n, semicolons=separator == ";")
        #: What stands before each edge: "e", "a" or nothing. The first edge decides.
        self.prefix: str | None = None
        self.geometric = False

    def take_edges(self, block: bytes) -> bool:
        """Take a block at once if it holds nothing but well-formed edges."""
        if self.prefix is None:
            return False
        if self.prefix:
            start = b"\n" + self.prefix.encode() + b" "
            block = b"\n" + block.lower().replace(b"\t", b" ")
            lines = block.count(b"\n") - 1
            if block.count(start) != lines:
                return False
            rows = integers.table(block.replace(start, b"\n"))
            return rows is not None and len(rows) == lines and self.edges.add_rows(rows)
        rows = integers.table(block)
        return rows is not None and rows.shape[1] == 2 and self.edges.add_rows(rows)

    def take(self, words: list[str], text: str, line: int) -> None:
        kind, error = words[0].lower(), self.source.error
        if line <= self.header and (line == self.header or _is_title(words)):
            return
        if kind in ("e", "a") and self.prefix in (kind, None):
            if len(words) < 3:
                raise error(f"expected '{kind} VERTEX VERTEX', found {quote(text)}", line)
            self.prefix = kind
            self.edges.add(words[1], words[2], line)
        elif kind[0].isdigit() and not self.prefix:
            if len(words) != 2:
                raise error(f"expected two vertex numbers, found {quote(text)}", line)
            self.prefix = ""
            self.edges.add(words[0], words[1], line)
        elif kind == "n" or (kind == "v" and not self.geometric):
            if len(words) != 3:
                raise error(f"expected '{kind} VERTEX WEIGHT', found {quote(text)}", line)
            self.weights.put(vertex(self.source, words[1], self.n, line), words[2], line)
        elif kind == "d":
            self.geometric = True  # `v` lines are now coordinates, not weights
        elif kind == "p":
            raise several_graphs(self.source, line)
        elif kind[0] not in "c%#" and kind not in ("v", "x"):
            raise error(f"expected an edge, a weight or a comment, found {quote(text)}", line)


def _is_title(words: list[str]) -> bool:
    """Above the problem line, free text is harmless. Edges and weights still count there."""
    if words[0].lower() in ("e", "a", "n"):
        return len(words) < 2 or not is_count(words[1])
    return not all(map(is_count, words))
