"""Builds the C function through which Python calls a compiled kernel.

It takes one word of 64 bits for each number and array, in the order of `kernels._flatten`. The
word of an array is the address of its Python object.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .loader import ENTRY

_WORD = ir.IntType(64)
_TUPLE: Any = types.BaseTuple


class Entry:
    def __init__(self, result: Any, module: Any) -> None:
        """Add the function to `module`. `result` is Numba's compile result."""
        self.given = self.returned = ""
        self._context = context = result.target_context
        kind = ir.FunctionType(ir.IntType(32), [_WORD.as_pointer()] * 2)
        function = ir.Function(module, kind, ENTRY)
        self._source, self._target = function.args
        self._builder = builder = ir.IRBuilder(function.append_basic_block())
        taken, returns = result.signature.args, result.signature.return_type
        callee = context.declare_function(module, result.fndesc)
        values = [self._read(each) for each in taken]
        status, value = context.call_conv.call_function(builder, callee, returns, taken, values)
        self.as_tuple = isinstance(returns, _TUPLE)
        if self.as_tuple:
            for each, item in zip(returns, cgutils.unpack_tuple(builder, value), strict=True):
                self._write(each, item)
        elif returns != types.none:
            self._write(returns, value)
        builder.ret(builder.zext(status.is_error, ir.IntType(32)))

    def _read(self, kind: Any) -> Any:
        context, builder = self._context, self._builder
        if isinstance(kind, _TUPLE):
            return context.make_tuple(builder, kind, [self._read(each) for each in kind])
        word = self._at(self._source, len(self.given.split()))
        if isinstance(kind, types.Array):
            self.given += " Q"
            return self._array(kind, word)
        letters, wide = _widened(kind)
        self.given += f" {letters}"
        if wide == types.boolean:
            return builder.icmp_unsigned("!=", word, _WORD(0))
        return context.cast(
            builder, builder.bitcast(word, context.get_value_type(wide)), wide, kind
        )

    def _write(self, kind: Any, value: Any) -> None:
        letters, wide = _widened(kind)
        value = self._context.cast(self._builder, value, kind, wide)
        convert = self._builder.zext if wide == types.boolean else self._builder.bitcast
        place = self._builder.gep(self._target, [_WORD(len(self.returned.split()))])
        self._builder.store(convert(value, _WORD), place, align=1)
        self.returned += f" {letters}"

    def _array(self, kind: Any, address: Any) -> Any:
        """NumPy's array object has its data, rank, shape and strides after Python's header."""
        context, builder = self._context, self._builder
        fields = builder.add(address, _WORD(object.__basicsize__))
        data, _, shape, strides = (self._at(fields, i) for i in range(4))
        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.inttoptr(data, array.data.type),
            shape=[self._at(shape, i) for i in range(kind.ndim)],
            strides=[self._at(strides, i) for i in range(kind.ndim)],
            itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
            meminfo=None,
        )
        return array._getvalue()

    def _at(self, address: Any, index: int) -> Any:
        if address.type == _WORD:
            address = self._builder.inttoptr(address, _WORD.as_pointer())
        return self._builder.load(self._builder.gep(address, [_WORD(index)]), align=1)


def _widened(kind: Any) -> tuple[str, Any]:
    """The `struct` format of a number's word, and the type that is stored there."""
    kind = types.unliteral(kind)
    if isinstance(kind, types.Boolean):
        return "?7x", types.boolean
    if isinstance(kind, types.Float):
        return "d", types.float64
    if kind in types.signed_domain:
        return "q", types.int64
    if kind in types.unsigned_domain:
        return "Q", types.uint64
    raise TypeError(f"a kernel cannot take or return a {kind}")
