"""The portable runtime: MiniZinc in WebAssembly, in Node workers that stay warm between calls."""

import json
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
#: Seconds that an abandoned first call may take to get through flattening, and then to end.
_WARMING_SECONDS, _ENDING_SECONDS = 10.0, 0.3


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
        self._start, self.workspace = start, workspace
        self._idle: list[Process] = []
        self._warming = 0
        self._changed = threading.Condition()

    def take(self) -> tuple[Process | None, bool]:
        """A worker and whether it is cold. None while one is about to be free."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._idle or not self._warming, POLL):
                return None, False
            while self._idle:
                worker = self._idle.pop()
                if worker.code is None:
                    return worker, False
                self.workspace.end(worker)
        return self.workspace.start(self._start), True

    def give_back(self, worker: Process) -> None:
        with self._changed:
            self._idle.append(worker)
            self._changed.notify_all()

    def let_warm_up(self, worker: Process) -> None:
        """Keep a worker whose first call ran out of time while MiniZinc was being compiled.

        If it were killed, a series of short calls would each start cold and never get anywhere.
        """
        with self._changed:
            self._warming += 1
        threading.Thread(target=self._drain, args=(worker,), daemon=True).start()

    def _drain(self, worker: Process) -> None:
        deadline, line = time.monotonic() + _WARMING_SECONDS, None
        while time.monotonic() < deadline and line != b"" and _exit_code(line) is None:
            if line := worker.read():
                deadline = min(deadline, time.monotonic() + _ENDING_SECONDS)
        if _exit_code(line) == 0:
            self.give_back(worker)
        else:
            self.workspace.end(worker)
        with self._changed:
            self._warming -= 1
            self._changed.notify_all()


class _Call:
    def __init__(self, pool: _Pool, arguments: Sequence[str]) -> None:
        self._pool, self._arguments = pool, list(arguments)
        self._worker: Process | None = None
        self._cold = False
        self.code: int | None = None

    def read(self) -> bytes | None:
        if self._worker is None:
            self._worker, self._cold = self._pool.take()
            if self._worker is not None:
                self._worker.send(json.dumps(self._arguments))
            return None
        line = self._worker.read()
        self._cold &= line is None
        # A worker that dies has failed, whatever its own status says.
        self.code = self._worker.code or 1 if line == b"" else _exit_code(line)
        return line if self.code is None else b""

    def errors(self) -> str:
        return self._worker.errors() if self._worker else ""

    def wind_down(self) -> float:
        # WebAssembly takes no signals.
        return 0.0

    def end(self) -> None:
        if self._worker is None:
            return
        if self.code == 0:
            self._pool.give_back(self._worker)
        elif self._cold and "--time-limit" in self._arguments:
            self._pool.let_warm_up(self._worker)
        else:
            self._pool.workspace.end(self._worker)


def _exit_code(line: bytes | None) -> int | None:
    return int(json.loads(line)["code"]) if line and line.startswith(_EXIT) else None
