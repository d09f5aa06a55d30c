"""A worker process. Its standard input is a two-way pipe, and it ends as soon as that closes.

However the parent ends, `kill -9` included, the pipe closes. So no worker outlives it.
"""

import contextlib
import os
import pickle
import queue
import shutil
import sys
import threading
from multiprocessing.connection import Connection

from .reaper import kill_descendants


def serve(scratch: str) -> None:
    """Answer one task after another. `scratch` is a temporary folder that goes with the process."""
    pipe, tasks = Connection(os.dup(0)), queue.SimpleQueue[bytes]()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # No solver may read the tasks.

    def leave() -> None:
        try:
            # The folder goes first, so that the run cannot start another solver.
            shutil.rmtree(scratch, ignore_errors=True)
            kill_descendants(os.getpid())
            shutil.rmtree(scratch, ignore_errors=True)
        finally:
            os._exit(1)

    def listen() -> None:
        try:
            while True:
                tasks.put(pipe.recv_bytes())  # Unpickling would keep this thread busy with imports.
        finally:
            leave()

    threading.Thread(target=listen, daemon=True).start()
    with contextlib.suppress(ConnectionError, KeyboardInterrupt):
        from .steps import answer

        while True:
            pipe.send(answer(pickle.loads(tasks.get()), lambda: pipe.send("started")))
    leave()


if __name__ == "__main__":
    serve(sys.argv[1])
