"""Child processes and temporary files that never outlive their run."""

import contextlib
import os
import queue
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Protocol

import psutil

from ...run.clock import Stopped

#: Seconds between two looks at the clock while waiting for a process.
POLL = 0.02

_LONGEST_LINE = 1 << 28

# Cleans up if this program is killed outright: its input then ends. Each line of that input lists
# the processes that are running. MiniZinc passes SIGTERM on to its solver.
_GUARD = """
while read -r line; do running=$line; done
for pid in $running; do kill -s TERM -- "-$pid"; done
if [ -n "$running" ]; then sleep 2; fi
for pid in $running; do kill -s KILL -- "-$pid"; done
rm -rf -- "$1"
"""


class Call(Protocol):
    """One MiniZinc call that is under way, on either runtime."""

    @property
    def code(self) -> int | None:
        """The exit status, once there is one."""

    def read(self) -> bytes | None:
        """As `Process.read`."""

    def errors(self) -> str:
        """As `Process.errors`."""

    def wind_down(self) -> float:
        """Ask for the last solution and the statistics: the seconds that are worth waiting."""

    def end(self) -> None:
        """Release or kill whatever the call holds."""


class Process:
    """A program in a session of its own, which also serves as the `Call` of a native MiniZinc.

    The terminal's Ctrl-C therefore does not reach it, and its solver can be found although that
    has its own process group and may have lost its parent.
    """

    def __init__(
        self, command: Sequence[str], env: Mapping[str, str], on_end: Callable[["Process"], None]
    ) -> None:
        """It works in the folder TMPDIR of its `env`."""
        self._on_end = on_end
        self._errors = tempfile.TemporaryFile(dir=env["TMPDIR"])  # noqa: SIM115
        self._child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            cwd=env["TMPDIR"],
            env=env,
            start_new_session=True,
        )
        self.pid = self._child.pid
        self._lines: queue.Queue[bytes] = queue.Queue(256)
        self._lock = threading.Lock()
        self._killed = False
        threading.Thread(target=self._pump, daemon=True).start()

    @property
    def code(self) -> int | None:
        return self._child.poll()

    def send(self, line: str) -> None:
        assert self._child.stdin
        # If the program is gone, `read` finds the end of its output.
        with contextlib.suppress(OSError, ValueError):
            self._child.stdin.write(line.encode() + b"\n")
            self._child.stdin.flush()

    def read(self) -> bytes | None:
        """The next line; None if none came within `POLL`; b"" once the program has ended."""
        try:
            line = self._lines.get(timeout=POLL)
        except queue.Empty:
            if self.code is not None:
                # An orphan may be holding the pipe open.
                self._kill_session()
            return b"" if self._killed else None
        if line:
            return line
        self._lines.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(POLL)
        return None if self.code is None else b""

    def errors(self) -> str:
        """The end of what the program wrote to standard error."""
        with self._lock:
            if self._errors.closed:
                return ""
            size = os.fstat(self._errors.fileno()).st_size
            tail = os.pread(self._errors.fileno(), 4000, max(0, size - 4000))
        return tail.decode(errors="replace")

    def wind_down(self) -> float:
        self._child.send_signal(signal.SIGINT)
        return 0.15

    def end(self) -> None:
        """End the program and all that it started."""
        with self._lock:
            if self._killed:
                return
            self._kill_session()
            self._child.wait()
            self._killed = True
            self._errors.close()
            assert self._child.stdin
            with contextlib.suppress(OSError):
                self._child.stdin.close()
        self._on_end(self)

    def _kill_session(self) -> None:
        deadline = time.monotonic() + 0.3
        # Children first: their parent then collects them, and no zombie is left to init.
        if self._kill_descendants():
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(0.05)
        self._child.kill()
        while self._kill_descendants() and time.monotonic() < deadline:
            time.sleep(0.005)

    def _kill_descendants(self) -> bool:
        found = False
        for pid in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                ours = pid != self.pid and pid > 0 and os.getsid(pid) == self.pid
                if ours and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                    os.kill(pid, signal.SIGKILL)
                    found = True
        return found

    def _pump(self) -> None:
        assert self._child.stdout
        with self._child.stdout as stream:
            while not self._killed:
                line = stream.readline(_LONGEST_LINE)
                while not self._killed:
                    with contextlib.suppress(queue.Full):
                        self._lines.put(line, timeout=POLL)
                        break
                if not line:
                    return


class Workspace:
    """A temporary folder and the processes that work in it. `close` ends both, from any thread."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._folder: Path | None = None
        self._guard: subprocess.Popen[bytes] | None = None
        self._running: set[Process] = set()
        self.closed = False

    def __enter__(self) -> "Workspace":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextlib.contextmanager
    def open(self) -> Iterator[Path]:
        """The folder, which stays for as long as the block lasts. Raises Stopped once closed."""
        with self._lock:
            if self.closed:
                raise Stopped
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="mzn_sdp_")).absolute()
                self._guard = subprocess.Popen(
                    ["/bin/sh", "-c", _GUARD, "mzn-sdp-guard", self._folder],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    bufsize=0,
                    env={"PATH": os.defpath},
                    start_new_session=True,
                )
            yield self._folder

    def write(self, texts: Mapping[str, str]) -> None:
        with self.open() as folder:
            for name, text in texts.items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_text(text, encoding="utf-8")

    def remove(self, name: str) -> None:
        with contextlib.suppress(Stopped), self.open() as folder:
            (folder / name).unlink(missing_ok=True)

    def start(self, command: Sequence[str], env: Mapping[str, str] = os.environ) -> Process:
        with self.open() as folder:
            # MiniZinc's own temporary files then go with the folder.
            process = Process(command, {**env, "TMPDIR": str(folder)}, self._forget)
            self._running.add(process)
            self._tell_guard()
        return process

    def call(
        self,
        command: Sequence[str],
        stopped: Callable[[], bool],
        env: Mapping[str, str] = os.environ,
    ) -> tuple[int | None, str, str]:
        """Run a short command: its exit status, its output and its errors."""
        process = self.start(command, env)
        try:
            output = bytearray()
            while (line := process.read()) != b"":
                if stopped() or len(output) > _LONGEST_LINE:
                    raise Stopped
                output += line or b""
            return process.code, output.decode(errors="replace"), process.errors()
        finally:
            process.end()

    def _forget(self, process: Process) -> None:
        with self._lock:
            self._running.discard(process)
            self._tell_guard()

    def close(self) -> None:
        with self._lock:
            self.closed = True
            for process in list(self._running):
                process.end()
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)
            if self._guard is not None:
                with self._guard as guard:
                    guard.kill()
            self._folder = self._guard = None

    def _tell_guard(self) -> None:
        if self._guard and self._guard.stdin:
            pids = " ".join(str(process.pid) for process in self._running)
            with contextlib.suppress(OSError):
                self._guard.stdin.write(f"{pids}\n".encode())
