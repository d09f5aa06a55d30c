"""Links a kernel's machine code into the process. It needs LLVM, but not Numba."""

import ctypes
import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from .symbols import address

#: The name of `int entry(arguments, result)`. It returns 0 unless the kernel raised an exception.
ENTRY = "mzn_sdp_entry"

llvm.initialize_native_target()
llvm.initialize_native_asmprinter()


class Code(NamedTuple):
    """A kernel for one set of argument types."""

    #: Object files, and the names that they need from outside.
    objects: list[bytes]
    symbols: list[str]
    #: The `struct` formats of the arguments and of the result.
    given: str
    returned: str
    as_tuple: bool


@cache
def target() -> str:
    """All but the source and the argument types that the machine code depends on."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system.
        features = ""
    settings = sorted(
        item for item in os.environ.items() if item[0][:6] == "NUMBA_" and "CACHE" not in item[0]
    )
    machine = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    python = sys.implementation.cache_tag, object.__basicsize__
    return repr((machine, python, np.__version__, llvmlite.__version__, settings))


def load(code: Code) -> Callable[[bytes, Any], int]:
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    _provide(code.symbols)
    for content in code.objects:
        engine.add_object_file(llvm.ObjectFileRef.from_data(content))
    engine.finalize_object()
    start = engine.get_function_address(ENTRY)
    engine.detach()  # The code stays for good: a thread may be running it when Python exits.
    kind = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_void_p)
    return kind(start)


def _provide(symbols: list[str]) -> None:
    """Tell LLVM where these are. It would end the process over one that it cannot find."""
    for symbol in symbols:
        if found := address(symbol):
            llvm.add_symbol(symbol, found)
        elif not llvm.address_of_symbol(symbol):
            raise RuntimeError(f"a kernel calls {symbol}, which this system lacks")
