"""Compiles a kernel with Numba. Only a run that finds no machine code in the cache comes here."""

import contextlib
import marshal
from collections.abc import Callable, Iterator
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from ..errors import InputError
from . import cache
from .entry import Entry
from .loader import Code
from .parts import part_of, symbol_of
from .records import type_of_value

_helpers: dict[Any, Any] = {}


def compile_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Code:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise InputError("the search has to be compiled, so NUMBA_DISABLE_JIT must not be set")
    context = cpu_target.target_context
    with global_compiler_lock, _own_helpers():
        context.refresh()
        part = part_of(function, False, tuple(map(type_of_value, arguments)))
        outer = context.create_module("entry")
        entry = Entry(context, part, outer)
        objects = [context.codegen()._tm.emit_object(llvm.parse_assembly(str(outer)))]
        units, needed = part.apart | {part.name: part.bitcode}, set[str]()
        for name, bitcode in units.items():
            content, symbols = _machine_code(name, bitcode)
            objects.append(content)
            needed.update(symbols)
    outside = sorted(needed - set(map(symbol_of, units)))
    return Code(objects, outside, entry.given, entry.returned, entry.as_tuple)


def _machine_code(name: str, bitcode: bytes) -> tuple[bytes, list[str]]:
    """A part's object file, and the names that it needs from outside."""
    file = f"{name}.o"
    if (stored := cache.read(file)) is None:
        module, machine = llvm.parse_bitcode(bitcode), cpu_target.target_context.codegen()._tm
        for function in module.functions:
            if not function.is_declaration:
                function.linkage = "external" if function.name == symbol_of(name) else "internal"
        # Level 3 and interleaved loops take a third longer to compile, for code that is no faster.
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization, options.loop_interleaving = True, False
        builder = llvm.create_pass_builder(machine, options)
        builder.getModulePassManager().run(module, builder)
        needed = (*module.functions, *module.global_variables)
        symbols = [x.name for x in needed if x.is_declaration and not x.name.startswith("llvm.")]
        stored = marshal.dumps((machine.emit_object(module), symbols))
        cache.write(file, stored)
    content, symbols = marshal.loads(stored)
    return content, symbols


@contextlib.contextmanager
def _own_helpers() -> Iterator[None]:
    """Numba shares its internal helpers across the process, and other code's need its runtime."""
    shared = cpu_target.target_context.cached_internal_func
    others = dict(shared)
    shared.clear()
    shared.update(_helpers)
    try:
        yield
    finally:
        _helpers.update(shared)
        shared.clear()
        shared.update(others)
