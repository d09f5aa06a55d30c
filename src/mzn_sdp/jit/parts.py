"""A part is one function as LLVM bitcode, for one set of argument types, with all that it calls.

Numba's own way is to optimise each function and turn it into machine code, and to do both again
inside each caller. Parts stop short of that. Each is cached, so a run that is cut short leaves
less to do.
"""

import pickle
from collections.abc import Callable
from functools import cache
from pathlib import PurePath
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate

from . import cache as disk
from .loader import target

#: Without Numba's runtime a kernel cannot allocate, and in return it counts no references to the
#: many arrays that it passes on. `Entry` takes the place of Numba's wrappers.
_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
#: A callee with more bytes of bitcode gets machine code of its own, which its callers share.
_LARGE = 100_000


class Part(NamedTuple):
    #: Of its file in the cache.
    name: str
    takes: tuple[Any, ...]
    returns: Any
    bitcode: bytes
    #: The bitcode of the large parts that it needs, by name.
    apart: dict[str, bytes]
    inline: bool

    def call(self, context: Any, builder: Any, values: Any) -> tuple[Any, Any]:
        """Emit a call. Returns its status and its value."""
        kind = context.call_conv.get_function_type(self.returns, self.takes)
        callee = cgutils.get_or_insert_function(builder.module, kind, symbol_of(self.name))
        status, value = context.call_conv.call_function(
            builder, callee, self.returns, self.takes, values
        )
        return status, value


def symbol_of(name: str) -> str:
    return PurePath(name).stem


class _Unfinished(JITCodeLibrary):
    """Collects a function's code, and the parts that it calls."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.callees: dict[str, Part] = {}

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def part_of(function: Callable[..., Any], inline: bool, takes: tuple[Any, ...]) -> Part:
    name = disk.name_of(function, f"{takes} {inline} {target()} {numba.__version__}", "part")
    if (stored := disk.read(name)) is not None:
        return Part(*pickle.loads(stored))
    part = _translate(function, inline, takes, name)
    disk.write(name, pickle.dumps(tuple(part)))
    return part


def _translate(function: Callable[..., Any], inline: bool, takes: Any, name: str) -> Part:
    symbol = symbol_of(name)
    flags: Any = compiler.Flags()
    library = _Unfinished(symbol)
    cpu_target.options.parse_as_flags(flags, _OPTIONS | {"forceinline": inline})
    flags.no_compile = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    result = compiler.compile_extra(*contexts, function, takes, None, flags, {}, library)
    library.finalize()
    module = library._final_module
    module.get_function(result.fndesc.mangled_name).name = symbol
    # Numba numbers its own helpers anew in each process, so their names must not meet.
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name != symbol:
            each.linkage = "internal"
    apart: dict[str, bytes] = {}
    for callee in library.callees.values():
        apart |= callee.apart
        if callee.inline or len(callee.bitcode) < _LARGE:
            module.link_in(llvm.parse_bitcode(callee.bitcode))
        else:
            apart[callee.name] = callee.bitcode
    module.get_function(symbol).linkage = "linkonce_odr"  # It may reach a caller by two ways.
    return Part(name, takes, result.signature.return_type, module.as_bitcode(), apart, inline)


@cache
def callee_type(function: Callable[..., Any], inline: bool) -> Any:
    """What Numba sees where one kernel calls another. A constant counts as its type alone."""
    generators: dict[Any, Any] = {}

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            assert not keywords
            part = part_of(function, inline, tuple(map(types.unliteral, arguments)))
            if part.takes not in generators:
                generate = generators[part.takes] = _generator(part)
                cpu_target.target_context.insert_func_defn([(generate, generate, part.takes)])
            return part.returns(*part.takes)

        def get_impl_key(self, signature: Any) -> Any:
            return generators[signature.args]

    return types.Function(Call)


def _generator(part: Part) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.active_code_library.callees[part.name] = part
        status, value = part.call(context, builder, values)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return value

    return generate
