"""Turn a file's graph into a networkx graph, with numbers and Booleans among its attributes."""

from fractions import Fraction
from typing import Any

from ..graph.columns import Column, Key
from ..graph.graph import Graph
from .shared import cells
from .shared.parsed import as_integers


def to_networkx(graph: Graph) -> Any:
    """Convert a graph that was read, so that a model gets the same data from it as from the file.

    The attribute `weight` stays the weight.
    """
    converted = graph.to_networkx()
    for name, column in graph.attributes.items():
        empty = all(cell is None for cell in column.cells)
        for label, cell, value in zip(graph.labels, column.cells, _typed(column), strict=True):
            node = converted.nodes[label]
            if cell is None and not empty:
                continue
            value = node.pop(name, "" if value is None else value)
            key = name
            if str(value) != cell or column.semicolons:
                key = Key(name)
                key.value, key.cell, key.semicolons = value, cell, column.semicolons
            node[key] = value
    return converted


def _typed(column: Column) -> list[Any]:
    """The cells as Booleans or as numbers if they all are. 007 stays text."""
    texts = [None if cell is ... else cell for cell in column.cells]
    present = [text for text in texts if text is not None]
    if column.textual:
        return texts
    if all(text.lower() in ("true", "false") for text in present):
        return [text and cells.truth(text) for text in texts]
    numbers = [*map(cells.number, cells.with_numbers(column))]
    padded = any(text.isdigit() and not as_integers([text]) for text in present)
    if padded or len(numbers) - numbers.count(None) < len(present):
        return texts
    # A fraction stays one where a float would lose digits.
    return [
        float(each) if isinstance(each, Fraction) and Fraction(repr(float(each))) == each else each
        for each in numbers
    ]
