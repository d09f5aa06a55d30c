"""GraphML. Nested graphs are flattened."""

from ..shared.parsed import Parsed
from ..shared.request import Request
from ..shared.source import Source
from .xml import XmlReader


def read(source: Source, request: Request) -> Parsed:
    return _GraphMl(source).parse().convert(request)


class _GraphMl(XmlReader):
    title = "GraphML"

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if (parent, tag) == ("graphml", "key") and _for_nodes(attributes):
            key = self.required(tag, attributes, "id")
            self.declare(key, attributes.get("attr.name"), attributes.get("attr.type"))
        elif (parent, tag) == ("graph", "node"):
            self.network.add_node(self.required(tag, attributes, "id"), {}, self.line)
        elif (parent, tag) == ("graph", "edge"):
            self.add_edge(attributes)
        elif tag == "hyperedge":
            raise self.source.error("a graph cannot have hyperedges", self.line)

    def end(self, parent: str, tag: str, attributes: dict[str, str], text: str) -> None:
        outer = self.path[-1][1]
        owner = outer.get("id")
        if (parent, tag) == ("key", "default") and _for_nodes(outer) and owner in self.keys:
            self.network.defaults[self.keys[owner]] = text
        elif (parent, tag) == ("node", "data") and owner in self.network.nodes:
            self.put(owner, self.required(tag, attributes, "key"), text)


def _for_nodes(key: dict[str, str]) -> bool:
    return key.get("for", "all") in ("node", "all")
