"""From a path to a graph: unpack, decode, tell the format, parse, and add the weights."""

from dataclasses import replace
from os import PathLike
from pkgutil import resolve_name

from ..errors import InputError
from ..graph import limits
from ..graph.graph import Graph
from ..notices import Notify
from .detect import READ_AS_METIS, detect
from .foreign import refuse_sif
from .names import FORMATS, extension
from .numbered import dimacs
from .shared.parsed import Parsed
from .shared.request import Request
from .shared.source import Source, quote

#: These say what their encoding is, or are UTF-8 by definition.
_NO_CODE_PAGE = ("graphml", "gexf", "json")


def read(path: str | PathLike[str], request: Request, notify: Notify) -> Graph:
    """Read a graph file and the tables of its vertices. `notify` hears only of accepted files."""
    format = request.format and request.format.lower()
    if format is not None and format not in FORMATS:
        raise InputError(f"no format is named {quote(format)}: choose from {', '.join(FORMATS)}")
    if [path, request.weights, request.attributes].count("-") > 1:
        raise InputError("two files cannot both come from standard input")
    source, tables = Source.open(path, request), None
    if request.weights is not None or request.attributes is not None:
        from .vertex_table.read import VertexTables

        tables = VertexTables(request)
        source.request = tables.request
    if format in (None, "dimacs") and dimacs.is_binary(source.data):
        format = "dimacs-binary"
    if format != "dimacs-binary":
        source.make_text()
    format = format or detect(source, extension(path))
    if format == "edgelist":
        refuse_sif(source, extension(path))
    _check_options(source, format)
    parsed = _parse(source, format)
    source.data = b""  # building the graph needs the memory
    if tables:
        parsed = tables.apply(parsed, source, may_add=format == "edgelist")
    if format == "edgelist" and not parsed.labels:
        raise source.error("it has a header and no edges")
    try:
        graph = Graph.build(parsed.labels, parsed.pairs, parsed.weights, source.note)
    except InputError as error:
        raise source.error(str(error)) from None
    for note in source.notes:
        notify(note)
    return replace(graph, attributes=parsed.attributes)


def _check_options(source: Source, format: str) -> None:
    """Refuse an option that the format has no use for, lest it pass for one that was followed."""
    request, found = source.request, f"and this is {format}"
    if FORMATS[format].family != "structured":
        if request.own_weights is not None and request.attributes is not None:
            name = quote(request.own_weights)
            raise InputError(
                f"{request.attributes}: no column is named {name} (--weight-attribute)"
            )
        if request.own_weights is not None:
            needed = "GML, GraphML or another format with attributes, or a --weights file"
            raise source.error(f"--weight-attribute needs {needed}, {found}")
        if request.label_attribute is not None:
            raise source.error(f"--label-attribute needs a format with attributes, {found}")
    if request.columns and format not in ("edgelist", "dzn"):
        raise source.error(f"--columns is for edge lists and MiniZinc data, {found}")
    if request.header is not None and format not in ("edgelist", "matrix"):
        source.note(f"--header and --no-header are for edge lists, {found}")


def _parse(source: Source, format: str) -> Parsed:
    """Import the format's reader, and call it."""
    family, reader, _ = FORMATS[format]
    if family != "numbered" and format not in _NO_CODE_PAGE:
        source.assume_code_page()
    most = limits.MAX_NETWORKX_BYTES
    if len(source.data) > most and (family == "structured" or format in ("graph6", "sparse6")):
        advice = "for this format: DIMACS, METIS and edge lists can be larger"
        raise source.error(f"it is larger than the limit of {most >> 20} MiB {advice}")
    try:
        return resolve_name(f"{__package__}.{family}.{reader}")(source)
    except InputError as error:
        if source.request.format or format != "metis" or "--format" in str(error):
            raise
        # METIS has no signature, and other formats use its extension too.
        raise InputError(f"{error}{READ_AS_METIS}") from None
