"""Reading and writing graph files. NumPy loads only when `load` is called."""

from os import PathLike
from typing import TYPE_CHECKING, Any

from ..notices import Notify, log
from .names import FORMATS, clique_hint

if TYPE_CHECKING:
    from ..graph.graph import Graph

__all__ = ["FORMATS", "clique_hint", "load"]


def load(path: str | PathLike[str], *, notify: Notify = log, **options: Any) -> "Graph":
    """Read a graph from a file, or from standard input for "-". docs/formats.md has the rules.

    The `options` are the fields of `shared.request.Request`.
    """
    from .reader import read
    from .shared.request import Request

    return read(path, Request(**options), notify)
