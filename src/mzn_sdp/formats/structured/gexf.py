"""Gephi's GEXF, of any version. Nested nodes are flattened."""

from ..shared.parsed import Parsed
from ..shared.request import Request
from ..shared.source import Source
from .xml import XmlReader


def read(source: Source, request: Request) -> Parsed:
    network = _Gexf(source).parse()
    return network.convert(request, "label" if network.has_counters() else None)


class _Gexf(XmlReader):
    title = "GEXF"

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if (parent, tag) == ("attributes", "attribute") and self._for_nodes():
            key = self.required(tag, attributes, "id")
            self.declare(key, attributes.get("title"), attributes.get("type"))
        elif tag == "node":
            label = {"label": attributes["label"]} if "label" in attributes else {}
            self.network.add_node(self.required(tag, attributes, "id"), label, self.line)
        elif tag == "edge":
            self.add_edge(attributes)
        elif (parent, tag) == ("attvalues", "attvalue") and self.path[-2][0] == "node":
            # The first version of the format says id where the later ones say for.
            key = attributes.get("id") or self.required(tag, attributes, "for")
            self.put(self.path[-2][1]["id"], key, self.required(tag, attributes, "value"))
        elif tag == "graph" and attributes.get("mode") == "dynamic":
            self.source.note(
                "the graph changes over time: took the vertices and edges of all times"
            )

    def end(self, parent: str, tag: str, attributes: dict[str, str], text: str) -> None:
        key = self.path[-1][1].get("id")
        if (parent, tag) == ("attribute", "default") and self._for_nodes() and key in self.keys:
            self.network.defaults[self.keys[key]] = text

    def _for_nodes(self) -> bool:
        return any(tag == "attributes" and own.get("class") != "edge" for tag, own in self.path)
