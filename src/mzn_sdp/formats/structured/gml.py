"""GML. networkx's reader would turn decimals into floats, and refuse repeated edges."""

import re
from collections.abc import Iterator

from ..shared.parsed import Parsed
from ..shared.source import Source, quote
from .network import MOST_ATTRIBUTES, Network

_TOKEN = re.compile(r'"[^"]*+"|#.*|[\[\]]|[^\s\[\]"]++|"')
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_KEY = re.compile(r"[a-z][a-z0-9_]*")
#: The statements that each kind of element needs exactly once.
_REQUIRED = {"node": ["id"], "edge": ["source", "target"]}

#: A statement's line, key and value.
Statement = tuple[int, str, str]


def read(source: Source) -> Parsed:
    network = Network(source)
    for start, kind, statements in _elements(source):
        ids = []
        for name in _REQUIRED[kind]:
            if len(values := [value for _, key, value in statements if key == name]) != 1:
                raise source.error(f"bad GML: this {kind} needs one {name}", start)
            ids.append(_text(values[0]))
        if kind == "edge":
            network.add_edge(ids[0], ids[1], start)
            continue
        network.add_node(ids[0], {}, start)
        for line, key, value in statements:
            if key != "id" and _KEY.fullmatch(key):
                network.put(ids[0], key, _text(value), line)
    return network.convert("label")


def _text(value: str) -> str:
    """A value without its quotes and character entities."""
    if "&" not in value:
        return str(int(value)) if _INTEGER.fullmatch(value) else value.strip('"').replace("\n", " ")
    from networkx.readwrite.gml import unescape

    return unescape(value.strip('"').replace("\n", " "))


def _statements(source: Source) -> Iterator[Statement]:
    """Each statement in turn. A list opens with the value "[", and ends with "]" and no key."""
    text = source.data.decode(errors="surrogateescape")
    line, seen, key = 1, 0, ""
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        if token == '"' or (token == "]" and key) or (token[0] in '["' and not key):
            raise source.error(f"bad GML: unexpected {quote(token)}", line)
        if key or token == "]":
            yield line, key, token
            key = ""
        else:
            key = token.lower()


def _elements(source: Source) -> Iterator[tuple[int, str, list[Statement]]]:
    """The line, kind and plain statements of each node and edge. Inner lists are dropped."""
    weight = (source.request.own_weights or "weight").lower()
    path, own = list[str](), list[Statement]()
    graphs = start = 0
    for line, key, value in _statements(source):
        inside = path in (["graph", "node"], ["graph", "edge"])
        if value == "[":
            if path == ["graph", "node"] and key == weight:
                raise source.error("the weight is a list, not a finite number", line)
            if not path and key == "graph" and (graphs := graphs + 1) > 1:
                raise source.several_graphs(line)
            if key in _REQUIRED and path == ["graph"]:
                start, own = line, []
            elif key in _REQUIRED and path[-1:] in ([], ["graph"], ["node"], ["edge"]):
                raise source.error(f"bad GML: this {key} is not directly in the graph", line)
            path.append(key)
            source.check_depth(len(path), line)
        elif value == "]":
            if not path:
                raise source.error("bad GML: unexpected ']'", line)
            if inside:
                yield start, path[1], own
            path.pop()
        elif inside:
            own.append((line, key, value))
            source.check_limit(len(own), MOST_ATTRIBUTES, "attributes", line)
    if path or not graphs:
        raise source.error("the file ends early: it has no whole 'graph [ ... ]'")
