"""One pass over an XML file that collects nodes and edges, for GraphML and GEXF."""

import re
from typing import Any
from xml.parsers import expat

from ...graph import limits
from ..shared.messages import quote
from ..shared.numbering import several_graphs
from ..shared.source import Source
from .network import MOST_ATTRIBUTES, Network, check_bytes, check_depth


class XmlReader:
    """A subclass says what the elements of its format mean.

    networkx's readers would expand entities, turn decimals into floats, skip nested graphs and
    default values, and invent a vertex for a misspelt end.
    """

    #: The format's name, which in lower case is its root element.
    title: str

    def __init__(self, source: Source) -> None:
        self.source, self.network = source, Network(source)
        #: The name of each attribute that nodes can have, by its id.
        self.keys: dict[str, str] = {}
        #: The open elements: tag and XML attributes.
        self.path: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._graphs = 0
        self._skipped = 0  # blank lines before the XML declaration
        self._parser = expat.ParserCreate("utf-8")

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, parent: str, tag: str, attributes: dict[str, str], text: str) -> None:
        raise NotImplementedError

    def parse(self) -> Network:
        parser, source = self._parser, self.source
        check_bytes(source)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        if tag := re.search(rb"<[^<>]{%d}" % (limits.MAX_LINE_BYTES // 8), source.data):
            raise source.error("a tag is longer than the limit", source.line_at(tag.start()))
        start = len(source.data) - len(source.data.lstrip())
        self._skipped = source.line_at(start) - 1
        try:
            parser.Parse(source.data[start:], True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if cause in ("no element found", "unclosed token"):
                cause = "the file ends early"
            elif not source.data.isascii():
                cause += "; if the file is not UTF-8, name its encoding with --encoding"
            raise source.error(f"bad XML: {cause}", error.lineno + self._skipped) from None
        finally:
            del self._parser  # it refers back to this object
        if not self._graphs:
            raise source.error(f"this XML has no {self.title} <graph>")
        return self.network

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped

    def required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.source.error(f"bad {self.title}: this <{tag}> has no {name}", self.line)
        return attributes[name]

    def add_edge(self, attributes: dict[str, str]) -> None:
        u, v = (self.required("edge", attributes, end) for end in ("source", "target"))
        self.network.add_edge(u, v, self.line)

    def declare(self, key: str, name: str | None = None, kind: str | None = None) -> None:
        if len(self.keys) >= MOST_ATTRIBUTES:
            raise self.source.error(f"over the limit of {MOST_ATTRIBUTES:,} attributes", self.line)
        self.keys[key] = name or key
        if kind == "string":
            self.network.textual.add(name or key)

    def put(self, node: str, key: str, value: str) -> None:
        if key not in self.keys:  # undeclared, as in files written by hand
            self.declare(key)
        values = self.network.nodes[node].attributes
        if values.setdefault(self.keys[key], value) != value:
            self.network.conflicts.setdefault(self.keys[key], self.line)
            self.network.disputed.add((node, self.keys[key]))

    def _refuse_declaration(self, *_: Any) -> None:
        raise self.source.error("XML entities are not accepted: remove the DOCTYPE", self.line)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        self._text.clear()
        if self.path:
            if tag == "graph" and len(self.path) == 1:
                self._graphs += 1
                if self._graphs > 1:
                    raise several_graphs(self.source, self.line)
            self.start(self.path[-1][0], tag, attributes)
        elif tag != self.title.lower():
            raise self.source.error(f"this XML is {quote(tag)}, not {self.title}", self.line)
        self.path.append((tag, attributes))
        check_depth(self.source, len(self.path), self.line)

    def _end(self, _: str) -> None:
        tag, attributes = self.path.pop()
        if self.path:
            self.end(self.path[-1][0], tag, attributes, "".join(self._text).strip())
        self._text.clear()
