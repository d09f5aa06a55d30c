"""Where tasks run: on this machine, or on a Dask cluster."""

import contextlib
import pickle
import queue
import threading
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Protocol

from ... import __version__
from ...cluster.connection import PATIENCE, check_version, connect
from ...errors import InputError, SolverError
from ...notices import Notify
from .task import Reply, Task
from .worker import AbandonedError, Worker


class Pool(Protocol):
    """Runs each task in a worker process."""

    #: How many tasks are worth having submitted at once.
    capacity: int

    def submit(self, task: Task) -> Future[Reply]: ...

    def collect(self, future: Future[Reply]) -> Reply | None:
        """The reply of a finished future, or None if the task was lost and must run again."""

    def close(self) -> None:
        """Abandon what still runs, and leave no process behind."""


class LocalPool:
    """`jobs` processes, each used for one task after another."""

    def __init__(self, jobs: int) -> None:
        self.capacity = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._closed = threading.Event()
        self._workers = [Worker() for _ in range(jobs)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(self, task: Task) -> Future[Reply]:
        return self._threads.submit(self._perform, task)

    def collect(self, future: Future[Reply]) -> Reply | None:
        return future.result()

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _perform(self, task: Task) -> Reply:
        worker = self._idle.get()
        try:
            return worker.perform(task, self._closed.is_set)
        finally:
            self._idle.put(worker)


class DaskPool:
    """The scheduler hands the tasks of a lost worker to another one."""

    capacity = 1000

    def __init__(self, address: str, notify: Notify) -> None:
        self._client = connect(address)
        self._executor = self._client.get_executor(pure=False)
        if not self._client.nthreads():
            notify(f"the scheduler has no workers yet; waiting for `dask worker {address}`")

    def submit(self, task: Task) -> Future[Reply]:
        if self._client.status != "running":
            raise _scheduler_lost()
        future: Future[Reply] = self._executor.submit(_remotely, __version__, pickle.dumps(task))
        return future

    def collect(self, future: Future[Reply]) -> Reply | None:
        from distributed import KilledWorker

        try:
            return future.result()
        except (KilledWorker, AbandonedError):
            return None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise _scheduler_lost() from None
            raise SolverError(
                f"the cluster could not start a run ({error!r}): "
                f"its scheduler and workers each need mzn-sdp {__version__}"
            ) from None

    def close(self) -> None:
        # The scheduler cancels the tasks of a client that has left.
        with contextlib.suppress(OSError):
            self._client.close(timeout=PATIENCE)


def _scheduler_lost() -> SolverError:
    return SolverError("lost the Dask scheduler; the same command resumes the comparison")


def _remotely(version: str, task: bytes) -> Reply:
    """Runs on a Dask worker, in a process of its own: nothing is left there afterwards."""
    from distributed import get_worker

    check_version(version)
    host = get_worker()
    key = host.get_current_task()

    def abandoned() -> bool:
        state = host.state.tasks.get(key)
        return state is None or state.state == "cancelled" or host.status.name == "closed"

    with contextlib.closing(Worker()) as worker:
        return worker.perform(pickle.loads(task), abandoned)
