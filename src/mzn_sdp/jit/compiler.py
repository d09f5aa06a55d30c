"""Compiles a kernel with Numba. Only a run that finds no machine code in the cache comes here."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from ..errors import InputError
from .cache import Code, digest, homes
from .entry import Entry
from .intrinsics import dpotrf
from .loader import provide

#: Without Numba's runtime a kernel cannot allocate, and in return it counts no references to the
#: many arrays that it passes on. `Entry` takes the place of Numba's wrappers.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
_helpers: dict[Any, Any] = {}

# Numba links each part as it compiles it or finds it in its cache.
provide([dpotrf.symbol])


def compile_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Code:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise InputError("the search has to be compiled, so NUMBA_DISABLE_JIT must not be set")
    kinds = tuple(numba.typeof(argument) for argument in arguments)
    with global_compiler_lock, _own_helpers():
        dispatcher: Any = numba.njit(**_OPTIONS)(function)
        dispatcher.compile(kinds)
        result = dispatcher.overloads[kinds]
        library = result.library
        module = result.target_context.create_module("entry")
        entry = Entry(result, module)
        objects = [
            library._get_compiled_object(),
            library.codegen._tm.emit_object(llvm.parse_assembly(str(module))),
        ]
        needed = (*library._final_module.functions, *library._final_module.global_variables)
        symbols = [x.name for x in needed if x.is_declaration and not x.name.startswith("llvm.")]
    return Code(objects, symbols, entry.given, entry.returned, entry.as_tuple)


def type_of(function: Callable[..., Any], inline: bool) -> Any:
    return _part(function, inline)._numba_type_


@cache
def _part(function: Callable[..., Any], inline: bool) -> Any:
    """A kernel that others call. Numba caches it, so a run that is cut short leaves less to do."""
    config: Any = numba.config
    configured = config.CACHE_DIR
    try:
        for home in homes():
            config.CACHE_DIR = str(home / digest(function.__module__))
            with contextlib.suppress(RuntimeError):  # No folder at all is writable.
                dispatcher: Any = numba.njit(cache=True, forceinline=inline, **_OPTIONS)(function)
                # Numba's own choice of a folder has no digest, so a part there could be stale.
                if dispatcher._cache.cache_path.startswith(config.CACHE_DIR):
                    dispatcher._cache._cache_file.__class__ = _CheckedFiles
                    return dispatcher
    finally:
        config.CACHE_DIR = configured
    return numba.njit(forceinline=inline, **_OPTIONS)(function)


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


class _CheckedFiles(IndexDataCacheFile):
    """Numba's cache files. A damaged one counts as missing, so it is compiled and replaced.

    Damaged machine code would load and then crash or miscount, so each entry has a checksum. It
    also holds its own key, in case a damaged index leads to the code for other argument types.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        with contextlib.suppress(OSError):  # On a full disk, the next run compiles again.
            super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # A damaged pickle can raise any error.
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                own_key, data = pickle.loads(content)
                return data if own_key == key else None
        return None

    def _load_index(self) -> dict[Any, str]:
        with contextlib.suppress(Exception):
            index = super()._load_index()
            names = set(index.values())
            numbered = {self._data_name(int(name.split(".")[-2])) for name in names}
            if names == numbered and len(names) == len(index):
                return dict(index)
        return {}
