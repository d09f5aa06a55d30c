"""Importing minizinc-python, which takes a tenth of a second and has side effects."""

import importlib
import os
import shutil
import sys
import threading
import warnings

from ...errors import InputError
from ...run.clock import Clock
from .native import Native
from .process import Workspace

_lock = threading.Lock()


def load(workspace: Workspace, clock: Clock, known_to_work: os.PathLike[str]) -> None:
    """Import the library, whatever the state of the `minizinc` on the PATH.

    The import runs that executable with no time limit and fails if it prints nonsense, so a
    broken one is hidden for that moment.
    """
    with _lock:
        if "minizinc" in sys.modules:
            return
        warnings.filterwarnings("ignore", "(The )?MiniZinc .* system", RuntimeWarning, "minizinc")
        found = shutil.which("minizinc")
        try:
            if found and not os.path.samefile(found, known_to_work):
                Native(found, workspace, clock)
        except InputError:
            _import_without_executable()
        importlib.import_module("minizinc")


def _import_without_executable() -> None:
    path = os.environ.get("PATH", os.defpath)
    rest = (
        folder for folder in path.split(os.pathsep) if not shutil.which("minizinc", path=folder)
    )
    os.environ["PATH"] = os.pathsep.join(rest)
    try:
        importlib.import_module("minizinc")
    finally:
        os.environ["PATH"] = path
