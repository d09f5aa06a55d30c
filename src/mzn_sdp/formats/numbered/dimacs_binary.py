"""DIMACS binary: the length of a text preamble, the preamble, and a triangle of bits."""

import re

import numpy as np

from ..shared.messages import counted
from ..shared.numbering import check_count, check_header
from ..shared.parsed import Parsed
from ..shared.source import Source
from . import dimacs

_LENGTH = re.compile(rb" *([0-9]{1,9}) *\r?\n")


def recognise(data: bytes) -> bool:
    length = _LENGTH.match(data, 0, 40)
    if not length:
        return False
    preamble = data[length.end() : length.end() + min(int(length[1]), 2**20)]
    return dimacs.recognise(preamble) is not None


def read(source: Source) -> Parsed:
    length = _LENGTH.match(source.data, 0, 40)
    if not length:
        raise source.error("expected the length of a binary DIMACS preamble: see --format", 1)
    start = length.end() + int(length[1])
    preamble = Source(source.name, b"\n" + source.data[length.end() : start], source.notes)
    preamble.make_text(None)
    n, promised, listed, weights = dimacs.read_lines(preamble)
    # Row i has a bit for each vertex 0..i, the highest bit first, and is padded to whole bytes.
    full, rest = divmod(n, 8)
    size = (4 * full + rest) * (full + 1)
    bitmap = np.frombuffer(source.data, np.uint8)[start:]
    if len(bitmap) < size or source.data[start + size :].strip() or len(listed):
        raise source.error(
            f"the file {'ends early' if len(bitmap) < size else 'is damaged'}: "
            f"{counted(n, 'vertex')} take {counted(size, 'byte')} of bits and it has "
            f"{len(bitmap):,}; fetch it again, in binary mode"
        )
    count = int(np.bitwise_count(bitmap[:size]).sum(dtype=np.int64))
    check_header(source, n, count, 0)
    pairs = np.empty((count, 2), np.int32)
    offset = filled = 0
    for i in range(n):
        row = bitmap[offset : offset + i // 8 + 1]
        offset += len(row)
        if row.any():
            neighbours = np.flatnonzero(np.unpackbits(row, count=i + 1))
            found = pairs[filled : filled + len(neighbours)]
            found[:, 0], found[:, 1] = neighbours, i
            filled += len(neighbours)
    check_count(source, promised, pairs[:filled], n)
    return Parsed(range(1, n + 1), pairs[:filled], weights.or_ones("no n line"))
