"""Matrix Market's coordinate format: each stored entry of a square matrix is an edge."""

import re

from ..shared.messages import counted
from ..shared.numbering import bad_header, check_exact_count, check_header, header_line, read_pairs
from ..shared.parsed import Parsed
from ..shared.source import Source

BANNER = re.compile(rb"^[ \t]*+%++[ \t]*+MatrixMarket\b(.*)", re.MULTILINE | re.IGNORECASE)
_HEADER = "Matrix Market's 'ROWS COLUMNS ENTRIES'"


def read(source: Source) -> Parsed:
    banner = BANNER.search(source.data, 0, 2**16)
    if banner and b"array" in banner[1].lower().split():
        raise source.error(
            "this is a dense Matrix Market array: save the matrix in coordinate form",
            source.line_at(banner.start()),
        )
    line, words = header_line(source, _HEADER)
    if len(words) != 3:
        raise bad_header(source, _HEADER, words, line)
    n, columns, promised = map(int, words)
    if n != columns:
        raise source.error(f"a graph needs a square matrix, and this is {n} by {columns}", line)
    check_header(source, n, promised, line)
    pairs, zeros = read_pairs(source, line, n, widths=range(2, 5))
    check_exact_count(source, promised, len(pairs))
    if zeros:
        source.note(f"every stored entry is an edge, also the {counted(zeros, 'entry')} of value 0")
    return Parsed(range(1, n + 1), pairs)
