"""Refuse the formats that are not read, by name. Many of them would pass for an edge list."""

import re

from .shared.numerals import all_numbers
from .shared.source import Source
from .shared.table import Table

_LGL, _TGF = "LGL: convert it to GraphML", "Trivial Graph Format: convert it to GraphML"
_EXTENSIONS = {".lgl": _LGL, ".tgf": _TGF}
_DOT = rb"(?is)(?:\s|/\*.*?\*/|(?://|#)[^\n]*+)*+(strict\s+)?(di)?graph\b[^\n{\[]{0,99}\s*\{"
_OPENINGS = {
    rb"version https://git-lfs": "a Git LFS pointer: fetch the file with 'git lfs pull'",
    rb"(?i)<(!doctype html|html)": "a web page: download the raw file",
    _DOT: "a DOT file: convert it to GML with Graphviz's gv2gml",
    rb"(?s)<\?xml.*(:office:|<Workbook)": "a spreadsheet: save the sheet as CSV",
    rb"(?:#.*+\s++)*+LEDA\.GRAPH": "a LEDA file: convert it to GraphML",
    rb"(?is)dl[\s,]+(n\w?\s*=|.*\ndata:)": "a UCINET DL file: convert it to Pajek",
    rb">>digraph6<<|&[?-~]+\n": "digraph6: convert it to graph6",
    rb"(?i)nodedef>": "a GDF file: convert it to GraphML",
    rb"(?i)\*(node (data|properties)|tie data)": "a VNA file: convert it to Pajek",
    rb"\(tlp\b": "a Tulip file: convert it to GML",
    rb"33D32945": "a SteinLib file: convert it to DIMACS",
    rb"(?s)NAME *:.*\nDIMENSION *:": "a TSPLIB file: save its edges as an edge list",
    rb"(?:%.*+\s++)*+(?:[a-z]\w*+\([^()\n]*+\)\.\s++){2}": "ASP or Prolog: save an edge list",
    rb"(?is)(nodes|vertices):?\n.*\n(edges|arcs|links):?\n": "a list of vertices and one of edges: "
    "put them in two files, and give the vertices with --attributes",
}
_RELATION = rb"(?:pp|pd|pr|rc|cr|gl|pm|mp|interacts(?:[ _-]with)?)"
_SIF_ROW = re.compile(rb"[^\t\n]+\t%b\t\S.*|\S+ +%b +\S.*" % (_RELATION, _RELATION))
_GLANCE = 2000
_HEAD = 2**20


def refuse_by_signature(source: Source, extension: str) -> None:
    opening = source.data[:_HEAD].lstrip()[:_GLANCE]
    found = (what for pattern, what in _OPENINGS.items() if re.match(pattern, opening))
    if what := next(found, _EXTENSIONS.get(extension)):
        raise source.error(f"this is {what}")


def refuse_by_rows(source: Source) -> None:
    """Refuse LGL and TGF, whose lines with a # are no comments."""
    head = source.data[:_HEAD].rpartition(b"\n")[0].decode(errors="replace")
    if "#" in head:
        for matches, what in ((_is_lgl, _LGL), (_is_tgf, _TGF)):
            if matches(head):
                raise source.error(f"this is {what}, or if it is an edge list, remove its # lines")


def _is_lgl(text: str) -> bool:
    """Whether each line `# NAME` stands above neighbours, which may have a weight."""
    if not text.lstrip().startswith("#"):
        return False
    names, owners, rows = list[str](), set[str](), list[list[str]]()
    for line in filter(None, map(str.strip, text.split("\n", 5000)[:5000])):
        words = line.removeprefix("#").split()
        if re.search(r"[;|]|^\S*,", line):
            return False
        if line[0] == "#" and len(words) == 1:
            names += words
        elif line[0] == "#" or len(words) > 2 or not all_numbers(words[1:]):
            return False
        else:
            rows.append(words)
            owners.update(names[-1:])
    neighbours, values = {row[0] for row in rows}, [row[1] for row in rows if row[1:]]
    numbered = all(map(str.isdigit, neighbours))
    # An edge list's comments name no vertex, and its second column has labels like the first.
    alike = bool(rows) and all(name.isdigit() == numbered for name in names)
    if len(owners) > 1:
        named = not neighbours.isdisjoint(names)
        return named or not values or (alike and neighbours.isdisjoint(values))
    return alike and not (values and all(value.lstrip("-").isdigit() for value in values))


def _is_tgf(text: str) -> bool:
    """Whether a lone # parts a line for each vertex from the edges between those vertices."""
    above, *below = re.split(r"\n#[ \t]*(?:\n|$)", text, maxsplit=1)
    if not below or "#" in below[0] or above.lstrip().startswith("#"):
        return False
    vertices, edges = ([*filter(None, map(str.split, t.split("\n")))] for t in (above, *below))
    ids = {row[0] for row in vertices}
    described = any(row[1:] and row[1] not in ids for row in vertices)
    return described and len(ids) == len(vertices) and all(ids >= {*row[:2]} for row in edges)


def refuse_sif(source: Source, extension: str) -> None:
    """Refuse Cytoscape's SIF, whose second column is no vertex, unless --columns can read it."""
    if extension != ".sif":
        lines = [line.strip() for line in source.data[:_GLANCE].split(b"\n")[:-1]]
        rows = [line for line in lines if len(line.split()) > 1]
        if source.request.format or not rows or not all(map(_SIF_ROW.fullmatch, rows)):
            return
    widest = max((len(row.cells) for row in Table(source).rows()), default=0)
    if widest > 3:
        raise source.error(
            "this is a SIF file with several targets on a line: export it as GraphML, or as a "
            "table with one edge on each line"
        )
    if widest == 3 and not source.request.columns:
        raise source.error(
            "this is a SIF file, whose second column names a relation: pass --columns 1 3 to take "
            "every relation as an edge"
        )
