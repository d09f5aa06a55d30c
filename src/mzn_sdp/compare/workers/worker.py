"""A process that performs tasks, so that a crash or a hang costs one run and no more."""

import contextlib
import math
import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

import psutil

from ..grid import Run
from .reaper import kill_descendants

#: Seconds past its time limit, and a tenth of that, after which a run counts as hung.
GRACE_SECONDS = 15.0
#: For compiling the kernels and installing the portable runtime.
SET_UP_SECONDS = 1200.0
_POLL_SECONDS = 0.1


class Task(NamedTuple):
    """A step of a run: check its solver and model, prepare its root SDPs, or solve it."""

    step: Literal["check", "prepare", "solve"]
    run: Run
    #: What `prepare` gave for this run, or for one that differs in the solver alone.
    start: bytes | None = None


class Reply(NamedTuple):
    """By step, `value` is a list of notices, a start's bytes, or the `--json` object."""

    value: Any = None
    error: str | None = None
    #: Whether `error` blames the input, not the solver or the machine.
    bad_input: bool = False
    #: The process still has a busy thread, which would slow its next run.
    spent: bool = False
    host: str = socket.gethostname()


class AbandonedError(Exception):
    """Nobody wants the reply any more."""


class Worker:
    """Serves one thread at a time. The process starts on first need, and again after a crash."""

    _process: subprocess.Popen[bytes] | None = None

    def perform(self, task: Task, abandoned: Callable[[], bool]) -> Reply:
        """Return the task's reply, or one that says how its process ended."""
        # One death may be the machine's doing, or the start of a shutdown. Two are the run's.
        for _ in range(2):
            process = self._process = self._process or self._start()
            try:
                reply = self._ask(task, abandoned)
            except (EOFError, OSError):
                reply = Reply(error=self._cause_of_death(process))
                self.close()
            else:
                if reply.spent:
                    self.close()
                break
        return reply

    def close(self) -> None:
        """End the process with its solvers, and remove its files."""
        process, self._process = self._process, None
        if process is None:
            return
        if process.poll() is None:
            # Frozen first, or it could start a solver between the two kills.
            with contextlib.suppress(psutil.Error):
                psutil.Process(process.pid).suspend()
            kill_descendants(process.pid)
            process.kill()
        process.wait()
        self._pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _start(self) -> subprocess.Popen[bytes]:
        self._scratch = os.path.realpath(tempfile.mkdtemp(prefix="mzn-sdp-worker-"))
        self._pipe, theirs = multiprocessing.Pipe()
        # No multiprocessing.Process, which a Dask worker may not start. In a session of its own,
        # the child outlives a signal to our process group for long enough to clean up.
        with theirs, Path(self._scratch, "log").open("wb") as log:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.child", self._scratch],
                stdin=theirs.fileno(),
                stdout=log,
                stderr=log,
                env=os.environ | {"TMPDIR": self._scratch, "PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,
            )

    def _ask(self, task: Task, abandoned: Callable[[], bool]) -> Reply:
        self._pipe.send(task)
        allowed, since = SET_UP_SECONDS, time.monotonic()
        while not abandoned():
            if self._pipe.poll(_POLL_SECONDS):
                if isinstance(message := self._pipe.recv(), Reply):
                    return message
                # Any other message says that the untimed set-up is over.
                allowed = 1.1 * (task.run.options.time_limit or math.inf) + GRACE_SECONDS
                since = time.monotonic()
            elif time.monotonic() - since > allowed:
                error = f"the run hung, and was killed after {allowed:.0f} s"
                return Reply(error=error, spent=True)
        raise AbandonedError

    def _cause_of_death(self, process: subprocess.Popen[bytes]) -> str:
        try:
            code = process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return "the run's process sent a reply that could not be read"
        cause = f"exit status {code}" if code >= 0 else signal.strsignal(-code)
        log = ""
        with contextlib.suppress(OSError):
            log = Path(self._scratch, "log").read_text(errors="replace")
        return ": ".join([f"the run's process crashed ({cause})", *log.strip().splitlines()[-1:]])
