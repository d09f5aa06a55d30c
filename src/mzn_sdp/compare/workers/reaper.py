"""Ending a worker's solvers along with it."""

import contextlib

import psutil


def kill_descendants(pid: int) -> None:
    """For a process that still exists. After a crash, `cp.process` sees to its own orphans."""
    with contextlib.suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()
