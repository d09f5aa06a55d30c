"""networkx's adjacency lists: a line for each vertex, or a line for each of its neighbours too."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...errors import InputError
from ...text import counted
from ..shared.numbering import data_lines
from ..shared.parsed import Labelled, Parsed
from ..shared.source import Source, quote
from ..shared.table import SAMPLE, Table

#: The comments that networkx puts above both kinds, and above no edge list.
STAMP = re.compile(rb"#.*\n# GMT .*\n# ")
_VERTEX = re.compile(r"([^{]*?[^{\s,;|])[\s,;|]++([0-9]{1,9})")
_NEIGHBOUR = re.compile(r"([^{]*?[^{\s,;|])[\s,;|]++\{.*\}|([^\s,;|]+)")

#: A line's number, a vertex, and some of its neighbours.
Listed = tuple[int, str, list[str]]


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


def read(source: Source) -> Parsed:
    table = Table(source)
    parsed = _collect(source, ((row.line, row.cells[0], row.cells[1:]) for row in table.rows()))
    if source.request.format is None and STAMP.match(source.data):
        heads = [row.cells[0] for row in table.rows()]
        if not len(heads) == len(set(heads)) == len(parsed.labels):
            raise source.error(
                "networkx writes one line for each vertex, and this adjacency list does not have "
                "that: if labels have spaces, save it with another delimiter; if it is whole and "
                "they have none, pass --format adjlist"
            )
    return parsed


def read_multiline(source: Source) -> Parsed:
    return _collect(source, _multiline(source))


def _multiline(source: Source) -> Iterator[Listed]:
    """Each vertex alone, and then with each of its neighbours."""
    stripped = ((line, text.strip()) for line, text in source.lines())
    lines = ((line, text) for line, text in stripped if text and text[0] != "#")
    for line, text in lines:
        if not (head := _VERTEX.fullmatch(text)):
            raise source.expected("a vertex and its degree", text, line)
        yield line, head[1], []
        for _ in range(int(head[2])):
            at, text = next(lines, (line, ""))
            if not (neighbour := _NEIGHBOUR.fullmatch(text)):
                has = f"{quote(head[1])} has {counted(int(head[2]), 'neighbour')}"
                fault = f"goes on with {quote(text)}" if text else "ends early"
                raise source.error(f"{has}, but the list {fault}", at)
            yield at, head[1], [neighbour[1] or neighbour[2]]


def _collect(source: Source, lists: Iterable[Listed]) -> Parsed:
    graph = Labelled(source)
    for line, name, neighbours in lists:
        if not name or name.endswith(":"):
            raise source.expected("a plain label", name, line)
        u = graph.add(name, line)
        for neighbour in filter(None, neighbours):
            graph.ends.extend((u, graph.add(neighbour, line)))
    return graph.parsed()
