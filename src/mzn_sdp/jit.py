"""The decorator for Numba kernels: cached on disk, and run without the GIL."""

import contextlib
import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numba.extending
from numba.core.caching import IndexDataCacheFile

#: Arrays as a kernel sees them. Numba infers the types; the names say what is meant.
Array = Any

#: Without Numba's runtime a kernel cannot allocate, and in return it counts no references to the
#: many arrays that it passes on. No kernel is called through a C pointer.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use."""
    # Numba drops a cached kernel when its own file changes, but not when a kernel that it calls
    # does. A folder for each state of those files keeps a stale bound from ever being loaded.
    configured = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    home = Path(configured or Path(__file__).parent / "__pycache__")
    numba.config.CACHE_DIR = str(home / _digest(function.__module__))  # type: ignore[attr-defined]
    try:
        dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder is writable, so compile in each process.
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = configured  # type: ignore[attr-defined]
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves the function as it is.
        dispatcher._cache._cache_file.__class__ = _CheckedFiles
    return dispatcher


class _CheckedFiles(IndexDataCacheFile):
    """A kernel's cache files. A damaged one counts as missing, so it is compiled and replaced.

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


#: For a plain function that is only sometimes worth compiling: the same kernel each time.
compiled = cache(kernel)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Numba's decorator for a function that emits LLVM code. Kernels omit its first argument."""
    return numba.extending.intrinsic(function)


@cache
def _digest(name: str) -> str:
    """Covers the module's source, and that of the modules with its kernels or tuples."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    used = (
        value
        for value in vars(module).values()
        if type(value).__module__.startswith("numba.") or hasattr(value, "_fields")
    )
    for source in sorted({value.__module__ for value in used} - {name}):
        if source.startswith(f"{__package__}."):
            digest.update(_digest(source).encode())
    return digest.hexdigest()[:12]
