"""The fast path: a block of lines with nothing but whole numbers, read by NumPy.

It only ever declines a block. The line-by-line readers then take it, and word the errors.
"""

import numpy as np

from ...graph.arrays import Ints

_MOST_DIGITS = 18  # more may not fit into 64 bits


def ragged(block: bytes, *, canonical: bool = False) -> tuple[Ints, Ints] | None:
    """All numbers, and how many each line has. `canonical` declines leading zeros."""
    if block.translate(None, b"0123456789 \t\n"):
        return None
    codes = np.frombuffer(block, np.uint8)
    changes = np.flatnonzero(np.diff(codes >= ord("0"), prepend=False))
    starts = changes[::2]
    digits = changes[1::2] - starts
    if digits.max(initial=0) > _MOST_DIGITS:
        return None
    if canonical and ((codes[starts] == ord("0")) & (digits > 1)).any():
        return None
    counts = np.diff(np.searchsorted(starts, np.flatnonzero(codes == ord("\n"))), prepend=0)
    values = np.fromstring(block, np.int64, sep=" ") if len(starts) else np.empty(0, np.int64)
    return values, counts


def table(block: bytes, *, canonical: bool = False) -> Ints | None:
    """A row for each line that is not blank, if there are some and all are equally long."""
    if (found := ragged(block, canonical=canonical)) is None:
        return None
    values, counts = found
    width = int(counts.max())
    if not width or len(values) != width * np.count_nonzero(counts):
        return None
    return values.reshape(-1, width)
