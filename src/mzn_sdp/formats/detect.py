"""Which format a text file has. Its content decides, then its extension; doubt is an error."""

import re
from collections.abc import Callable
from functools import partial
from itertools import islice

from ..errors import InputError
from . import foreign
from .names import FORMATS
from .numbered import dimacs, graph6, metis, pairs
from .shared.numbering import data_lines
from .shared.numerals import all_numbers, is_count
from .shared.source import Source, quote
from .shared.table import SAMPLE, Table

READ_AS_METIS = " (read as METIS; --format names another format)"

_HEAD = 2**20
_GML = re.compile(rb"(?:^|[ \t])graph\s*+\[", re.MULTILINE | re.IGNORECASE)
_MATRIX_WIDTHS: tuple[set[int], ...] = (set(), {2}, {3}, {4})
_OPENINGS = {
    "json": rb'\s*(\{\s*"|\[\s*[\[{])',
    "gexf": rb"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*+>)*+<(\w+:)?gexf\b",
    "pajek": rb"(?i)(?:\s|[%#].*+|/\*.*+)*+"
    rb"\*(vertices|network|partition|vector|permutation|cluster|hierarchy)\b",
    # An assignment at the start, and an array somewhere.
    "dzn": rb"(?s)(?:\s|%[^\n]*+|/\*.*?\*/)*+[A-Za-z]\w*+\s*+(=[^;]*+;.*?)?=\s*+(\[|array\dd)",
    "graphml": rb"(?i)\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b)",
}


def detect(source: Source, extension: str) -> str:
    """The name of the format."""
    head = source.data[:_HEAD]
    foreign.refuse_by_signature(source, extension)
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, head[: 2**16]):
            return name
    if pairs.BANNER.search(head, 0, 2**16):
        return "mtx"
    if found := dimacs.recognise(head) or graph6.recognise(head):
        return found
    if _GML.search(re.sub(rb"(?m)^[ \t]*[#%c] .*", b"", head[: 2**16])):
        return "gml"
    named = next((n for n, format in FORMATS.items() if extension in format.extensions.split()), "")
    if named not in ("", "edgelist"):
        return named
    if b"\0" in head[:1000] and re.search(rb"[\x01-\x08\x0e-\x19]|\0\0", head[:1000]):
        raise source.error("this is binary data in no known format: see --format and --encoding")
    return _by_rows(source, extension, bool(named))


def _by_rows(source: Source, extension: str, named: bool) -> str:
    """Tell the formats apart that have no signature. The file may be `named` as an edge list."""
    from .tables import adjacency_list, edgelist, matrix

    def other_table() -> str | None:
        if adjacency_list.is_multiline(source, False):
            return "multiline-adjlist"
        return "matrix" if matrix.recognise(Table(source)) else None

    foreign.refuse_by_rows(source)
    if source.request.columns or edgelist.KONECT.match(source.data):
        return "edgelist"
    if extension == ".adjlist" or adjacency_list.STAMP.match(source.data):
        return "multiline-adjlist" if adjacency_list.is_multiline(source, True) else "adjlist"
    try:
        found = "edgelist" if source.request.header is not None else _by_numbers(source, named)
    except InputError:
        if other := other_table():
            return other
        raise
    return (found == "edgelist" and other_table()) or found


def _by_numbers(source: Source, named: bool) -> str:
    """Tell the formats apart that have nothing but numbers: no banner and no problem line."""
    rows = [words for _, words in islice(data_lines(source), SAMPLE)]
    if len(rows) > 1 and rows[0][0][0].isalpha():
        rows = rows[1:]  # a title, or an edge list's header
    opens_with_counts = rows and len(rows[0]) <= 4 and all(map(is_count, rows[0]))
    if not (opens_with_counts and all(map(all_numbers, rows))):
        return "edgelist"
    first, widths = rows[0], {len(words) for words in rows[1:]}
    if len(first) == 1:
        counts = len(rows) > 1 and len(rows[1]) == 1 and all(len(row) == 2 for row in rows[2:-1])
        return "csdp" if counts else "edgelist"
    n, fits, failure = int(first[0]), {}, None
    if re.fullmatch(metis.HEADER, " ".join(first)) and len(rows) <= n + 1:
        # A quick test that allows for blank lines, so that a long edge list is not read twice.
        short = source.data.count(b"\n") <= 2 * n + SAMPLE or source.data.count(b"\n%") > SAMPLE
        if short and not (failure := _failure(partial(metis.read, strict=True), source)):
            fits["metis"] = "METIS"
    inside = all(is_count(word) and 0 < int(word) <= n for row in rows[1:] for word in row[:2])
    square = len(first) == 3 and first[0] == first[1] and inside and widths in _MATRIX_WIDTHS
    whole = square and not _failure(pairs.read_matrix_market, source)
    if whole or (square and not fits):
        fits["mtx"] = "Matrix Market"
    # As an edge list, a whole matrix would open with a self-loop that weighs the number of edges.
    tabular = widths <= {len(first)}
    if fits and tabular and widths and (named or not whole):
        fits["edgelist"] = "an edge list"
    if len(fits) > 1:
        raise source.error(
            f"with {quote(' '.join(first))} as its first row it may be {' or '.join(fits.values())}"
            f": pass {' or '.join(f'--format {name}' for name in fits)}"
        )
    if failure and not fits and not tabular and not named and widths != {3}:
        raise InputError(failure + READ_AS_METIS)
    return next(iter(fits), "edgelist")


def _failure(read: Callable[[Source], object], source: Source) -> str | None:
    try:
        read(Source(source.name, source.data))
    except InputError as error:
        return str(error)
    return None
