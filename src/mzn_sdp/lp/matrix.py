"""Rows in floating point, by row and by column, as the simplex method and its certificate take."""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats
from ..jit import Array
from ..rows.inequalities import Inequalities


class Matrix(NamedTuple):
    """Each row is multiplied by `scale`, a power of two, which brings it near 1 and is exact."""

    start: Array
    variable: Array
    factor: Array
    limit: Array
    scale: Array
    column_start: Array
    column_row: Array
    column_factor: Array

    @classmethod
    def of(cls, rows: Inequalities, variables: int) -> "Matrix":
        row, scale = rows.row, scales(rows)
        factor, by_column = rows.factor * scale[row], np.argsort(rows.variable, kind="stable")
        column_start = np.append(0, np.cumsum(np.bincount(rows.variable, minlength=variables)))
        return cls(
            rows.start.astype(np.uint32),
            rows.variable.astype(np.uint32),
            factor,
            rows.limit * scale,
            scale,
            column_start.astype(np.uint32),
            row[by_column].astype(np.uint32),
            factor[by_column],
        )


def scales(rows: Inequalities) -> Floats:
    """For each row, the power of two that brings its largest factor to between 1 and 2."""
    largest = np.ones(len(rows.limit))
    np.maximum.at(largest, rows.row, np.abs(rows.factor).astype(float))
    return np.ldexp(1.0, 1 - np.frexp(largest)[1])
