"""Cliques of a graph with rows, in which a Boolean may also stand negated."""

import numpy as np

from ..graph.arrays import Floats
from ..graph.instance import Instance
from ..rows.inequalities import Inequalities
from ..rows.system import System
from .cliques import violated_cliques

#: The rounds for spare cliques, and the most that each adds to a value. More make smaller trees,
#: and slower nodes.
_SPARE_ROUNDS, _NOISE = 3, 0.3


class Conflicts:
    """Two literals are adjacent if an edge or a row on just those two forbids them together."""

    def __init__(self, system: System) -> None:
        rows, instance, given = system.rows, system.instance, system.rows.inequalities
        booleans = given.sums(((rows.low >= 0) & (rows.high <= 1))[given.variable])
        binding = given.sums(np.maximum(given.factor, 0)) > given.limit
        pairs = given.only((given.sizes == 2) & (booleans == 2) & binding)
        negated = np.flatnonzero(np.bincount(pairs.variable[pairs.factor < 0]))
        #: The variable of each literal. The first are the variables themselves.
        self._plain, self._variable = len(rows.low), np.append(np.arange(len(rows.low)), negated)
        self._graph, self._rng = instance, np.random.default_rng(0)
        if len(pairs.limit) or self._plain > instance.n:
            negation = self._plain + np.searchsorted(negated, pairs.variable)
            ends = np.sort(np.where(pairs.factor < 0, negation, pairs.variable).reshape(-1, 2))
            opposites = np.column_stack([negated, self._plain + np.arange(len(negated))])
            edges = np.unique(np.concatenate([instance.edges, ends, opposites]), axis=0)
            self._graph = Instance.from_edges(0 * self._variable, edges)

    def violated(self, x: Floats) -> tuple[Inequalities, int]:
        """The rows of cliques that these values of the variables break, and the work."""
        values = np.append(x, 1 - x[self._variable[self._plain :]]) * (self._graph.degree > 0)
        cliques, work = violated_cliques(self._graph, values, self._rng)
        rows, negated = cliques.rows, cliques.members >= self._plain
        # A variable and its negation cancel. Such a clique only says what probing finds anyway.
        literals = rows.row * self._plain + self._variable[rows.variable]
        twice = np.sort(literals)[1:][np.diff(np.sort(literals)) == 0] // self._plain
        factor, limit = np.where(negated, -1, 1), 1 - rows.sums(negated)
        rows = Inequalities(rows.start, self._variable[rows.variable], factor, limit)
        return rows.only(np.bincount(twice, minlength=len(limit)) == 0), work

    def widened(self, rows: Inequalities, x: Floats) -> tuple[Inequalities, int]:
        """The rows and some cliques that values near `x` break, as a search will come to those."""
        codes, work = self._rng.integers(2**62, size=len(x)), 0
        for _ in range(_SPARE_ROUNDS):
            more, spent = self.violated(np.minimum(x + _NOISE * self._rng.random(len(x)) ** 3, 1))
            known, new = (r.sums(codes[r.variable] * r.factor).tolist() for r in (rows, more))
            seen = set(known)
            rows = rows.joined(more.only(np.array([code not in seen for code in new], bool)))
            work += spent + 200 * len(known)
        return rows, work
