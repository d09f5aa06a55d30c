"""Builds the C function through which Python calls a compiled kernel.

It takes one word of 64 bits for each number and array, in the order of `kernels._flatten`. The
word of an array is the address of its Python object.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .loader import ENTRY
from .parts import Part
from .records import TUPLE, WORD, members, read, size, widened


class Entry:
    def __init__(self, context: Any, part: Part, module: Any) -> None:
        """Add the function to `module`."""
        self.given = self.returned = ""
        self._context = context
        kind = ir.FunctionType(ir.IntType(32), [WORD.as_pointer()] * 2)
        function = ir.Function(module, kind, ENTRY)
        self._source, self._target = function.args
        self._builder = builder = ir.IRBuilder(function.append_basic_block())
        values = []
        for each in part.takes:
            words = builder.alloca(WORD, size(each))
            for index, word in enumerate(self._words(each)):
                builder.store(word, builder.gep(words, [WORD(index)]))
            values.append(read(context, builder, each, words))
        status, value = part.call(context, builder, values)
        self.as_tuple = isinstance(part.returns, TUPLE)
        if self.as_tuple:
            for each, item in zip(part.returns, cgutils.unpack_tuple(builder, value), strict=True):
                self._write(each, item)
        elif part.returns != types.none:
            self._write(part.returns, value)
        builder.ret(builder.zext(status.is_error, ir.IntType(32)))

    def _words(self, kind: Any) -> list[Any]:
        """The next argument, as `records.read` takes it."""
        if (parts := members(kind)) is not None:
            return [word for each in parts for word in self._words(each)]
        word = self._at(self._source, len(self.given.split()))
        if not isinstance(kind, types.Array):
            self.given += f" {widened(kind)[0]}"
            return [word]
        self.given += " Q"
        # NumPy's array object has its data, rank, shape and strides after Python's header.
        fields = self._builder.add(word, WORD(object.__basicsize__))
        data, _, *lists = (self._at(fields, i) for i in range(4))
        return [data, *(self._at(each, i) for each in lists for i in range(kind.ndim))]

    def _write(self, kind: Any, value: Any) -> None:
        letters, wide = widened(kind)
        value = self._context.cast(self._builder, value, kind, wide)
        convert = self._builder.zext if wide == types.boolean else self._builder.bitcast
        place = self._builder.gep(self._target, [WORD(len(self.returned.split()))])
        self._builder.store(convert(value, WORD), place, align=1)
        self.returned += f" {letters}"

    def _at(self, address: Any, index: int) -> Any:
        if address.type == WORD:
            address = self._builder.inttoptr(address, WORD.as_pointer())
        return self._builder.load(self._builder.gep(address, [WORD(index)]), align=1)
