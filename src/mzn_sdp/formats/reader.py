"""From a path to a graph: unpack, decode, tell the format, parse, and add the weights."""

from os import PathLike

from ..errors import InputError
from ..graph.graph import Graph
from ..notices import Notify
from .attributed import gml, graph6, graphml
from .detect import READ_AS_METIS, detect
from .names import FORMATS, extension
from .numbered import csdp, dimacs, dimacs_binary, matrix_market, metis
from .shared.messages import quote
from .shared.parsed import Parsed
from .shared.source import Source
from .tables import edgelist, weight_file

_PLAIN = {
    "dimacs": dimacs.read,
    "dimacs-binary": dimacs_binary.read,
    "pace": dimacs.read,
    "metis": metis.read,
    "mtx": matrix_market.read,
    "csdp": csdp.read,
    "graph6": graph6.read,
    "sparse6": graph6.read,
}
_ATTRIBUTED = {"gml": gml.read, "graphml": graphml.read}


def read(
    path: str | PathLike[str],
    format: str | None,
    weights: str | PathLike[str] | None,
    attribute: str | None,
    encoding: str | None,
    header: bool | None,
    notify: Notify,
) -> Graph:
    """See `formats.load`."""
    if format is not None and (format := format.lower()) not in FORMATS:
        raise InputError(f"no format is named {quote(format)}: choose from {', '.join(FORMATS)}")
    if path == "-" == weights:
        raise InputError("the graph and its weights cannot both come from standard input")
    source = Source.open(path)
    declared = format is not None
    if format in (None, "dimacs") and dimacs_binary.recognise(source.data):
        format = "dimacs-binary"
    if format != "dimacs-binary":
        source.make_text(encoding)
    format = format or detect(source, extension(path), header)
    if attribute is not None and weights is None and format not in _ATTRIBUTED:
        raise source.error(
            f"--weight-attribute needs GML, GraphML or a --weights file, and this is {format}"
        )
    if header is not None and format != "edgelist":
        source.note(f"--header and --no-header are for edge lists, and this is {format}")

    parsed: Parsed
    if format == "edgelist":
        parsed = edgelist.read(source, header, declared)
    elif format in _ATTRIBUTED:
        parsed = _ATTRIBUTED[format](source, attribute if weights is None else None)
    else:
        try:
            parsed = _PLAIN[format](source)
        except InputError as error:
            if declared or format != "metis" or "--format" in str(error):
                raise
            # METIS has no signature, and other formats use its extension too.
            raise InputError(f"{error}{READ_AS_METIS}") from None
    source.data = b""  # building the graph needs the memory

    if weights is not None:
        second = Source.open(weights)
        second.make_text(encoding)
        parsed = weight_file.apply(parsed, second, attribute, may_add=format == "edgelist")
        # Advice on where to find weights is of no use to those who gave some.
        source.notes = [note for note in source.notes if "--weight" not in note] + second.notes
    if format == "edgelist" and not parsed.labels:
        raise source.error("it has a header and no edges; --no-header takes that row as an edge")
    try:
        graph = Graph.build(parsed.labels, parsed.pairs, parsed.weights, source.note)
    except InputError as error:
        raise source.error(str(error)) from None
    for note in source.notes:
        notify(note)
    return graph
