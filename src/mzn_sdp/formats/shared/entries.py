"""What an entry of an adjacency matrix means."""

import functools
import re
import sys

from .weight_text import NUMBER

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0, "x": 1.0}


@functools.lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """About the cell's value, and 0 only if it is exactly 0. None if it has no value."""
    if not NUMBER.fullmatch(cell):
        return _WORDS.get(cell.lower())
    if not re.search("[1-9]", cell.lower().partition("e")[0]):
        return 0.0
    try:
        return float(cell.replace(",", ".")) or sys.float_info.min
    except ValueError:  # marks between thousands
        return sys.float_info.max
