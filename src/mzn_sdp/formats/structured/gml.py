"""GML, parsed by networkx after a pass that keeps its numbers exact and its nesting shallow."""

import re
from collections.abc import Iterator

from ..shared.messages import printable, quote
from ..shared.numbering import several_graphs
from ..shared.parsed import Parsed
from ..shared.request import Request
from ..shared.source import Source
from .network import MOST_ATTRIBUTES, Network, check_bytes, check_depth, check_items, pairs_of

SIGNATURE = re.compile(rb"(?:^|[ \t])graph\s*+\[", re.MULTILINE | re.IGNORECASE)

_TOKEN = re.compile(r'"[^"]*+"|#.*|[\[\]]|[^\s\[\]"]++|"')
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_KEY = re.compile(r"[a-z][a-z0-9_]*")
_RESERVED = ("self", "node_for_adding")


def read(source: Source, request: Request) -> Parsed:
    import networkx

    check_bytes(source)
    lines: dict[str, list[int]] = {"node": [], "edge": []}
    text = list(_essentials(source, lines, (request.own_weights or "weight").lower()))
    try:
        graph = networkx.parse_gml(text, label="id")
    except (networkx.NetworkXError, TypeError, ValueError) as error:
        message, line = printable(str(error)[:200]), None
        if place := re.match(r"(node|edge) #([0-9]+)", message):
            message, line = (
                f"this {place[1]}{message[place.end() :]}",
                lines[place[1]][int(place[2])],
            )
        raise source.error(f"bad GML: {message}", line) from None
    network = Network(source)
    for (node, data), start in zip(graph.nodes.items(), lines["node"], strict=True):
        network.disputed |= {(str(node), key) for key in data if isinstance(data[key], list)}
        network.add_node(str(node), {key: str(value) for key, value in data.items()}, start)
    return network.convert(request, "label", pairs_of(graph))


def _statements(source: Source) -> Iterator[tuple[int, str, str]]:
    """The line, key and value of each statement. A list's end has the value "]" and no key."""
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


def _essentials(source: Source, lines: dict[str, list[int]], weight: str) -> Iterator[str]:
    """The graph as GML of one statement a line, and the line of each node and edge in `lines`.

    networkx would turn decimals into floats and refuse repeated edges, so here decimals become
    strings and the graph a multigraph. Drawing instructions and edge data are dropped.
    """
    path: list[str] = []
    graphs = attributes = 0
    for line, key, value in _statements(source):
        inside = path in (["graph", "node"], ["graph", "edge"])
        if value == "[":
            if inside and key == weight and path[1] == "node":
                raise source.error("the weight is a list, not a finite number", line)
            path.append(key)
            check_depth(source, len(path), line)
            if path == ["graph"]:
                if (graphs := graphs + 1) > 1:
                    raise several_graphs(source, line)
                yield "graph [ multigraph 1"
            elif len(path) == 2 and path[0] == "graph" and key in lines:
                lines[key].append(line)
                check_items(source, len(lines["node"]) + len(lines["edge"]))
                attributes = 0
                yield f"{key} ["
            elif key in lines and path[-2:-1] in ([], ["graph"], ["node"], ["edge"]):
                raise source.error(f"bad GML: this {key} is not directly in the graph", line)
        elif value == "]":
            if not path:
                raise source.error("bad GML: unexpected ']'", line)
            if inside or path == ["graph"]:
                yield "]"
            path.pop()
        elif inside:
            # networkx passes a node's attributes on as keywords, beside these.
            kept = key not in _RESERVED if path[1] == "node" else key in ("source", "target")
            if (attributes := attributes + 1) > MOST_ATTRIBUTES:
                raise source.error(f"over the limit of {MOST_ATTRIBUTES:,} attributes", line)
            if kept and _KEY.fullmatch(key):
                word = value.strip('"').replace("\n", " ")
                yield f"{key} {value}" if _INTEGER.fullmatch(value) else f'{key} "{word}"'
    if path:
        raise source.error("the file ends early: a '[' is never closed")
