"""Sets of vertices as words of 64 bits."""

import numpy as np

from ..graph.arrays import Ints, Mask


def pack(rows: Mask) -> Ints:
    padded = np.zeros((len(rows), rows.shape[1] // 64 * 64 + 64), bool)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)
