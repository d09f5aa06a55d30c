"""A kernel gets from Python what the plain function would get."""

import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from mzn_sdp.jit import kernel


class Pair(NamedTuple):
    first: object
    second: object


@kernel
def same(value):
    return value


@kernel
def weighted_sum(matrix):
    total = 0.0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            total += (10 * i + j) * matrix[i, j]
    return total


@kernel
def unpack(flag, pair, last):
    pair.second.first[0] = last
    return not flag, pair.first, pair.second.second


@kernel
def positive(value):
    if value <= 0:
        raise ValueError


@pytest.mark.parametrize(
    "value",
    [
        True,
        False,
        np.True_,
        -(2**63),
        2**63 - 1,
        np.int8(-3),
        np.uint64(2**64 - 1),
        np.float32(0.1),
    ],
)
def test_a_number_comes_back_unchanged(value):
    assert same(value) == value


def test_each_layout_of_an_array_is_read_as_numpy_reads_it():
    base = np.arange(24.0).reshape(4, 6)
    fixed = np.broadcast_to(base[0], (3, 6))
    for matrix in (base, base.T, base[::-1, ::2], base.astype(np.int32), base[:0], fixed):
        assert weighted_sum(matrix) == weighted_sum.function(matrix)


def test_nested_tuples_arrive_in_order():
    target = np.zeros(1, np.int64)
    assert unpack(True, Pair(0.5, Pair(target, -7)), 9) == (False, 0.5, -7)
    assert target[0] == 9


def test_an_exception_in_a_kernel_is_not_lost():
    assert positive(1) is None
    with pytest.raises(RuntimeError, match="positive"):
        positive(0)


def test_scipy_imports_whole_after_its_lapack_was_borrowed():
    script = (
        "from mzn_sdp.jit.symbols import lapack; lapack('dpotrf'); "
        "import scipy.linalg.cython_lapack; "
        "print('dpotrf' in scipy.linalg.cython_lapack.__pyx_capi__, scipy.linalg.det([[2.0]]))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True 2.0\n"


def test_arguments_of_one_type_share_their_code():
    number, matrix = kernel(same.function), kernel(weighted_sum.function)
    assert [number(1), number(np.int64(2))] == [1, 2]
    assert [matrix(np.ones(shape)) for shape in ((2, 2), (1, 2), (0, 0))] == [22, 1, 0]
    assert len(number._calls) == len(matrix._calls) == 1


@kernel
def total_of(pair):
    total = pair.first
    for value in pair.second.first:
        total += value
    return total + weighted_sum(pair.second.second)


@kernel
def twice(pair):
    built = Pair(pair.first, pair.second)
    return total_of(pair) + total_of(built)


def test_a_named_tuple_from_python_is_read_like_one_that_a_kernel_builds():
    base = np.arange(24.0).reshape(4, 6)
    for row, matrix in ((base[1], base), (base[::-1, 2], base.T), (base[0, :0], base[::2, 1:])):
        pair = Pair(np.float32(0.5), Pair(row, matrix))
        assert twice(pair) == 2 * (0.5 + row.sum() + weighted_sum.function(matrix))


@kernel
def through(value):
    positive(value)


def test_an_exception_in_a_callee_is_not_lost_either():
    assert through(1) is None
    with pytest.raises(RuntimeError, match="through"):
        through(0)
