"""Pajek's networks.

networkx's reader would merge vertices of equal label, and cannot take lists of neighbours or a
file that leaves out the vertices' lines.
"""

import re

from ...text import counted
from ..shared.numbering import Edges, vertex
from ..shared.numerals import NUMBER, entry, is_count
from ..shared.parsed import Parsed
from ..shared.source import Source, quote
from .network import Network

_WORD = re.compile(r'"((?:\\"(?=.*")|[^"])*)"|(\S+)')
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_OF_EDGES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OF_VALUES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

#: In a network of several relations, an edge's line may start with the number of its own.
_RELATION = re.compile(r"^\s*[0-9]+\s*:")

#: A line's number and its words.
Line = tuple[int, list[str]]


def read(source: Source) -> Parsed:
    sections = _sections(source)
    (line, words), described = sections[0]
    if words[0] != "*vertices" or not words[1:] or not all(map(is_count, words[1:3])):
        raise source.expected("'*Vertices COUNT'", " ".join(words), line)
    n = int(words[1])
    source.check_items(n)
    network, edges = Network(source), Edges(source, n)
    for v in range(1, n + 1):
        network.add_node(str(v), {}, line)
    for at, row in described:
        name = str(vertex(source, row[0], n, at) + 1)
        network.nodes[name], network.lines[name] = _attributes(row), at
    for (at, (kind, *_)), rows in sections[1:]:
        if kind == "*vertices":
            raise source.several_graphs(at)
        if kind not in _OF_EDGES:
            raise source.error(f"Pajek's {quote(kind)} cannot be read: remove that part", at)
        if kind == "*matrix":
            _add_matrix(edges, rows, int(words[2]) if words[2:] else 0, at)
            continue
        for at, (first, *others) in rows:
            if not others and not kind.endswith("list"):
                raise source.expected("two vertex numbers", first, at)
            for other in others if kind.endswith("list") else others[:1]:
                edges.add(first, other, at)
    if len(sections) == 1:
        raise source.error("the file ends early: it has no *Edges or *Arcs line")
    return network.convert("label", edges.pairs())


def _sections(source: Source) -> list[tuple[Line, list[Line]]]:
    """Each of the network's lines that start with a star, with the lines below it."""
    sections: list[tuple[Line, list[Line]]] = []
    skipping, kind, count = False, "", 0
    for line, text in source.lines():
        if not text.strip() or text.lstrip().startswith(("%", "#", "/*")):
            continue
        found = _WORD.findall(_RELATION.sub("", text, 1))
        words = [quoted.replace('\\"', '"') or bare for quoted, bare in found]
        above, kind = kind, words[0].lower() if words else ""
        if kind in _OF_VALUES:
            source.note(f"ignored {quote(text)}; --weights reads vertex weights from a file")
        if kind in (*_OF_VALUES, *_OF_EDGES, "*network", "*vertices"):
            # Values have a *Vertices line of their own.
            skipping = kind in _OF_VALUES or (kind == "*vertices" and above in _OF_VALUES)
        if skipping or kind in ("*network", ""):
            continue
        source.check_items(count := count + 1)
        if kind.startswith("*") or not sections:
            sections.append(((line, [kind, *words[1:]]), []))
        else:
            sections[-1][1].append((line, words))
    if not sections:
        raise source.error("the file ends early: it has no *Vertices line")
    return sections


def _attributes(row: list[str]) -> dict[str, str]:
    """After the number come a label, coordinates, a shape, and names with their values."""
    rest = row[2:]
    while rest and (NUMBER.fullmatch(rest[0]) or rest[0].lower() in _SHAPES):
        del rest[0]
    if len(rest) % 2 and rest[0].lower() != "weight":  # a shape of the user's own
        del rest[0]
    label = {"label": row[1]} if row[1:] else {}
    return dict(zip(rest[::2], rest[1::2], strict=False)) | label


def _add_matrix(edges: Edges, rows: list[Line], first_side: int, line: int) -> None:
    """In a network of two sides, the rows are the first side and the columns the second."""
    height, width = first_side or edges.n, edges.n - first_side
    cells = [(at, word) for at, words in rows for word in words]
    if len(cells) != height * width:
        raise edges.source.error(
            f"a matrix of {height} by {width} cannot have {counted(len(cells), 'entry')}", line
        )
    for place, (at, word) in enumerate(cells):
        if (value := entry(word)) is None:
            raise edges.source.error(f"the entry {quote(word)} is not a number", at)
        if value:
            edges.add(str(place // width + 1), str(first_side + place % width + 1), at)
