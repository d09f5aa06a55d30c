"""Reading and writing graph files. NumPy loads only when `load` is called."""

from os import PathLike
from typing import TYPE_CHECKING

from ..notices import Notify, log
from .names import FORMATS, clique_hint

if TYPE_CHECKING:
    from ..graph.graph import Graph

__all__ = ["FORMATS", "clique_hint", "load"]


def load(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    weights: str | PathLike[str] | None = None,
    weight_attribute: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    notify: Notify = log,
) -> "Graph":
    """Read a graph from a file, or from standard input for "-". docs/formats.md has the rules.

    Parameters
    ----------
    format
        One of `FORMATS`. By default the content and the extension decide.
    weights
        A second file with the vertex weights.
    weight_attribute
        The GML or GraphML vertex attribute, or the column of `weights`, that holds the weights.
    encoding
        The encoding of text that is neither UTF-8 nor marked as UTF-16 or UTF-32.
    header
        Whether the first row of an edge list names its columns.
    """
    from .reader import read

    return read(path, format, weights, weight_attribute, encoding, header, notify)
