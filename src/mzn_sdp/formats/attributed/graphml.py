"""GraphML, interpreted by networkx after a pass that refuses entities and keeps numbers as text."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring
from xml.parsers import expat

from ...graph import limits
from ..shared.messages import printable, quote
from ..shared.numbering import several_graphs
from ..shared.parsed import Parsed
from ..shared.source import Source
from .common import check_bytes, check_depth, check_items, convert

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_MOST_KEYS = 1000


def read(source: Source, attribute: str | None) -> Parsed:
    import networkx

    check_bytes(source)
    essentials = _Essentials(source, attribute or "weight")
    document, lines, defaults = essentials.parse(), essentials.lines, essentials.defaults
    del essentials
    try:
        graph = networkx.parse_graphml(document, force_multigraph=True)
    except (networkx.NetworkXError, TypeError, ValueError) as error:
        raise source.error(f"bad GraphML: {printable(str(error)[:200])}") from None
    return convert(source, graph, list(graph), list(lines.values()), attribute, defaults)


class _Essentials:
    """Copies the nodes, the edges and the weights into a flat document of strings.

    On its own networkx would expand entities, turn decimals into floats, skip nested graphs and
    default values, and invent a vertex for a misspelt end.
    """

    def __init__(self, source: Source, weight: str) -> None:
        self.source, self.weight = source, weight.lower()
        self.root, self.graph = Element("graphml", xmlns=_NAMESPACE), Element("graph")
        self.graphs = 0
        #: The name of each key that nodes can have, and the line of each node.
        self.keys: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        self.defaults: dict[str, str] = {}
        #: The ends that were named before their node, if there is one.
        self.ahead: dict[str, int] = {}
        #: The open elements: tag, attributes, and the copy if there is one.
        self.path: list[tuple[str, dict[str, str], Element | None]] = []
        self.text: list[str] = []
        self.skipped = 0  # blank lines before the XML declaration
        self.parser = expat.ParserCreate("utf-8")

    def parse(self) -> str:
        parser, source = self.parser, self.source
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        if tag := re.search(rb"<[^<>]{%d}" % (limits.MAX_LINE_BYTES // 8), source.data):
            raise source.error("a tag is longer than the limit", source.line_at(tag.start()))
        start = len(source.data) - len(source.data.lstrip())
        self.skipped = source.line_at(start) - 1
        try:
            parser.Parse(source.data[start:], True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause in ("no element found", "unclosed token"):
                cause = "the file ends early"
            elif not source.data.isascii():
                cause += "; if the file is not UTF-8, name its encoding with --encoding"
            raise source.error(f"bad XML: {cause}", error.lineno + self.skipped) from None
        finally:
            del self.parser  # it refers back to this object
        if not self.graphs:
            raise source.error("this XML has no GraphML <graph>")
        for end, line in self.ahead.items():
            if end not in self.lines:
                raise source.error(f"this edge ends at {quote(end)}, which is no node", line)
        self.root.append(self.graph)
        return tostring(self.root, "unicode")

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped

    def _refuse_declaration(self, *_: Any) -> None:
        raise self.source.error("XML entities are not accepted: remove the DOCTYPE", self.line)

    def _required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.source.error(f"bad GraphML: this <{tag}> has no {name}", self.line)
        return attributes[name]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line, copy = tag.rpartition(":")[2].lower(), self.line, None
        parent = self.path[-1][0] if self.path else None
        self.text.clear()
        if parent is None and tag != "graphml":
            raise self.source.error(f"this XML is {quote(tag)}, not GraphML", line)
        if (parent, tag) == ("graphml", "graph"):
            self.graphs += 1
            if self.graphs > 1:
                raise several_graphs(self.source, line)
        elif (parent, tag) == ("graphml", "key") and attributes.get("for", "all") in (
            "node",
            "all",
        ):
            copy = self._add_key(self._required(tag, attributes, "id"), attributes.get("attr.name"))
        elif (parent, tag) == ("graph", "node"):
            node = self._required(tag, attributes, "id")
            if node in self.lines:
                raise self.source.error(f"the node {quote(node)} is declared twice", line)
            self.lines[node] = line
            copy = SubElement(self.graph, tag, id=node)
        elif (parent, tag) == ("graph", "edge"):
            ends = {end: self._required(tag, attributes, end) for end in ("source", "target")}
            self.ahead |= {end: line for end in ends.values() if end not in self.lines}
            SubElement(self.graph, tag, ends)
        elif tag == "hyperedge":
            raise self.source.error("a graph cannot have hyperedges", line)
        self.path.append((tag, attributes, copy))
        check_depth(self.source, len(self.path), line)
        check_items(self.source, len(self.graph))

    def _end(self, _: str) -> None:
        tag, attributes, _copy = self.path.pop()
        parent = self.path[-1][2] if self.path else None
        if parent is None:
            return
        text = "".join(self.text).strip()
        if (parent.tag, tag) == ("key", "default"):
            self.defaults[parent.attrib["attr.name"]] = text
        elif (parent.tag, tag) == ("node", "data"):
            key = self._required(tag, attributes, "key")
            if key not in self.keys:  # undeclared, as in files written by hand
                self._add_key(key)
            # The first node's other attributes are kept to be offered as weights.
            if self.keys[key].lower() == self.weight or len(self.lines) == 1:
                if len(parent) >= _MOST_KEYS or (len(parent) > 1 and len(self.lines) > 1):
                    raise self.source.error("this node has too many values", self.line)
                SubElement(parent, tag, key=key).text = text

    def _add_key(self, key: str, name: str | None = None) -> Element:
        if len(self.root) >= _MOST_KEYS:
            raise self.source.error(f"over the limit of {_MOST_KEYS:,} attributes", self.line)
        self.keys[key] = name = name or key
        return SubElement(self.root, "key", {"id": key, "attr.name": name, "attr.type": "string"})
