"""What a run does about compiling: it says so, and has a second core compile ahead."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator

from ..jit import cache, watch
from ..notices import Notify
from ..problem.task import Task
from ..proof.small import SMALL

_COMPILING = (
    "compiling the search, which happens once after installing: "
    "`mzn-sdp setup` does it all ahead of time"
)
NOT_CACHED = (
    "compiling the search, which cannot be saved, so each run does it again: "
    "set NUMBA_CACHE_DIR to a folder that you can write to"
)
#: What this process has said so far.
_said: set[str] = set()


@contextlib.contextmanager
def compiling(notify: Notify, ahead: list[str]) -> Iterator[None]:
    """If a kernel has to be compiled, a second process starts on these steps of `warm_up`."""
    lock, helpers, steps = threading.Lock(), list[subprocess.Popen[bytes]](), list(ahead)

    def say(text: str) -> None:
        if text not in _said:
            _said.add(text)
            notify(text)

    def begin() -> None:
        with lock, contextlib.suppress(OSError):
            say(_COMPILING if (kept := cache.writable()) else NOT_CACHED)
            wanted, steps[:] = list(steps), []
            if wanted and sys.executable and kept:
                helpers.append(_start(wanted))

    try:
        with watch.watching(watch.Watcher(begin, lambda: say(NOT_CACHED))):
            yield
    finally:
        with lock:
            steps.clear()
        for helper in helpers:
            with helper:
                helper.kill()


def needed_later(task: Task) -> list[str]:
    """The steps of `warm_up` that a second core can take while the run compiles its first ones."""
    if task.options.thread_count == 1 or task.options.method != "hybrid":
        return []
    if task.custom or task.options.solutions:
        return ["linear", "theta", "cover", "reduce"]
    if task.clique:
        return ["clique"]
    return (
        ["cover", "heuristics", "theta", "survey", "large graphs"] if task.graph.n > SMALL else []
    )


def _start(steps: list[str]) -> subprocess.Popen[bytes]:
    """It ends when its input closes, so it cannot outlive this process."""
    paths = [path for path in sys.path if isinstance(path, str)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.samples", *steps],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
    )
