"""networkx's adjacency lists: a line for each vertex, or a line for each of its neighbours too."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ...errors import InputError
from ..shared.messages import counted, quote
from ..shared.numbering import data_lines
from ..shared.parsed import Parsed, in_order
from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import SAMPLE, Table
from .labels import Labels

#: The comments that networkx puts above both kinds, and above no edge list.
_STAMP = re.compile(rb"#.*\n# GMT .*\n# ")
_VERTEX = re.compile(r"([^{]*?[^{\s,;|])[\s,;|]++([0-9]{1,9})")
_NEIGHBOUR = re.compile(r"([^{]*?[^{\s,;|])[\s,;|]++\{.*\}|([^\s,;|]+)")

#: A line's number, a vertex, and some of its neighbours.
Listed = tuple[int, str, list[str]]


def is_announced(source: Source, extension: str) -> bool:
    """Whether the file says that it is one of the two kinds."""
    return extension == ".adjlist" or bool(_STAMP.match(source.data))


def is_multiline(source: Source, announced: bool) -> bool:
    """Whether lines with a vertex and its degree stand above those of its neighbours."""
    lists: list[Listed] = []
    try:
        lists.extend(islice(_multiline(source), SAMPLE))
    except InputError:
        # A neighbour with its data shows a list that is damaged or cut short.
        rows = [words for _, words in islice(data_lines(source), 2)]
        opens = bool(lists) and len(rows) == 2 and len(rows[0]) == len(rows[1][:2]) == 2
        return (opens and rows[1][1][0] == "{") or (len(lists) > 3 and b"{" in source.data)
    heads = [name for _, name, neighbours in lists if not neighbours]
    if len(heads) == len(lists):
        return bool(heads) and (announced or (len(heads) == SAMPLE and b"{" in source.data))
    if b"{" in source.data:
        return True
    neighbours = {name for _, _, names in lists for name in names}
    closed = len(lists) == SAMPLE or neighbours <= set(heads)
    return not announced and closed and len(set(heads)) == len(heads) > 1


def read(source: Source, request: Request) -> Parsed:
    table = Table(source)
    parsed = _collect(table, ((row.line, row.cells[0], row.cells[1:]) for row in table.rows()))
    if request.format is None and _STAMP.match(source.data):
        heads = [row.cells[0] for row in table.rows()]
        if not len(heads) == len(set(heads)) == len(parsed.labels):
            raise source.error(
                "networkx writes one line for each vertex, and this adjacency list does not have "
                "that: if labels have spaces, save it with another delimiter; if it is whole and "
                "they have none, pass --format adjlist"
            )
    return parsed


def read_multiline(source: Source, _: Request) -> Parsed:
    return _collect(Table(source), _multiline(source))


def _multiline(source: Source) -> Iterator[Listed]:
    """Each vertex alone, and then with each of its neighbours."""
    stripped = ((line, text.strip()) for line, text in source.lines())
    lines = ((line, text) for line, text in stripped if text and text[0] != "#")
    for line, text in lines:
        if not (head := _VERTEX.fullmatch(text)):
            raise source.error(f"expected a vertex and its degree, found {quote(text)}", line)
        yield line, head[1], []
        for _ in range(int(head[2])):
            at, text = next(lines, (line, ""))
            if not (neighbour := _NEIGHBOUR.fullmatch(text)):
                raise source.error(
                    f"{quote(head[1])} has {counted(int(head[2]), 'neighbour')}, but the list "
                    + (f"goes on with {quote(text)}" if text else "ends early"),
                    at,
                )
            yield at, head[1], [neighbour[1] or neighbour[2]]


def _collect(table: Table, lists: Iterable[Listed]) -> Parsed:
    labels, ends = Labels(table), array("i")
    for line, name, neighbours in lists:
        if not name or name.endswith(":"):
            raise table.source.error(f"expected a plain label, found {quote(name)}", line)
        u = labels.add(name, line)
        for neighbour in filter(None, neighbours):
            ends.extend((u, labels.add(neighbour, line)))
    return Parsed(*in_order(labels.names, np.array(ends, np.int32).reshape(-1, 2))[:2])
