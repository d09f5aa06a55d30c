"""What the user said about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

from ...errors import InputError


@dataclass(frozen=True)
class Request:
    """The keywords of `read_graph`, which are also flags of the command line."""

    #: One of `FORMATS`. By default the content and the extension decide.
    format: str | None = None
    #: A second file with the vertex weights.
    weights: str | PathLike[str] | None = None
    #: The vertex attribute, or the column of `weights`, that holds the weights.
    weight_attribute: str | None = None
    #: The encoding of text that is neither UTF-8 nor marked as UTF-16 or UTF-32.
    encoding: str | None = None
    #: Whether the first row of an edge list or a matrix names its columns.
    header: bool | None = None
    #: The two columns of an edge list that hold an edge's ends, by name or counted from 1.
    columns: Sequence[str | int] | None = None
    #: The column of `weights` or `attributes` with the labels, by name or counted from 1.
    label_column: str | int | None = None
    #: The vertex attribute that holds the labels.
    label_attribute: str | None = None
    #: A table of vertex attributes, matched by label. It may hold the weights too.
    attributes: str | PathLike[str] | None = None

    def __post_init__(self) -> None:
        is_pair = isinstance(self.columns, list | tuple) and len(self.columns) == 2
        if self.columns is not None and not is_pair:
            raise InputError("columns takes a pair of names or numbers, such as ('from', 'to')")
        if self.label_column is not None and self.weights is None and self.attributes is None:
            raise InputError(
                "--label-column names a column of --weights, which is missing, or of --attributes"
            )
        if not isinstance(self.attributes, str | PathLike | None):
            raise InputError(f"attributes takes a file name, not {type(self.attributes).__name__}")
        for name in ("format", "weight_attribute", "label_attribute"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} takes a name, not {type(value).__name__}")

    @property
    def own_weights(self) -> str | None:
        """The attribute of the graph file itself that the user named for the weights."""
        return self.weight_attribute if self.weights is None else None
