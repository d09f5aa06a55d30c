"""A named tuple from Python is one pointer inside a kernel: a *record*.

Numba would pass each field of each array as an argument of its own, which for a search's workspace
makes hundreds in each call, and most of the compiler's work. A record points to words of 64 bits:
one for each number, and for each array its data, shape and strides.
"""

import functools
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model

WORD = ir.IntType(64)
TUPLE: Any = types.BaseTuple


class Record(types.Type):
    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"({', '.join(f'{name}: {kind}' for name, kind in fields.items())})")


def type_of_value(value: Any) -> Any:
    if hasattr(value, "_fields"):
        return Record(dict(zip(value._fields, map(type_of_value, value), strict=True)))
    if isinstance(value, tuple):
        return types.Tuple.from_types(list(map(type_of_value, value)))
    return numba.typeof(value)


def members(kind: Any) -> list[Any] | None:
    """The types in a record or a tuple, and None for an array or a number."""
    if isinstance(kind, Record):
        return list(kind.fields.values())
    return list(kind) if isinstance(kind, TUPLE) else None


def size(kind: Any) -> int:
    """In words."""
    if (parts := members(kind)) is not None:
        return sum(map(size, parts))
    return 1 + 2 * int(kind.ndim) if isinstance(kind, types.Array) else 1


def read(context: Any, builder: Any, kind: Any, words: Any) -> Any:
    """The value that is stored at the pointer `words`."""

    def word(index: int) -> Any:
        return builder.load(builder.gep(words, [WORD(index)], inbounds=True), align=8)

    if isinstance(kind, Record):
        return words
    if isinstance(kind, TUPLE):
        items = [_member(context, builder, kind, words, i) for i in range(len(kind))]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Array):
        return _array(context, builder, kind, words, list(map(word, range(1, size(kind)))))
    wide = widened(kind)[1]
    if wide == types.boolean:
        return builder.icmp_unsigned("!=", word(0), WORD(0))
    return context.cast(builder, builder.bitcast(word(0), context.get_value_type(wide)), wide, kind)


def widened(kind: Any) -> tuple[str, Any]:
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


def _array(context: Any, builder: Any, kind: Any, words: Any, sizes: list[Any]) -> Any:
    model, item = context.data_model_manager[kind], context.get_data_type(kind.dtype)
    data = builder.load(builder.bitcast(words, item.as_pointer().as_pointer()), align=8)
    shape = sizes[: kind.ndim]
    array = ir.Constant(model.get_value_type(), None)
    for name, value in (
        ("data", data),
        ("nitems", functools.reduce(builder.mul, shape or [WORD(1)])),
        ("itemsize", WORD(context.get_abi_sizeof(item))),
    ):
        array = builder.insert_value(array, value, model.get_field_position(name))
    for index, value in enumerate(sizes):
        place = model.get_field_position("shape" if index < kind.ndim else "strides")
        array = builder.insert_value(array, value, [place, index % kind.ndim])
    return array


def _member(context: Any, builder: Any, kind: Any, words: Any, index: int) -> Any:
    parts = members(kind) or []
    start = builder.gep(words, [WORD(sum(map(size, parts[:index])))], inbounds=True)
    return read(context, builder, parts[index], start)


@register_model(Record)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())

    def from_argument(self, builder: Any, value: Any) -> Any:
        """Nothing writes to the words, so LLVM may read them once, ahead of a loop."""
        if isinstance(value, ir.Argument):
            value.add_attribute("noalias")
            value.attributes.dereferenceable = 8 * size(self.fe_type)
            value.attributes.align = 8
        return value


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Record

    def generic_resolve(self, kind: Record, name: str) -> Any:  # type: ignore[override]
        return kind.fields.get(name)


@lower_getattr_generic(Record)
def _field(context: Any, builder: Any, kind: Record, words: Any, name: str) -> Any:
    return _member(context, builder, kind, words, list(kind.fields).index(name))
