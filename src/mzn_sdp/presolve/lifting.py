"""The way back from a reduced graph: from its stable sets to those of the graph before."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints
from ..jit import Array, kernel
from .changing import LOG, MADE, POOL, ChangingGraph


class Log(NamedTuple):
    """One reduction. Its vertices are the `n` of the graph before, and then those that it made."""

    n: int
    #: Which vertex each one of the reduced graph is.
    kept: Array
    #: A row (v, u) puts u in a set that holds v. A row (v, -1) puts v in a set that leaves it free.
    rows: Array
    #: The neighbours that a removed vertex had at its removal, as in a `ChangingGraph`.
    start: Array
    length: Array
    pool: Array

    @classmethod
    def of(cls, g: ChangingGraph, n: int, kept: Ints) -> "Log":
        made = g.count[MADE]
        parts = g.log[: g.count[LOG]], g.start[:made], g.length[:made], g.pool[: g.count[POOL]]
        return cls(n, kept, *(part.copy() for part in parts))

    @classmethod
    def of_choice(cls, n: int, kept: Ints, taken: Ints) -> "Log":
        """The step that keeps some vertices, takes others, and drops the rest."""
        rows = np.column_stack([taken, np.full(len(taken), -1)]).astype(np.int32)
        nothing = np.zeros(n, np.int64)
        return cls(n, kept, rows, nothing, nothing, np.zeros(0, np.int32))

    def lift(self, vertices: Ints) -> Ints:
        chosen = np.zeros(len(self.start), np.bool_)
        chosen[self.kept[vertices]] = True
        _replay(self, chosen)
        return np.flatnonzero(chosen[: self.n])


class Lifting:
    """Through several reductions, each of the last one's remainder."""

    def __init__(self, logs: Iterable[Log]) -> None:
        self.logs = list(logs)

    def __call__(self, vertices: Ints) -> Ints:
        for log in reversed(self.logs):
            vertices = log.lift(vertices)
        return vertices


@kernel
def _replay(log: Log, chosen: Array) -> None:
    """Go through the rows backwards. So those in a list that died earlier are not chosen yet."""
    for row in range(len(log.rows) - 1, -1, -1):
        v, u = log.rows[row, 0], log.rows[row, 1]
        if u >= 0:
            chosen[u] |= chosen[v]
        else:
            chosen[v] = True
            for p in range(log.start[v], log.start[v] + log.length[v]):
                if chosen[log.pool[p]]:
                    chosen[v] = False
