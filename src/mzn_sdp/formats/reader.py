"""From a path to a graph."""

from typing import Any

from ..errors import InputError
from ..graph import Graph
from ..weights import Exact, exact


def read(path: Any, *options: Any) -> Graph:
    try:
        with open(path, errors="replace") as file:
            rows = [line.split() for line in file if line.strip()]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    n = next(int(row[2]) for row in rows if row[0] == "p")
    weights: list[Exact] = [1] * n
    for row in rows:
        if row[0] == "n":
            weights[int(row[1]) - 1] = exact(row[2])
    pairs = [(int(row[1]) - 1, int(row[2]) - 1) for row in rows if row[0] == "e"]
    return Graph.build(range(1, n + 1), pairs, weights, options[-1])
