"""Copies of the simplex method's state. To take one back is far quicker than to pivot there."""

from typing import NamedTuple

import numpy as np

from ..jit import Array, inlined, kernel
from .basis import SIZE, WORK
from .simplex import Simplex, go_to, is_stale

#: The number of copies, and the most tight rows in one. Beyond that, pivots are no slower.
_SLOTS, _LARGEST = 16, 400


class Shelf(NamedTuple):
    """Each array has a line for each slot."""

    active: Array
    #: The basis's `count`, `place`, `basic` and `tight`, one after another.
    numbers: Array
    #: The `objective`, `value` and `dual`, and then the rows of the inverse.
    amounts: Array
    filled: Array

    @classmethod
    def create(cls, simplex: Simplex) -> "Shelf":
        lines, size = len(simplex.value), min(len(simplex.basis.basic), _LARGEST)
        numbers = np.empty((_SLOTS, 3 + lines + 2 * size), np.int64)
        amounts = np.empty((_SLOTS, 1 + 2 * lines + size * size))
        return cls(np.empty((_SLOTS, lines), bool), numbers, amounts, np.zeros(_SLOTS, bool))


@inlined
def _move(own: Array, size: int, kept: Array, at: int, saving: bool) -> int:
    source, target = (own, kept[at:]) if saving else (kept[at:], own)
    for i in range(size):
        target[i] = source[i]
    return at + size


@kernel
def _transfer(s: Simplex, shelf: Shelf, slot: int, saving: bool) -> None:
    b, numbers, amounts, work = (
        s.basis,
        shelf.numbers[slot],
        shelf.amounts[slot],
        s.basis.count[WORK],
    )
    at = _move(b.count, 3, numbers, 0, saving)
    at, size = _move(b.place, len(b.place), numbers, at, saving), b.count[SIZE]
    _move(b.tight, size, numbers, _move(b.basic, size, numbers, at, saving), saving)
    at = _move(s.value, len(s.value), amounts, _move(s.objective, 1, amounts, 0, saving), saving)
    at = _move(s.dual, len(s.dual), amounts, at, saving)
    for i in range(size):
        at = _move(b.inverse[i], size, amounts, at, saving)
    b.count[WORK] = work + at // 3


@kernel
def shelve(s: Simplex, shelf: Shelf, level: int, active: Array) -> None:
    """Keep the state, whose basis `active` describes, in place of one from a distant level."""
    slot = level % _SLOTS
    shelf.filled[slot] = s.basis.count[SIZE] <= _LARGEST and not is_stale(s)
    if shelf.filled[slot]:
        _transfer(s, shelf, slot, np.bool_(True))
        for line in range(len(active)):
            shelf.active[slot, line] = active[line]


@kernel
def return_to(s: Simplex, shelf: Shelf, level: int, active: Array) -> None:
    """As `go_to`, by a copy if this level or the one below has that basis on the shelf."""
    for slot in (level % _SLOTS, (level - 1) % _SLOTS):
        differing = 0
        for line in range(len(active)):
            differing += shelf.active[slot, line] != active[line]
        if shelf.filled[slot] and not differing:
            _transfer(s, shelf, slot, np.bool_(False))
            for line in range(len(active)):
                s.length[line] = 0.0
            return
    go_to(s, active)
