"""The portable runtime: MiniZinc in WebAssembly, in Node workers that stay warm between calls."""

import json
import threading
from collections.abc import Sequence
from pathlib import Path

from .native import Call
from .process import Process, Workspace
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


def command(node: Path, dist: Path) -> list[str]:
    """With MiniZinc's arguments after it, this is one call; without, a worker."""
    return [str(node), str(WORKER), str(dist)]


class Portable:
    kind = "portable"
    version = MINIZINC_VERSION
    solvers: Sequence[Solver] = SOLVERS

    def __init__(self, node: Path, dist: Path, workspace: Workspace) -> None:
        self.executable = node
        self._command = command(node, dist)
        self._workspace = workspace
        self._idle: list[Process] = []
        self._lock = threading.Lock()

    def launch(self, arguments: Sequence[str]) -> Call:
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        if worker is None or worker.code is not None:
            worker = self._workspace.start(self._command)
        worker.send(json.dumps(list(arguments)))
        return _WorkerCall(self._workspace, worker, self._idle)


class _WorkerCall(Call):
    def __init__(self, workspace: Workspace, process: Process, idle: list[Process]) -> None:
        super().__init__(workspace, process)
        self._idle = idle
        self._code: int | None = None

    @property
    def code(self) -> int | None:
        if self._code is None and self.process.code is not None:
            # The worker died, whatever its own status says.
            return self.process.code or 1
        return self._code

    def read(self) -> bytes | None:
        line = self.process.read() if self._code is None else b""
        if line and line.startswith(_EXIT):
            self._code = int(json.loads(line)["code"])
            return b""
        return line

    def wind_down(self) -> float:
        # WebAssembly takes no signals.
        return 0.0

    def end(self) -> None:
        if self._code == 0:
            self._idle.append(self.process)
        else:
            super().end()
