"""The addresses of C functions in SciPy and Numba.

Each comes from one extension module. That loads in a small part of the time its package takes.
"""

import ctypes
import importlib.machinery
import importlib.util
import sys
import threading
from functools import cache
from pathlib import Path
from typing import Any

_lock = threading.Lock()


def lapack(name: str) -> int:
    capsule = _extension("scipy.linalg.cython_lapack").__pyx_capi__[name]
    api, text = ctypes.pythonapi, ctypes.c_char_p
    title = ctypes.PYFUNCTYPE(text, ctypes.py_object)(("PyCapsule_GetName", api))
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, text)
    return int(pointer(("PyCapsule_GetPointer", api))(capsule, title(capsule)))


def address(symbol: str) -> int | None:
    """Where a function is that a kernel calls, or None for one that the process exports."""
    library, _, name = symbol.partition("_")
    if library == "lapack":
        return lapack(name)
    if library == "numba":
        return int(_extension("numba._helperlib").c_helpers[name])
    return None


@cache
def _extension(name: str) -> Any:
    package, *folders, _ = name.split(".")
    if package == "scipy":  # Its import is quick, and on some systems says where its libraries are.
        importlib.import_module(package)
    home = importlib.util.find_spec(package)
    assert home is not None
    folder = Path(str(home.origin)).parent.joinpath(*folders)
    spec = importlib.machinery.PathFinder.find_spec(name, [str(folder)])
    with _lock:
        if name in sys.modules or spec is None or spec.loader is None:
            return importlib.import_module(name)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        # Cython lists the module, and then a later import would not attach it to its package.
        if name.rpartition(".")[0] not in sys.modules:
            sys.modules.pop(name, None)
        return module
