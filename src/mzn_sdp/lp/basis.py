"""A basis of the simplex method, with its inverse as a dense matrix.

A *line* is a variable or a row, numbered in that order. As many lines are *active* as there are
variables: a variable that sits at a bound, or a row that is tight. The other variables are *basic*,
and only they and the tight rows are in the inverse. So a slack row costs next to nothing, and a
search can afford many cliques.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arrays import Floats
from ..jit import Array, inlined, kernel
from .matrix import Matrix

#: Entries of `Basis.count`: the number of tight rows, the work, and the exchanges since a reset.
SIZE, WORK, EXCHANGES = range(3)

#: Anything smaller is taken for a rounded 0.
NOISE = 1e-11
#: The least pivot.
PIVOT = 1e-7
#: The most tight rows. The inverse then takes 200 MB.
MOST_TIGHT = 5000


class Basis(NamedTuple):
    matrix: Matrix
    #: For each line, its place in `basic` or `tight`, or -1.
    place: Array
    basic: Array
    tight: Array
    #: How each basic variable follows the limit of each tight row.
    inverse: Array
    #: One line as a sum of the active ones: its factors for the tight rows and for the variables.
    by_row: Array
    by_variable: Array
    #: Scratch space: tight rows, and amounts for them and for the basic variables.
    places: Array
    amounts: Array
    direction: Array
    count: Array

    @classmethod
    def create(cls, matrix: Matrix) -> "Basis":
        """With no tight row."""
        n, m = len(matrix.column_start) - 1, len(matrix.limit)
        room = min(n, m, MOST_TIGHT) + 1
        # Rows of a length near a power of two would all fall into a few sets of the cache.
        inverse = np.empty((room, room // 16 * 16 + 24))
        basic, tight, places = np.zeros((3, room), np.int64)
        by_row, amounts, direction = np.zeros((3, room))
        arrays = by_row, np.zeros(n), places, amounts, direction, np.zeros(3, np.int64)
        return cls(matrix, np.full(n + m, -1), basic, tight, inverse, *arrays)


@inlined
def is_active(b: Basis, line: int) -> bool:
    return (b.place[line] < 0) == (line < len(b.by_variable))


@inlined
def add_multiple(target: Floats, times: float, source: Floats, size: int) -> None:
    for i in range(size):
        target[i] += times * source[i]


@kernel
def reset(b: Basis) -> None:
    """Make all variables active."""
    for line in range(len(b.place)):
        b.place[line] = -1
    b.count[SIZE] = b.count[EXCHANGES] = 0


@kernel
def express_by_row(b: Basis, line: int) -> None:
    """Set `by_row` for a line that is not active."""
    a, n, size = b.matrix, len(b.by_variable), b.count[SIZE]
    for r in range(size):
        b.by_row[r] = 0.0
    if line < n:
        add_multiple(b.by_row, 1.0, b.inverse[b.place[line]], size)
    else:
        for entry in range(a.start[line - n], a.start[line - n + 1]):
            at = b.place[a.variable[entry]]
            if at >= 0:
                add_multiple(b.by_row, a.factor[entry], b.inverse[at], size)
                b.count[WORK] += 5 + size // 6
        b.count[WORK] += 2 * (a.start[line - n + 1] - a.start[line - n])
    b.count[WORK] += 20 + size // 2


@kernel
def express(b: Basis, line: int) -> None:
    """Set `by_row` and `by_variable`. The latter means nothing for a basic variable."""
    a, n = b.matrix, len(b.by_variable)
    express_by_row(b, line)
    for v in range(n):
        b.by_variable[v] = 0.0
    if line >= n:
        add_row(a, line - n, 1.0, b.by_variable)
    for r in range(b.count[SIZE]):
        if abs(b.by_row[r]) > NOISE:
            b.count[WORK] += add_row(a, b.tight[r] - n, -b.by_row[r], b.by_variable)
        else:
            b.by_row[r] = 0.0
    b.count[WORK] += n // 8 + 2 * b.count[SIZE]


@inlined
def add_row(a: Matrix, row: int, times: float, total: Array) -> np.int64:
    """Returns the work."""
    for entry in range(a.start[row], a.start[row + 1]):
        total[a.variable[entry]] += times * a.factor[entry]
    return 8 + np.int64(a.start[row + 1] - a.start[row])


@inlined
def factor_of(b: Basis, line: int) -> float:
    """After `express`: the factor of an active line."""
    return b.by_variable[line] if line < len(b.by_variable) else b.by_row[b.place[line]]


@kernel
def follow(b: Basis, count: int) -> None:
    """Set `direction` to what raises the rows at the first `places` by their `amounts`."""
    for i in range(b.count[SIZE]):
        total, own = 0.0, b.inverse[i]
        for j in range(count):
            total += own[np.uint32(b.places[j])] * b.amounts[j]
        b.direction[i] = total if abs(total) > NOISE else 0.0
    b.count[WORK] += b.count[SIZE] * (3 + count)


@kernel
def exchange(b: Basis, line: int, released: int) -> None:
    """After `express`: make `line` active in place of `released`. There must be room."""
    a, n, size, count = b.matrix, len(b.by_variable), b.count[SIZE], np.int64(0)
    pivot = factor_of(b, released)
    if released < n:
        for entry in range(a.column_start[released], a.column_start[released + 1]):
            b.places[count] = b.place[n + a.column_row[entry]]
            b.amounts[count] = -a.column_factor[entry] / pivot
            count += b.places[count] >= 0
    else:
        b.places[0], b.amounts[0], count = b.place[released], 1 / pivot, np.int64(1)
    follow(b, count)
    variables = rows = size
    if released < n:
        b.basic[size], b.place[released], b.direction[size] = released, size, 1 / pivot
        variables += 1
        for r in range(size):
            b.inverse[size, r] = 0.0
    for i in range(variables):
        if b.direction[i] != 0.0:
            add_multiple(b.inverse[i], -b.direction[i], b.by_row, size)
            b.count[WORK] += 8 + size // 5
    if line >= n:
        b.tight[size], b.place[line] = line, size
        rows += 1
        for i in range(variables):
            b.inverse[i, size] = b.direction[i]
    if line < n:
        at, variables = _remove(b, b.basic, line, variables), variables - 1
        for r in range(rows):
            b.inverse[at, r] = b.inverse[variables, r]
    if released >= n:
        at, rows = _remove(b, b.tight, released, rows), rows - 1
        for i in range(variables):
            b.inverse[i, at] = b.inverse[i, rows]
    b.count[SIZE] = rows
    b.count[EXCHANGES] += 1
    b.count[WORK] += 4 * size


@inlined
def _remove(b: Basis, lines: Array, line: int, size: int) -> int:
    """The last of `lines` takes the place of `line`. Returns that place."""
    at = b.place[line]
    lines[at] = lines[size - 1]
    b.place[lines[at]] = at
    b.place[line] = -1
    return at


@kernel
def describe(b: Basis, active: Array) -> None:
    for line in range(len(active)):
        active[line] = is_active(b, line)
    b.count[WORK] += len(active) // 2


@kernel
def install(b: Basis, active: Array) -> None:
    """Go to a basis that `describe` gave, by one exchange for each line in which it differs."""
    n = len(b.by_variable)
    b.count[WORK] += len(active)
    for line in range(len(active)):
        if not active[line] or is_active(b, line):
            continue
        if b.count[SIZE] == MOST_TIGHT:
            break
        express(b, line)
        released, largest = -1, PIVOT
        for v in range(n):
            if abs(b.by_variable[v]) > largest and not active[v] and b.place[v] < 0:
                released, largest = v, abs(b.by_variable[v])
        for r in range(b.count[SIZE]):
            if abs(b.by_row[r]) > largest and not active[b.tight[r]]:
                released, largest = b.tight[r], abs(b.by_row[r])
        b.count[WORK] += n
        if released >= 0:
            exchange(b, line, np.int64(released))
