"""Node-link JSON, as networkx and D3 write it.

networkx's reader would invent a vertex for a misspelt end, and for each of D3's positions.
"""

import json
from typing import Any

from ..shared.parsed import Parsed
from ..shared.source import Source, quote
from .network import Network


class _Number(str):
    """A number as it is written, so that a weight stays exact."""

    __slots__ = ()


def read(source: Source) -> Parsed:
    nodes, links = _lists(source)
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ends = [end for link in links for end in _ends(source, link)]
    key = next((k for k in ("id", "key", "name") if all(k in node for node in nodes)), None)
    if key is None and any("id" in node for node in nodes):
        raise source.error("some nodes have an id and others have none")
    ids = [node[key] if key else _Number(v) for v, node in enumerate(nodes)]
    names = [_text(source, name) for name in ids]
    ends_by_name = [_text(source, end) for end in ends]
    if not any(isinstance(name, _Number) for name in ids):
        # D3 refers to a node by its position in the list.
        at = {str(v): name for v, name in enumerate(names)}
        by_position = key == "name" or not set(ends_by_name) <= set(names)
        if by_position and all(isinstance(end, _Number) for end in ends):
            ends_by_name = [at.get(end, end) for end in ends_by_name]
    network = Network(source)
    for name, node in zip(names, nodes, strict=True):
        network.add_node(name, _attributes(node))
    for u, v in zip(ends_by_name[::2], ends_by_name[1::2], strict=True):
        network.add_edge(u, v)
    return network.convert()


def _lists(source: Source) -> tuple[list[Any], list[Any]]:
    try:
        text = source.data.decode()
        document = json.loads(text, parse_int=_Number, parse_float=_Number, parse_constant=_Number)
    except json.JSONDecodeError as error:
        raise source.error(f"bad JSON: {error.msg.lower()}", error.lineno) from None
    except UnicodeDecodeError:
        raise source.error("it is not UTF-8 text: name its encoding with --encoding") from None
    except RecursionError:
        raise source.error("it is nested deeper than the limit") from None
    keys = document if isinstance(document, dict) else {}
    links = [keys[key] for key in ("links", "edges") if isinstance(keys.get(key), list)]
    if not isinstance(keys.get("nodes"), list) or len(links) != 1:
        raise source.error(
            'this JSON is no node-link graph, which has a list "nodes" and one list "links" or '
            '"edges": save it in that form, or as an edge list'
        )
    return keys["nodes"], links[0]


def _ends(source: Source, link: Any) -> list[Any]:
    if isinstance(link, list) and len(link) == 2:
        return link
    for first, second in (("source", "target"), ("from", "to")):
        if isinstance(link, dict) and first in link and second in link:
            return [link[first], link[second]]
    raise source.error(f"the link {quote(link)} has no source and target")


def _text(source: Source, name: Any) -> str:
    """A node's id. networkx writes a tuple as a list."""
    if isinstance(name, list) and all(isinstance(part, str) for part in name):
        return f"({', '.join(name)})"
    if not isinstance(name, str):
        raise source.error(f"{quote(name)} cannot name a node: use a string or a number")
    return str(name)


def _attributes(node: dict[str, Any]) -> dict[str, str]:
    """The node's values, with those that some libraries keep in an object of their own."""
    values: dict[str, str] = {}
    for part in (node.get("data"), node.get("attributes"), node):
        if isinstance(part, dict):
            values |= {name: str(value) for name, value in part.items() if value is not None}
    values.pop("id", None)
    return values
