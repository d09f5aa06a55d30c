"""Reading and writing graph files. NumPy loads only when `load` is called."""

from collections.abc import Sequence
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
    columns: Sequence[str | int] | None = None,
    label_column: str | int | None = None,
    label_attribute: str | None = None,
    attributes: str | PathLike[str] | None = None,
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
        The vertex attribute, or the column of `weights`, that holds the weights.
    encoding
        The encoding of text that is neither UTF-8 nor marked as UTF-16 or UTF-32.
    header
        Whether the first row of an edge list or a matrix names its columns.
    columns
        The two columns of an edge list that hold an edge's ends, by name or counted from 1.
    label_column
        The column of `weights` or `attributes` with the labels, by name or counted from 1.
    label_attribute
        The vertex attribute that holds the labels.
    attributes
        A table of vertex attributes, matched by label. It may hold the weights too.
    """
    from .reader import read
    from .shared.request import Request

    request = Request(
        format,
        weights,
        weight_attribute,
        encoding,
        header,
        columns,
        label_column,
        label_attribute,
        attributes,
    )
    return read(path, request, notify)
