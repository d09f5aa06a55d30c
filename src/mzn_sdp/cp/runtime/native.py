"""An installed `minizinc` executable."""

import json
import os
import re
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...run.clock import Clock, Stopped
from .process import Call, Process, Workspace
from .solvers import Solver

OLDEST = (2, 6, 4)

_MACOS_IDE = "Applications/MiniZincIDE.app/Contents/Resources"


def default_executable() -> str | None:
    """`minizinc` on the PATH, or where the IDE keeps it."""
    found = shutil.which("minizinc")
    if found is None and sys.platform == "darwin":
        found = shutil.which("minizinc", path=f"/{_MACOS_IDE}:{Path.home() / _MACOS_IDE}")
    return found


class _Call:
    """One MiniZinc call in a process of its own."""

    def __init__(self, workspace: Workspace, process: Process) -> None:
        self._workspace = workspace
        self._process = process

    @property
    def code(self) -> int | None:
        return self._process.code

    def read(self) -> bytes | None:
        return self._process.read()

    def errors(self) -> str:
        return self._process.errors()

    def wind_down(self) -> float:
        self._process.interrupt()
        return 0.15

    def end(self) -> None:
        self._workspace.end(self._process)


class Native:
    """Raises InputError for an executable that is missing, broken or too old."""

    kind = "native"

    def __init__(self, executable: str, workspace: Workspace, clock: Clock) -> None:
        found = shutil.which(executable) or shutil.which("minizinc", path=executable)
        if found is None:
            problem = "is not executable" if os.path.isfile(executable) else "was not found"
            raise InputError(f"the MiniZinc executable {executable} {problem}: check --minizinc")
        self.executable = Path(found).absolute()
        self._workspace = workspace
        self._clock = clock
        match = re.search(r"MiniZinc.* version (\d+)\.(\d+)\.(\d+)", self._ask("--version"))
        if not match:
            raise self._broken("does not report a MiniZinc version")
        self.version = ".".join(match.groups())
        if tuple(map(int, match.groups())) < OLDEST:
            raise InputError(
                f"MiniZinc {self.version} at {self.executable} is too old: "
                f"install {'.'.join(map(str, OLDEST))} or later, or use --runtime portable"
            )
        listing = self._ask("--solvers-json")
        try:
            self.solvers: Sequence[Solver] = list(map(Solver.from_listing, json.loads(listing)))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise self._broken("does not list its solvers") from None

    def launch(self, arguments: Sequence[str]) -> Call:
        return _Call(self._workspace, self._workspace.start([str(self.executable), *arguments]))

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
