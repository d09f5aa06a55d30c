"""Cytoscape's SIF, which is refused by name: its second column is no vertex."""

import re

from ..shared.request import Request
from ..shared.source import Source
from ..shared.table import Table

_RELATION = rb"(?:pp|pd|pr|rc|cr|gl|pm|mp|interacts(?:[ _-]with)?)"
_ROW = re.compile(rb"[^\t\n]+\t%b\t\S.*|\S+ +%b +\S.*" % (_RELATION, _RELATION))
_GLANCE = 2000


def refuse(source: Source, extension: str, request: Request) -> None:
    """Raise InputError for SIF, unless --columns can read it and is given."""
    if extension != ".sif":
        lines = [line.strip() for line in source.data[:_GLANCE].split(b"\n")[:-1]]
        rows = [line for line in lines if len(line.split()) > 1]
        if request.format or not rows or not all(map(_ROW.fullmatch, rows)):
            return
    widest = max((len(row.cells) for row in Table(source).rows()), default=0)
    if widest > 3:
        raise source.error(
            "this is a SIF file with several targets on a line: export it as GraphML, or as a "
            "table with one edge on each line"
        )
    if widest == 3 and not request.columns:
        raise source.error(
            "this is a SIF file, whose second column names a relation: pass --columns 1 3 to take "
            "every relation as an edge"
        )
