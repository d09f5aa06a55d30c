"""Check a saved result or theta certificate against its graph, with no solver of any kind.

Nothing in the file is trusted. A file of the wrong shape raises InputError; one that is well
formed but untrue is rejected.
"""

from typing import Any

from ..errors import InputError
from ..graph.graph import Graph
from ..result import FORMAT_VERSION
from .certificates import check_theta
from .results import check_result
from .saved import Untrue, Verdict, get, read_saved

__all__ = ["Verdict", "read_saved", "verify"]


def verify(graph: Graph, saved: dict[str, Any]) -> Verdict:
    """Check the JSON object of a `Result`, or of a `ThetaResult` with its certificate."""
    version = get(saved, "format_version", int)
    if version != FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this release reads version "
            f"{FORMAT_VERSION}: upgrade mzn-sdp"
        )
    verdict = Verdict()
    try:
        _check_graph(graph, get(saved, "graph", dict))
        verdict.checked.append("the file belongs to this graph: same edges, weights and order")
        (check_theta if "theta" in saved else check_result)(graph, saved, verdict)
    except Untrue as fault:
        verdict.fault = str(fault)
    return verdict


def _check_graph(graph: Graph, claimed: dict[str, Any]) -> None:
    info = graph.info()
    vertices, edges = get(claimed, "vertices", int), get(claimed, "edges", int)
    if (vertices, edges) != (info.vertices, info.edges):
        raise Untrue(
            f"the file is for another graph, of {vertices:,} vertices and {edges:,} edges; "
            f"this one has {info.vertices:,} and {info.edges:,}"
        )
    if get(claimed, "sha256", str) != info.sha256:
        raise Untrue(
            "the file is for another graph: the size is the same, but the edges, the weights or "
            "the vertex order differ (was it read with --weights or --weight-attribute?)"
        )
