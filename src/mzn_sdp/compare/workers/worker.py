"""A process that performs tasks, so that a crash or a hang costs one run and no more."""

import contextlib
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from .reaper import kill_descendants
from .task import STARTED, Reply, Task

#: Seconds past its time limit, and a tenth of that, after which a run counts as hung.
GRACE_SECONDS = 15.0
#: For compiling the kernels and installing the portable runtime.
SET_UP_SECONDS = 1200.0
_POLL_SECONDS = 0.1


class AbandonedError(Exception):
    """Nobody wants the reply any more."""


class _CrashError(Exception):
    """The process ended with no reply."""


class Worker:
    """For one thread at a time. The process starts on first need, and again after a crash."""

    def __init__(self) -> None:
        self._child: _Child | None = None

    def perform(self, task: Task, abandoned: Callable[[], bool]) -> Reply:
        """The task's reply, or one that says how its process ended."""
        # One death may be the machine's doing, or the start of a shutdown. Two are the run's.
        for _ in range(2):
            self._child = self._child or _Child()
            try:
                reply = self._child.ask(task, abandoned)
            except _CrashError as crash:
                reply = Reply(error=str(crash))
                self.close()
            else:
                if reply.spent:
                    self.close()
                break
        return reply

    def close(self) -> None:
        if self._child:
            self._child.end()
            self._child = None


class _Child:
    def __init__(self) -> None:
        self._scratch = os.path.realpath(tempfile.mkdtemp(prefix="mzn-sdp-worker-"))
        self._log = Path(self._scratch, "log")
        environment = {"TMPDIR": self._scratch, "PYTHONPATH": os.pathsep.join(sys.path)}
        # Not multiprocessing, which a Dask worker's process may not use. In a session of its own,
        # the child outlives a signal to our process group for long enough to clean up.
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.child", self._scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=os.environ | environment,
                start_new_session=True,
            )
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def ask(self, task: Task, abandoned: Callable[[], bool]) -> Reply:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # If it has died, `_listen` says so.
            # Twice, so that the thread which watches the pipe imports nothing to read it.
            pickle.dump(pickle.dumps(task), self._process.stdin)
            self._process.stdin.flush()
        allowed, since = SET_UP_SECONDS, time.monotonic()
        while not abandoned():
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if time.monotonic() - since > allowed:
                    error = f"the run hung, and was killed after {allowed:.0f} s"
                    return Reply(error=error, spent=True)
                continue
            if isinstance(message, Reply):
                return message
            if message != STARTED:
                raise _CrashError(self._cause_of_death())
            allowed = 1.1 * (task.options.time_limit or math.inf) + GRACE_SECONDS
            since = time.monotonic()
        raise AbandonedError

    def end(self) -> None:
        if self._process.poll() is None:
            # Frozen first, or it could start a solver between the two kills.
            with contextlib.suppress(psutil.Error):
                psutil.Process(self._process.pid).suspend()
            kill_descendants(self._process.pid)
            self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies, contextlib.suppress(Exception):
            while True:
                self._messages.put(pickle.load(replies))
        self._messages.put(None)

    def _cause_of_death(self) -> str:
        try:
            code = self._process.wait(timeout=5)
        except subprocess.TimeoutExpired:
            return "the run's process sent a reply that could not be read"
        cause = f"exit status {code}" if code >= 0 else signal.strsignal(-code)
        last_words = []
        with contextlib.suppress(OSError):
            last_words = self._log.read_text(errors="replace").strip().splitlines()[-1:]
        return ": ".join([f"the run's process crashed ({cause})", *last_words])
