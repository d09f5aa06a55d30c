"""GraphML and Gephi's GEXF of any version, in one pass. Nested graphs are flattened.

networkx's readers would expand entities, turn decimals into floats, skip nested graphs and
default values, and invent a vertex for a misspelt end.
"""

import re
from typing import Any
from xml.parsers import expat

from ...graph import limits
from ..shared.parsed import Parsed
from ..shared.source import Source, quote
from .network import MOST_ATTRIBUTES, Network


def read_graphml(source: Source) -> Parsed:
    return _Reader(source, "GraphML").parse().convert()


def read_gexf(source: Source) -> Parsed:
    network = _Reader(source, "GEXF").parse()
    return network.convert("label" if network.has_counters() else None)


class _Reader:
    """Collects nodes and edges. The format's `title` is in lower case its root element."""

    def __init__(self, source: Source, title: str) -> None:
        self.source, self.title, self.network = source, title, Network(source)
        #: The name of each attribute that nodes can have, by its id.
        self.keys: dict[str, str] = {}
        #: The open elements below the document itself: tag and XML attributes.
        self.path: list[tuple[str, dict[str, str]]] = [("", {})]
        self.text: list[str] = []
        self.graphs = 0
        #: The blank space before the XML declaration, which expat would refuse.
        self.blank = len(source.data) - len(source.data.lstrip())
        self.skipped = source.line_at(self.blank) - 1
        self.parser = expat.ParserCreate("utf-8")

    def parse(self) -> Network:
        parser, source = self.parser, self.source
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        if tag := re.search(rb"<[^<>]{%d}" % (limits.MAX_LINE_BYTES // 8), source.data):
            raise source.error("a tag is longer than the limit", source.line_at(tag.start()))
        try:
            parser.Parse(source.data[self.blank :], True)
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
            raise source.error(f"this XML has no {self.title} <graph>")
        return self.network

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped

    def _start(self, tag: str, own: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2].lower(), self.path[-1][0]
        self.text.clear()
        self.path.append((tag, own))
        self.source.check_depth(len(self.path) - 1, self.line)
        match self.title, parent, tag:
            case _, "", _ if tag != self.title.lower():
                raise self.source.error(f"this XML is {quote(tag)}, not {self.title}", self.line)
            case ("GraphML", "graph", "edge") | ("GEXF", _, "edge"):
                self.network.add_edge(self._required("source"), self._required("target"), self.line)
            case ("GraphML", "graph", "node") | ("GEXF", _, "node"):
                label = {"label": own["label"]} if self.title == "GEXF" and "label" in own else {}
                self.network.add_node(self._required("id"), label, self.line)
            case "GraphML", "graphml", "key" if self._is_for_nodes():
                self._declare(self._required("id"), own.get("attr.name"), own.get("attr.type"))
            case "GEXF", "attributes", "attribute" if self._is_for_nodes():
                self._declare(self._required("id"), own.get("title"), own.get("type"))
            case "GEXF", "attvalues", "attvalue" if self.path[-3][0] == "node":
                # The first version of the format says id where the later ones say for.
                key = own.get("id") or self._required("for")
                self._put(self.path[-3][1]["id"], key, self._required("value"))
            case "GraphML", _, "hyperedge":
                raise self.source.error("a graph cannot have hyperedges", self.line)
            case _, _, "graph":
                self.graphs += len(self.path) == 3
                if self.graphs > 1:
                    raise self.source.several_graphs(self.line)
                if self.title == "GEXF" and own.get("mode") == "dynamic":
                    took = "took the vertices and edges of all times"
                    self.source.note(f"the graph changes over time: {took}")

    def _end(self, _: str) -> None:
        (parent, outer), (tag, _own) = self.path[-2:]
        owner, text = outer.get("id"), "".join(self.text).strip()
        match self.title, parent, tag:
            case "GraphML", "node", "data" if owner in self.network.nodes:
                self._put(owner, self._required("key"), text)
            case _, "key" | "attribute", "default" if owner in self.keys and self._is_for_nodes():
                self.network.defaults[self.keys[owner]] = text
        self.path.pop()
        self.text.clear()

    def _is_for_nodes(self) -> bool:
        """Whether the open declaration of an attribute is one for nodes."""
        return any(
            (tag == "key" and own.get("for", "all") in ("node", "all"))
            or (tag == "attributes" and own.get("class") != "edge")
            for tag, own in self.path
        )

    def _required(self, name: str) -> str:
        """An XML attribute that the open element must have."""
        tag, own = self.path[-1]
        if name not in own:
            raise self.source.error(f"bad {self.title}: this <{tag}> has no {name}", self.line)
        return own[name]

    def _declare(self, key: str, name: str | None = None, kind: str | None = None) -> None:
        self.keys[key] = name or key
        self.source.check_limit(len(self.keys), MOST_ATTRIBUTES, "attributes", self.line)
        if kind == "string":
            self.network.textual.add(name or key)

    def _put(self, node: str, key: str, value: str) -> None:
        if key not in self.keys:  # undeclared, as in files written by hand
            self._declare(key)
        self.network.put(node, self.keys[key], value, self.line)

    def _refuse_declaration(self, *_: Any) -> None:
        raise self.source.error("XML entities are not accepted: remove the DOCTYPE", self.line)
