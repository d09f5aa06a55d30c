"""The portable runtime: MiniZinc in WebAssembly, in Node workers that stay warm between calls."""

import json
import math
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from .process import POLL, Call, Process, Workspace
from .solvers import Solver

WORKER = Path(__file__).with_name("worker.cjs")

# The package is pinned, so what it holds is known without a download or a launch. Its solvers also
# list -p, but this build has no threads.
MINIZINC_VERSION = "2.10.0"
SOLVERS = (
    Solver(
        "org.minizinc.gecode_presolver",
        "Gecode",
        "6.4.0",
        ("cp", "float", "api", "set", "gecode_presolver", "gecode"),
        ("-a",),
        default=True,
    ),
    Solver("org.minizinc.chuffed", "Chuffed", "0.14.0", ("cp", "lcg", "int"), ("-a", "-f", "-r")),
    Solver(
        "org.minizinc.mip.highs", "HiGHS", "1.15.1", ("mip", "float", "api", "highs"), ("-i", "-r")
    ),
    Solver(
        "org.minizinc.mip.coin-bc",
        "COIN-BC",
        "2.10.13/1.17.11",
        ("mip", "float", "api", "osicbc", "coinbc", "cbc"),
        ("-i",),
    ),
)

_EXIT = b'{"type":"exit",'
#: Seconds that an abandoned call may go on solving, and a first one compiling MiniZinc.
_PATIENCE, _COLD_PATIENCE = 2.0, 10.0


def command(node: Path, dist: Path) -> list[str]:
    """With MiniZinc's arguments after it, this is one call; without, a worker."""
    return [str(node), str(WORKER), str(dist)]


class Portable:
    kind = "portable"
    version = MINIZINC_VERSION
    solvers: Sequence[Solver] = SOLVERS

    def __init__(self, node: Path, dist: Path, workspace: Workspace) -> None:
        self.executable = node
        self._pool = _Pool(command(node, dist), workspace)

    def launch(self, arguments: Sequence[str]) -> Call:
        return _Call(self._pool, arguments)


class _Pool:
    """The workers that no call is using."""

    def __init__(self, start: list[str], workspace: Workspace) -> None:
        self._start, self._workspace = start, workspace
        self._idle: list[Process] = []
        self._finishing = 0
        self._changed = threading.Condition()

    def take(self) -> tuple[Process | None, bool]:
        """A worker and whether it is cold. None while one is about to be free."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._idle or not self._finishing, POLL):
                return None, False
            while self._idle:
                worker = self._idle.pop()
                if worker.code is None:
                    return worker, False
                worker.end()
        return self._workspace.start(self._start), True

    def give_back(self, worker: Process) -> None:
        with self._changed:
            self._idle.append(worker)
            self._changed.notify_all()

    def let_finish(self, call: "_Call", worker: Process) -> None:
        """Keep the worker of an abandoned call, if that call ends soon enough.

        Killing it would make each of a series of short calls start cold and get nowhere.
        """
        with self._changed:
            self._finishing += 1
        threading.Thread(target=self._drain, args=(call, worker), daemon=True).start()

    def _drain(self, call: "_Call", worker: Process) -> None:
        while call.code is None and call.ends_soon():
            call.read()
        if call.code == 0:
            self.give_back(worker)
        else:
            worker.end()
        with self._changed:
            self._finishing -= 1
            self._changed.notify_all()


class _Call:
    """This build ignores --time-limit. The solver's own limit starts only after flattening."""

    def __init__(self, pool: _Pool, arguments: Sequence[str]) -> None:
        self._pool, self._arguments = pool, list(arguments)
        self._worker: Process | None = None
        self._cold = False
        self._deadline = self._limit = self._abandoned = math.inf
        #: When the solver should stop by itself. None until flattening is over.
        self._expected_end: float | None = None
        self.code: int | None = None
        if "--time-limit" in arguments:
            at = arguments.index("--time-limit")
            self._deadline = time.monotonic() + int(arguments[at + 1]) / 1000
            del self._arguments[at : at + 2]

    def read(self) -> bytes | None:
        if self._worker is None:
            self._begin()
            return None
        line = self._worker.read()
        if line and self._expected_end is None and b'"flatTime"' in line:
            self._expected_end = time.monotonic() + self._limit
        # A worker that dies has failed, whatever its own status says.
        self.code = (self._worker.code or 1) if line == b"" else _exit_code(line)
        return line if self.code is None else b""

    def _begin(self) -> None:
        self._worker, self._cold = self._pool.take()
        if self._worker is not None:
            self._limit = max(self._deadline - time.monotonic(), 0.001)
            if self._limit < math.inf:
                self._arguments += ["--solver-time-limit", str(math.ceil(self._limit * 1000))]
            self._worker.send(json.dumps(self._arguments))

    def errors(self) -> str:
        return self._worker.errors() if self._worker else ""

    def wind_down(self) -> float:
        # WebAssembly takes no signals.
        return 0.0

    def ends_soon(self) -> bool:
        now = time.monotonic()
        if self._expected_end is None:
            patience = _COLD_PATIENCE if self._cold else _PATIENCE
            return self._limit < _PATIENCE and now < self._abandoned + patience
        return -_PATIENCE / 2 < self._expected_end - now < _PATIENCE

    def end(self) -> None:
        if self._worker is None:
            return
        self._abandoned = time.monotonic()
        if self.code == 0:
            self._pool.give_back(self._worker)
        elif self.code is None and self.ends_soon():
            self._pool.let_finish(self, self._worker)
        else:
            self._worker.end()


def _exit_code(line: bytes | None) -> int | None:
    return int(json.loads(line)["code"]) if line and line.startswith(_EXIT) else None
