"""An installed `minizinc` executable."""

import contextlib
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ...run.clock import Clock, Stopped
from .process import Call, Workspace
from .solvers import Solver

OLDEST = (2, 6, 4)

_MACOS_IDE = "Applications/MiniZincIDE.app/Contents/Resources"


def default_executable() -> str | None:
    """`minizinc` on the PATH, or where the IDE keeps it."""
    found = shutil.which("minizinc")
    if found is None and sys.platform == "darwin":
        found = shutil.which("minizinc", path=f"/{_MACOS_IDE}:{Path.home() / _MACOS_IDE}")
    return found


class _Probe(NamedTuple):
    version: str
    solvers: Sequence[Solver]
    #: Where the solvers' configurations are.
    folders: set[str]
    state: object


_probed: dict[Path, _Probe] = {}


def _state(executable: Path, folders: set[str]) -> object:
    """It changes when MiniZinc is replaced, or a solver is added, removed or set up anew."""
    own = os.path.expanduser("~/.minizinc")
    places = {*folders, own, f"{own}/solvers", *os.environ.get("MZN_SOLVER_PATH", "").split(":")}
    places.add(str(executable.resolve().parent.parent / "share" / "minizinc" / "solvers"))
    paths, stamps = [executable], {}
    for folder in filter(None, places):
        with contextlib.suppress(OSError):
            paths += Path(folder).iterdir()
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            stamps[path] = status.st_ino, status.st_size, status.st_ctime_ns
    return stamps, {name: value for name, value in os.environ.items() if name.startswith("MZN_")}


class Native:
    """Raises InputError for an executable that is missing, broken or too old.

    A process asks an executable for its version and solvers once, unless they may have changed.
    """

    kind = "native"

    def __init__(self, executable: str, workspace: Workspace, clock: Clock) -> None:
        found = shutil.which(executable) or shutil.which("minizinc", path=executable)
        if found is None:
            problem = "is not executable" if os.path.isfile(executable) else "was not found"
            raise InputError(f"the MiniZinc executable {executable} {problem}: check --minizinc")
        self.executable = Path(found).absolute()
        self._workspace = workspace
        self._clock = clock
        known = _probed.get(self.executable)
        if known is None or known.state != _state(self.executable, known.folders):
            known = _probed[self.executable] = self._probe()
        self.version, self.solvers = known.version, known.solvers

    def _probe(self) -> _Probe:
        match = re.search(r"MiniZinc.* version (\d+)\.(\d+)\.(\d+)", self._ask("--version"))
        if not match:
            raise self._broken("does not report a MiniZinc version")
        version = ".".join(match.groups())
        if tuple(map(int, match.groups())) < OLDEST:
            raise InputError(
                f"MiniZinc {version} at {self.executable} is too old: "
                f"install {'.'.join(map(str, OLDEST))} or later, or use --runtime portable"
            )
        listing = self._ask("--solvers-json")
        try:
            entries = json.loads(listing)
            solvers = list(map(Solver.from_listing, entries))
            files = [entry.get("extraInfo", {}).get("configFile") for entry in entries]
            folders = {os.path.dirname(file) for file in files if file}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._broken("does not list its solvers") from None
        return _Probe(version, solvers, folders, _state(self.executable, folders))

    def launch(self, arguments: Sequence[str]) -> Call:
        return self._workspace.start([str(self.executable), *arguments])

    def _ask(self, flag: str) -> str:
        start = time.monotonic()

        def overdue() -> bool:
            return time.monotonic() - start > (1 if self._clock.stopped else 10)

        try:
            return self._workspace.call([str(self.executable), flag], overdue)[1]
        except Stopped:
            raise self._broken(f"does not answer {flag}") from None
        except OSError as error:
            raise self._broken(f"cannot be run ({error.strerror})") from None

    def _broken(self, symptom: str) -> InputError:
        return InputError(
            f"{self.executable} {symptom}: "
            "name a working MiniZinc with --minizinc, or use --runtime portable"
        )
