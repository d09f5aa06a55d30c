"""From a path to a graph: unpack, decode, tell the format, parse, and add the weights."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike

from ..errors import InputError
from ..graph.graph import Graph
from ..notices import Notify
from .detect import READ_AS_METIS, detect
from .foreign import refuse_sif
from .names import FORMATS, extension
from .numbered import csdp, dimacs, dimacs_binary, matrix_market, metis
from .shared.messages import quote
from .shared.parsed import Parsed
from .shared.request import Request
from .shared.source import Source
from .structured import graph6

_NUMBERED = {
    "dimacs": dimacs.read,
    "dimacs-binary": dimacs_binary.read,
    "pace": dimacs.read,
    "metis": metis.read,
    "mtx": matrix_market.read,
    "csdp": csdp.read,
    "graph6": graph6.read,
    "sparse6": graph6.read,
}
_STRUCTURED = ("gml", "graphml", "gexf", "json", "pajek", "dzn")
#: These say what their encoding is, or are UTF-8 by definition.
_NO_CODE_PAGE = ("graphml", "gexf", "json")


def read(path: str | PathLike[str], request: Request, notify: Notify) -> Graph:
    """See `formats.load`."""
    format = request.format and request.format.lower()
    if format is not None and format not in FORMATS:
        raise InputError(f"no format is named {quote(format)}: choose from {', '.join(FORMATS)}")
    if path == "-" == request.weights:
        raise InputError("the graph and its weights cannot both come from standard input")
    if request.attributes == "-" and "-" in (path, request.weights):
        raise InputError("the attributes and another file cannot both come from standard input")
    source = Source.open(path)
    weights, attributes = _table(request.weights, request), _table(request.attributes, request)
    if attributes and not weights and request.weight_attribute is not None:
        from .vertex_table.read import may_name

        if may_name(attributes, request.weight_attribute):  # Then the graph need not have it.
            request = replace(request, weights=request.attributes)
            weights, attributes = attributes, None
    if format in (None, "dimacs") and dimacs_binary.recognise(source.data):
        format = "dimacs-binary"
    if format != "dimacs-binary":
        source.make_text(request.encoding)
    format = format or detect(source, extension(path), request)
    if format == "edgelist":
        refuse_sif(source, extension(path), request)
    _check_options(source, format, request)
    parsed = _parse(source, format, request)
    source.data = b""  # building the graph needs the memory

    for table in filter(None, (weights, attributes)):
        from .vertex_table.layout import Wanted
        from .vertex_table.read import apply

        wanted: Wanted | None = Wanted(request.weight_attribute, required=True)
        if table is attributes:
            elsewhere = weights or request.weight_attribute
            wanted = None if elsewhere else Wanted("weight", required=False)
        may_add = format == "edgelist" and wanted is not None
        parsed, weighed = apply(parsed, table, request, wanted, may_add)
        # Advice on where to find weights is of no use to those who gave some.
        kept = [note for note in source.notes if not (weighed and "--weight" in note)]
        source.notes = kept + table.notes
    if format == "edgelist" and not parsed.labels:
        raise source.error("it has a header and no edges")
    try:
        graph = Graph.build(parsed.labels, parsed.pairs, parsed.weights, source.note)
    except InputError as error:
        raise source.error(str(error)) from None
    for note in source.notes:
        notify(note)
    return replace(graph, attributes=parsed.attributes)


def _table(path: str | PathLike[str] | None, request: Request) -> Source | None:
    if path is None:
        return None
    source = Source.open(path)
    source.make_text(request.encoding)
    source.assume_code_page()
    return source


def _check_options(source: Source, format: str, request: Request) -> None:
    """An option that the format has no use for must not pass for one that was followed."""
    if format not in _STRUCTURED:
        if request.own_weights is not None and request.attributes is not None:
            raise InputError(
                f"{request.attributes}: no column is named {quote(request.own_weights)} "
                "(--weight-attribute)"
            )
        if request.own_weights is not None:
            raise source.error(
                "--weight-attribute needs GML, GraphML or another format with attributes, or a "
                f"--weights file, and this is {format}"
            )
        if request.label_attribute is not None:
            raise source.error(
                f"--label-attribute needs a format with attributes, and this is {format}"
            )
    if request.columns and format not in ("edgelist", "dzn"):
        raise source.error(f"--columns is for edge lists and MiniZinc data, and this is {format}")
    if request.header is not None and format not in ("edgelist", "matrix"):
        source.note(f"--header and --no-header are for edge lists, and this is {format}")


def _labelled_reader(format: str) -> Callable[[Source, Request], Parsed]:
    """Imports only the readers of the format's family, to keep the start short."""
    if format in _STRUCTURED:
        from .structured import dzn, gexf, gml, graphml, node_link, pajek

        return {
            "gml": gml.read,
            "graphml": graphml.read,
            "gexf": gexf.read,
            "json": node_link.read,
            "pajek": pajek.read,
            "dzn": dzn.read,
        }[format]
    from .tables import adjacency_list, edgelist, matrix

    return {
        "edgelist": edgelist.read,
        "matrix": matrix.read,
        "adjlist": adjacency_list.read,
        "multiline-adjlist": adjacency_list.read_multiline,
    }[format]


def _parse(source: Source, format: str, request: Request) -> Parsed:
    if format not in _NUMBERED:
        if format not in _NO_CODE_PAGE:
            source.assume_code_page()
        return _labelled_reader(format)(source, request)
    try:
        return _NUMBERED[format](source)
    except InputError as error:
        if request.format or format != "metis" or "--format" in str(error):
            raise
        # METIS has no signature, and other formats use its extension too.
        raise InputError(f"{error}{READ_AS_METIS}") from None
