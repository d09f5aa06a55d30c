"""The decorator, and how a call from Python reaches the machine code."""

import ctypes
import functools
import marshal
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from . import cache, watch

#: Arrays as a kernel sees them. Numba infers the types; the names say what is meant.
Array = Any

#: The flags of an array that Numba's type of it depends on.
_C_ORDER, _FORTRAN_ORDER, _ALIGNED, _WRITABLE = 0x1, 0x2, 0x100, 0x400
#: Python's numbers, which have the same type in Numba as these.
_NUMBERS: dict[type, type] = {bool: np.bool_, int: np.int64, float: np.float64}

_Call = Callable[[list[Any]], Any]


class Kernel:
    """A function of arrays, numbers and tuples of those, that returns numbers or nothing."""

    def __init__(self, function: Callable[..., Any], inline: bool = False) -> None:
        functools.update_wrapper(self, function)
        self.function, self._inline = function, inline
        cache.digest(function.__module__)  # The file may change before the first call.
        self._calls: dict[tuple[Any, ...], _Call] = {}

    def __call__(self, *arguments: Any) -> Any:
        kinds: list[Any] = []
        words: list[Any] = []
        _flatten(arguments, kinds, words)
        key = tuple(kinds)
        if (call := self._calls.get(key)) is None:
            for word in words:  # Numba would take a larger one for unsigned, under the same key.
                if type(word) is int and word >= 2**63:
                    raise OverflowError(f"{word} is too large for a kernel")
            call = self._calls[key] = self._load(arguments, key)
        return call(words)

    @property
    def _numba_type_(self) -> Any:
        """What Numba sees where another kernel calls this one."""
        from . import parts

        return parts.callee_type(self.function, self._inline)

    def _load(self, arguments: tuple[Any, ...], key: tuple[Any, ...]) -> _Call:
        from . import loader

        kinds = [(kind, getattr(kind, "_fields", None)) for kind in key]
        name = cache.name_of(self.function, f"{kinds} {loader.target()}", "code")
        code = loader.Code(*marshal.loads(cache.read(name) or self._compile(name, arguments)))
        entry = loader.load(code)
        given, returned = struct.Struct(code.given), struct.Struct(code.returned)
        room = ctypes.c_char * returned.size

        def call(words: list[Any]) -> Any:
            out = room()
            if entry(given.pack(*words), out):
                raise RuntimeError(f"the kernel {self.function.__name__} raised an exception")
            values = returned.unpack(out)
            return values if code.as_tuple else values[0] if values else None

        return call

    def _compile(self, name: str, arguments: tuple[Any, ...]) -> bytes:
        with watch.compiling(), cache.claimed(name):
            if (content := cache.read(name)) is None:
                from . import compiler

                content = marshal.dumps(tuple(compiler.compile_for(self.function, arguments)))
                cache.write(name, content)
        return content


def _flatten(values: tuple[Any, ...], kinds: list[Any], words: list[Any]) -> None:
    """Append all that the types of `values` depend on, and one word for each array or number."""
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags.num
            order = flags & _C_ORDER or flags & _FORTRAN_ORDER
            kinds += value.dtype, value.ndim, order | flags & (_ALIGNED | _WRITABLE)
            words.append(id(value))
        elif isinstance(value, tuple):
            kinds += type(value), len(value)
            _flatten(value, kinds, words)
        else:
            kinds.append(_NUMBERS.get(type(value), type(value)))
            words.append(value)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use."""
    return Kernel(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel that is copied into its callers, which spares a hot loop the passing of arrays."""
    return Kernel(function, inline=True)


#: For a plain function that is only sometimes worth compiling: the same kernel each time.
compiled = functools.cache(kernel)
