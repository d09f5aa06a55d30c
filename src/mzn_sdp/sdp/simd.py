"""Rows of `WIDTH` single-precision numbers, held in SIMD registers inside kernels.

Numba's own loops keep such short vectors in memory. LLVM lowers these to whatever the CPU has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from ..jit import intrinsic

WIDTH = 32

_FLOAT, _INDEX = ir.FloatType(), ir.IntType(32)
_LANES = ir.VectorType(_FLOAT, WIDTH)


class _Row(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Row")


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LANES)


_ROW = _Row()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _LANES.as_pointer()), [arguments[1]])


def _spread(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_LANES, None), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


@intrinsic
def load(_: Any, matrix: Any, index: Any) -> Any:
    """`matrix[index]`, for a contiguous float32 matrix of `WIDTH` columns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _ROW(matrix, types.intp), generate


@intrinsic
def store(_: Any, matrix: Any, index: Any, row: Any) -> Any:
    """`matrix[index] = row`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(matrix, types.intp, _ROW), generate


@intrinsic
def axis(_: Any, length: Any) -> Any:
    """The row (length, 0, ..., 0)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.insert_element(ir.Constant(_LANES, None), arguments[0], _INDEX(0))

    return _ROW(types.float32), generate


@intrinsic
def add_scaled(_: Any, row: Any, factor: Any, other: Any) -> Any:
    """`row + factor * other`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(_spread(builder, arguments[1]), arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _ROW(_ROW, types.float32, _ROW), generate


@intrinsic
def dot(_: Any, row: Any, other: Any) -> Any:
    """The inner product."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_FLOAT, [_FLOAT, _LANES])
        name = f"llvm.vector.reduce.fadd.v{WIDTH}f32"
        total = cgutils.get_or_insert_function(builder.module, kind, name)
        product = builder.fmul(*arguments, flags=["contract"])
        return builder.call(total, [_FLOAT(-0.0), product], fastmath=["reassoc", "contract"])

    return types.float32(_ROW, _ROW), generate
