"""Which format a text file has. Its content decides, then its extension; doubt is an error."""

import re
from collections.abc import Callable
from functools import partial
from itertools import islice

from ..errors import InputError
from . import foreign
from .numbered import dimacs, matrix_market, metis
from .shared.messages import quote
from .shared.numbering import data_lines, is_count
from .shared.request import Request
from .shared.source import Source
from .shared.table import Table
from .shared.weight_text import NUMBER
from .structured import gml, graph6

READ_AS_METIS = " (read as METIS; --format names another format)"

_HEAD = 2**20
_SAMPLE = 200
_MATRIX_WIDTHS: tuple[set[int], ...] = (set(), {2}, {3}, {4})
_EXTENSIONS = {
    "dimacs": ".col .clq .wclq .dimacs .mis .mwvc",
    "metis": ".graph .metis",
    "mtx": ".mtx .mm",
    "pace": ".gr .hgr",
    "edgelist": ".csv .tsv .edges .edgelist",
    "graph6": ".g6 .graph6",
    "sparse6": ".s6 .sparse6",
    "gml": ".gml",
    "graphml": ".graphml",
    "gexf": ".gexf",
    "pajek": ".paj",
    "dzn": ".dzn",
}
_OPENINGS = {
    "json": rb'\s*(\{\s*"|\[\s*[\[{])',
    "gexf": rb"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<![^>]*+>)*+<(\w+:)?gexf\b",
    "pajek": rb"(?i)(?:\s|[%#].*+|/\*.*+)*+"
    rb"\*(vertices|network|partition|vector|permutation|cluster|hierarchy)\b",
    # An assignment at the start, and an array somewhere.
    "dzn": rb"(?s)(?:\s|%[^\n]*+|/\*.*?\*/)*+[A-Za-z]\w*+\s*+(=[^;]*+;.*?)?=\s*+(\[|array\dd)",
}


def detect(source: Source, extension: str, request: Request) -> str:
    """The name of the format."""
    head = source.data[:_HEAD]
    opening = head.lstrip()[:2000]
    foreign.refuse_by_signature(source, extension)
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, head[: 2**16]):
            return name
    if re.match(rb"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b)", opening, re.IGNORECASE):
        return "graphml"
    if matrix_market.BANNER.search(head, 0, 2**16):
        return "mtx"
    if found := dimacs.recognise(head) or graph6.recognise(head):
        return found
    if gml.SIGNATURE.search(re.sub(rb"(?m)^[ \t]*[#%c] .*", b"", head[: 2**16])):
        return "gml"
    named = next((name for name, known in _EXTENSIONS.items() if extension in known.split()), None)
    if named not in (None, "edgelist"):
        return named
    if b"\0" in head[:1000] and re.search(rb"[\x01-\x08\x0e-\x19]|\0\0", head[:1000]):
        raise source.error("this is binary data in no known format: see --format and --encoding")
    return _by_rows(source, extension, named, request)


def _by_rows(source: Source, extension: str, named: str | None, request: Request) -> str:
    """Tell the formats apart that have no signature."""
    from .tables import adjacency_list, konect

    foreign.refuse_by_rows(source)
    if request.columns or konect.SIGNATURE.match(source.data):
        return "edgelist"
    if adjacency_list.is_announced(source, extension):
        return "multiline-adjlist" if adjacency_list.is_multiline(source, True) else "adjlist"
    try:
        found = "edgelist" if request.header is not None else _by_numbers(source, named)
    except InputError:
        if other := _other_table(source, request.header):
            return other
        raise
    return (found == "edgelist" and _other_table(source, request.header)) or found


def _other_table(source: Source, header: bool | None) -> str | None:
    """The format of a table that lists something else than edges."""
    from .tables import adjacency_list, matrix

    if adjacency_list.is_multiline(source, False):
        return "multiline-adjlist"
    return "matrix" if matrix.recognise(Table(source), header) else None


def _by_numbers(source: Source, named: str | None) -> str:
    """Tell the formats apart that have nothing but numbers: no banner and no problem line."""
    rows = [words for _, words in islice(data_lines(source), _SAMPLE)]
    if len(rows) > 1 and rows[0][0][0].isalpha():
        rows = rows[1:]  # a title, or an edge list's header
    if not rows or not all(map(is_count, rows[0])) or len(rows[0]) > 4:
        return "edgelist"
    if not all(NUMBER.fullmatch(word) for words in rows for word in words):
        return "edgelist"
    first, widths = rows[0], {len(words) for words in rows[1:]}
    if len(first) == 1:
        counts = len(rows) > 1 and len(rows[1]) == 1 and all(len(row) == 2 for row in rows[2:-1])
        return "csdp" if counts else "edgelist"
    n = int(first[0])
    fits = {}
    failure = None
    if metis.is_header(first) and len(rows) <= n + 1 and _few_enough_lines(source, n):
        failure = _failure(partial(metis.read, strict=True), source)
        if not failure:
            fits["metis"] = "METIS"
    inside = all(is_count(word) and 0 < int(word) <= n for row in rows[1:] for word in row[:2])
    square = len(first) == 3 and first[0] == first[1] and inside and widths in _MATRIX_WIDTHS
    whole = square and not _failure(matrix_market.read, source)
    if whole or (square and not fits):
        fits["mtx"] = "Matrix Market"
    # As an edge list, a whole matrix would open with a self-loop that weighs the number of edges.
    tabular = widths <= {len(first)}
    if fits and tabular and widths and (named or not whole):
        fits["edgelist"] = "an edge list"
    if len(fits) == 1:
        return next(iter(fits))
    if fits:
        raise source.error(
            f"with {quote(' '.join(first))} as its first row it may be {' or '.join(fits.values())}"
            f": pass {' or '.join(f'--format {name}' for name in fits)}"
        )
    if failure and not tabular and not named and widths != {3}:
        raise InputError(failure + READ_AS_METIS)
    return "edgelist"


def _failure(read: Callable[[Source], object], source: Source) -> str | None:
    try:
        read(Source(source.name, source.data))
    except InputError as error:
        return str(error)
    return None


def _few_enough_lines(source: Source, n: int) -> bool:
    """A quick test, so that a long edge list is not read twice. It allows for blank lines."""
    return source.data.count(b"\n") <= 2 * n + _SAMPLE or source.data.count(b"\n%") > _SAMPLE
