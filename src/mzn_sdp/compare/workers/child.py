"""A worker process: it reads tasks from standard input, and ends as soon as that closes.

However the parent ends, `kill -9` included, the pipe closes. So no worker outlives it.
"""

import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from ...errors import InputError, MznSdpError
from .reaper import kill_descendants

_SETTLING_SECONDS = 1.0


def serve(scratch: str) -> None:
    """`scratch` is this process's temporary folder, which goes when it does."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Solvers and libraries must not read the tasks, or print among the replies.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def send(message: object) -> None:
        pickle.dump(message, outbox)
        outbox.flush()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(inbox))
        finally:
            _leave(scratch)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            send(_answer(pickle.loads(tasks.get()), send))
    except (BrokenPipeError, KeyboardInterrupt):
        _leave(scratch)


def _answer(task: Any, send: Callable[[object], None]) -> object:
    from .steps import perform
    from .task import STARTED, Reply, Step

    idle = set(threading.enumerate())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            options = task.files.unpack(folder, task.options)
            reply = Reply(perform(task, options, lambda: send(STARTED)))
        except Exception as error:
            cause = str(error) if isinstance(error, MznSdpError) else repr(error)
            message = task.files.in_users_terms(cause, folder)
            reply = Reply(error=message, bad_input=isinstance(error, InputError))
    if task.step == Step.SOLVE and reply.value:
        result = reply.value
        result["notices"] = [task.files.in_users_terms(n, folder) for n in result["notices"]]
        asked = task.options
        result["options"].update(solver=asked.solver, model=asked.model, data=list(asked.data))
    return replace(reply, spent=_still_busy(set(threading.enumerate()) - idle))


def _still_busy(threads: set[threading.Thread]) -> bool:
    """A run that hits its limit may leave a thread inside the SDP solver."""
    deadline = time.monotonic() + _SETTLING_SECONDS
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
    return any(thread.is_alive() for thread in threads)


def _leave(scratch: str) -> NoReturn:
    try:
        # The folder goes first, so that the run cannot start another solver.
        shutil.rmtree(scratch, ignore_errors=True)
        kill_descendants(os.getpid())
        shutil.rmtree(scratch, ignore_errors=True)
    finally:
        os._exit(1)


if __name__ == "__main__":
    serve(sys.argv[1])
