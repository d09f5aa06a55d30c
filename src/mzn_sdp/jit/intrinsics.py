"""The LLVM code of the operations in `primitives.py`. Kernels omit the first argument."""

from typing import Any

import numba.extending
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from .registers import BLOCK, WIDTH

intrinsic: Any = numba.extending.intrinsic

_FLOAT, _INDEX, _WORD = ir.FloatType(), ir.IntType(32), ir.IntType(64)
_LANES, _WORDS = ir.VectorType(_FLOAT, WIDTH), ir.VectorType(_WORD, BLOCK)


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


def _spread(builder: Any, scalar: Any, kind: Any = _LANES) -> Any:
    first = builder.insert_element(ir.Constant(kind, None), scalar, _INDEX(0))
    places = ir.Constant(ir.VectorType(_INDEX, kind.count), None)
    return builder.shuffle_vector(first, first, places)


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` for a contiguous array, without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.load(builder.gep(data, [arguments[1]]))

    return array.dtype(array, types.intp), generate


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, in the same way."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        builder.store(arguments[2], builder.gep(data, [arguments[1]]))

    return types.void(array, types.intp, array.dtype), generate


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


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(types.int64), generate


@intrinsic
def highest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zeros = builder.ctlz(arguments[0], context.get_constant(types.boolean, True))
        return builder.xor(zeros, _WORD(63))

    return types.int64(types.int64), generate


@intrinsic
def bit_count(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic
def nearly_missed(_: Any, sets: Any, block: Any, other: Any, words: Any) -> Any:
    """Which bitsets of a block share no bit with `other`, and which at most one, as masks.

    Word k of the block's i-th set is `sets[(block * words + k) * BLOCK + i]`.
    """
    result = types.UniTuple(types.int64, 2)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def data(place: int) -> Any:
            array = context.make_array(signature.args[place])
            return array(context, builder, arguments[place]).data

        kind = ir.FunctionType(_WORDS, [_WORDS])
        count = cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{BLOCK}i64")
        rows = builder.bitcast(data(0), _WORDS.as_pointer())
        first = builder.mul(arguments[1], arguments[3])
        total = cgutils.alloca_once_value(builder, ir.Constant(_WORDS, None))
        with cgutils.for_range(builder, arguments[3]) as loop:
            row = builder.load(builder.gep(rows, [builder.add(first, loop.index)]), align=8)
            word = _spread(builder, builder.load(builder.gep(data(2), [loop.index])), _WORDS)
            shared = builder.call(count, [builder.and_(row, word)])
            builder.store(builder.add(builder.load(total), shared), total)
        masks = []
        for most in range(2):
            few = builder.icmp_signed("<=", builder.load(total), _WORDS([most] * BLOCK))
            masks.append(builder.zext(builder.bitcast(few, ir.IntType(BLOCK)), _WORD))
        return context.make_tuple(builder, result, masks)

    return result(sets, types.int64, other, types.int64), generate


dpotrf = types.ExternalFunction("lapack_dpotrf", types.void(*[types.voidptr] * 5))


def type_of(name: str) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(globals()[name])
