"""Matrix Market's coordinate format and CSDP's graphs: exact counts, then an edge on each line."""

import re

from ...text import counted
from ..shared import numbering
from ..shared.parsed import Parsed
from ..shared.source import Source

BANNER = re.compile(rb"^[ \t]*+%++[ \t]*+MatrixMarket\b(.*)", re.MULTILINE | re.IGNORECASE)
#: A word whose part before any exponent is more than signs and zeros.
_NOT_ZERO = re.compile(r" [-+0.,]*+[^ eE]")
_SIZES = "Matrix Market's 'ROWS COLUMNS ENTRIES'"
_COUNTS = "CSDP's number of vertices, then its number of edges"


def read_matrix_market(source: Source) -> Parsed:
    """Read a square matrix, in which each stored entry is an edge."""
    banner = BANNER.search(source.data, 0, 2**16)
    if banner and b"array" in banner[1].lower().split():
        message = "this is a dense Matrix Market array: save the matrix in coordinate form"
        raise source.error(message, source.line_at(banner.start()))
    line, (n, columns, promised) = numbering.header(source, _SIZES, r"\d+ \d+ \d+")
    if n != columns:
        raise source.error(f"a graph needs a square matrix, and this is {n} by {columns}", line)
    return _read_edges(source, line, n, promised, widest=4)


def read_csdp(source: Source) -> Parsed:
    """Read the input of CSDP's `theta`. Its two counts may stand on one line or on two."""
    line, (n, promised) = numbering.header(source, _COUNTS, r"\d+ \d+", split=True)
    return _read_edges(source, line, n, promised, widest=2)


def _read_edges(source: Source, header: int, n: int, promised: int, widest: int) -> Parsed:
    """Read the lines below the header, which have at most `widest` numbers each."""
    source.check_size(n, promised, header)
    edges, zeros = numbering.Edges(source, n), 0

    def take_block(_: int, block: bytes) -> bool:
        nonlocal zeros
        rows = numbering.integer_table(block)
        if rows is None or rows.shape[1] > widest or not edges.add_rows(rows):
            return False
        zeros += int((~rows[:, 2:].any(axis=1)).sum()) if rows.shape[1] > 2 else 0
        return True

    for line, text in source.lines(header + 1, take_block):
        words = text.split()
        if words and words[0].lower().lstrip("%") == "matrixmarket":
            raise source.several_graphs(line)
        if not words or words[0][0] in "%#":
            continue
        if not 2 <= len(words) <= widest:
            raise source.expected("two vertex numbers", text, line)
        edges.add(words[0], words[1], line)
        if len(words) > 2:
            zeros += not _NOT_ZERO.search(" ".join(["", *words[2:]]))
    if (found := len(edges.pairs())) < promised:
        raise numbering.ends_early(source, promised, found)
    if found > promised:
        raise source.error(
            f"its header promises {counted(promised, 'edge')} and it has {found:,}: correct the "
            "header, or name another format with --format"
        )
    if zeros:
        source.note(f"every stored entry is an edge, also the {counted(zeros, 'entry')} of value 0")
    return Parsed(range(1, n + 1), edges.pairs())
