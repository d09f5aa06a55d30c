"""Ending the processes that a worker started, also after the worker itself has crashed."""

import contextlib
import os

import psutil


def kill_helpers(worker: int, scratch: str) -> None:
    """Kill all that the worker with this process id and temporary folder has started.

    An orphan is no longer a child, and a solver may lead a session of its own. It can still be
    told by its input files: they are in the worker's folder, whose random name nothing else has.
    """
    doomed = set()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if process.pid != worker and _started_by(process, worker, scratch):
                doomed |= {process, *process.children(recursive=True)}
    for process in doomed:
        with contextlib.suppress(psutil.Error):
            process.kill()


def _started_by(process: psutil.Process, worker: int, scratch: str) -> bool:
    if process.ppid() == worker or (hasattr(os, "getsid") and os.getsid(process.pid) == worker):
        return True
    return any(scratch + os.sep in argument for argument in process.cmdline())
