"""The graph files of CSDP's `theta`: the number of vertices, the number of edges, the edges."""

from ..shared.numbering import (
    bad_header,
    check_exact_count,
    check_header,
    data_lines,
    header_line,
    is_count,
    read_pairs,
)
from ..shared.parsed import Parsed
from ..shared.source import Source

_HEADER = "CSDP's number of vertices, then its number of edges"


def read(source: Source) -> Parsed:
    line, words = header_line(source, _HEADER)
    if len(words) == 1:
        line, more = next(data_lines(source, source.offset_of(line + 1)), (line, []))
        words = words + more
    if len(words) != 2 or not is_count(words[1]):
        raise bad_header(source, _HEADER, words, line)
    n, promised = map(int, words)
    check_header(source, n, promised, line)
    pairs, _ = read_pairs(source, line, n, widths=range(2, 3))
    check_exact_count(source, promised, len(pairs))
    return Parsed(range(1, n + 1), pairs)
