"""The formats' names, and what a file's name says about it. Imports nothing heavy."""

import os
from os import PathLike

FORMATS = (
    "dimacs",
    "dimacs-binary",
    "metis",
    "mtx",
    "pace",
    "csdp",
    "edgelist",
    "matrix",
    "adjlist",
    "multiline-adjlist",
    "graph6",
    "sparse6",
    "gml",
    "graphml",
    "gexf",
    "json",
    "pajek",
    "dzn",
)

_PACKED = (".gz", ".bz2", ".xz")


def extension(path: str | PathLike[str]) -> str:
    """The extension in lower case, without those of compression: ".clq" for "A.CLQ.b.gz"."""
    stem, suffix = os.path.splitext(os.fspath(path).lower())
    while suffix in (*_PACKED, ".b"):
        stem, suffix = os.path.splitext(stem)
    return suffix


def clique_hint(path: str | PathLike[str]) -> str | None:
    """What to tell a user who asks for a stable set in a file that is named as a clique problem."""
    suffix = extension(path)
    if suffix in (".clq", ".wclq"):
        return f"a {suffix} file usually poses a clique problem: add --clique to solve that"
    return None
