"""From a solution of the rewritten rows back to the variables that the modeller declared."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..graph.arrays import Ints, Mask
from ..graph.instance import Instance
from .completion import completed
from .formulas import Program, Sum
from .system import LARGEST, Rows, System


class Origin(NamedTuple):
    """For each variable of a system: its number in the program, and whether it was negated."""

    variables: Ints
    negated: Mask


def recover(program: Program, origin: Origin, wanted: Sequence[Sum], values: Ints) -> list[int]:
    """The values of the `wanted` sums in a solution of `program`, or none if that is hard.

    They are only a proposal: a helper that is stated from one side may be off its function.
    """
    reach = LARGEST // (1 + max((sum(map(abs, r.terms.values())) for r in program.rows), default=0))
    low, high = (
        np.clip(ends, -reach, reach).astype(np.int64) for ends in (program.low, program.high)
    )
    known = values[: len(origin.variables)]
    low[origin.variables] = high[origin.variables] = np.where(origin.negated, 1 - known, known)
    signs = np.sign([float(program.objective.terms.get(v, 0)) for v in range(len(low))]).astype(int)
    system = System(
        Instance.from_edges([], []), Rows.build(program.rows, low, high, 0), True, signs
    )
    if (found := completed(system, origin.variables[:0], 0)) is None:
        return []
    return [
        constant + sum(a * int(found[v]) for v, a in terms.items()) for terms, constant in wanted
    ]
