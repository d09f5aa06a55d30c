"""What the user said about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike

from ...errors import InputError


@dataclass(frozen=True)
class Request:
    """The keywords of `formats.load`, which describes them."""

    format: str | None = None
    weights: str | PathLike[str] | None = None
    weight_attribute: str | None = None
    encoding: str | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    label_column: str | int | None = None
    label_attribute: str | None = None
    attributes: str | PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and not (
            isinstance(self.columns, list | tuple) and len(self.columns) == 2
        ):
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
