"""The formats' names, and what a file's name says about it. Imports nothing heavy."""

import os
from os import PathLike
from typing import NamedTuple


class Format(NamedTuple):
    #: The folder of its reader.
    family: str
    #: The module and the function that turn a `Source` into a `Parsed`.
    reader: str
    extensions: str = ""


FORMATS = {
    "dimacs": Format("numbered", "dimacs:read", ".col .clq .wclq .dimacs .mis .mwvc"),
    "dimacs-binary": Format("numbered", "dimacs:read_binary"),
    "metis": Format("numbered", "metis:read", ".graph .metis"),
    "mtx": Format("numbered", "pairs:read_matrix_market", ".mtx .mm"),
    "pace": Format("numbered", "dimacs:read", ".gr .hgr"),
    "csdp": Format("numbered", "pairs:read_csdp"),
    "edgelist": Format("tables", "edgelist:read", ".csv .tsv .edges .edgelist"),
    "matrix": Format("tables", "matrix:read"),
    "adjlist": Format("tables", "adjacency_list:read"),
    "multiline-adjlist": Format("tables", "adjacency_list:read_multiline"),
    "graph6": Format("numbered", "graph6:read", ".g6 .graph6"),
    "sparse6": Format("numbered", "graph6:read", ".s6 .sparse6"),
    "gml": Format("structured", "gml:read", ".gml"),
    "graphml": Format("structured", "xml:read_graphml", ".graphml"),
    "gexf": Format("structured", "xml:read_gexf", ".gexf"),
    "json": Format("structured", "node_link:read"),
    "pajek": Format("structured", "pajek:read", ".paj"),
    "dzn": Format("structured", "dzn:read", ".dzn"),
}


def extension(path: str | PathLike[str]) -> str:
    """The extension in lower case, without those of compression: ".clq" for "A.CLQ.b.gz"."""
    stem, suffix = os.path.splitext(os.fspath(path).lower())
    while suffix in (".gz", ".bz2", ".xz", ".b"):
        stem, suffix = os.path.splitext(stem)
    return suffix


def clique_hint(path: str | PathLike[str]) -> str | None:
    """What to tell a user who asks for a stable set in a file that is named as a clique problem."""
    suffix = extension(path)
    if suffix in (".clq", ".wclq"):
        return f"a {suffix} file usually poses a clique problem: add --clique to solve that"
    return None
