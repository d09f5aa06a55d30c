"""Sets of vertices as words of 64 bits."""

from typing import Any

import numpy as np
from numba import types

from ..graph.arrays import Ints, Mask
from ..jit import intrinsic


def pack(rows: Mask) -> Ints:
    padded = np.zeros((len(rows), rows.shape[1] // 64 * 64 + 64), bool)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.int64), generate
