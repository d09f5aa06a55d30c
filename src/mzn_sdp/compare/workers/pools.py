"""Where tasks run: on this machine, or on a Dask cluster."""

import contextlib
import pickle
import threading
from collections import defaultdict
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor

from ... import __version__
from ...cluster.connection import PATIENCE, check_version, connect
from ...errors import InputError, SolverError
from ...notices import Notify
from .worker import AbandonedError, Reply, Task, Worker

_LOST = "lost the Dask scheduler; the same command resumes the comparison"


class LocalPool:
    """`jobs` processes, each used for one task after another."""

    def __init__(self, jobs: int) -> None:
        #: How many tasks are worth having submitted at once.
        self.capacity = jobs
        self._threads, self._closed = ThreadPoolExecutor(jobs), threading.Event()
        self._workers: dict[int, Worker] = defaultdict(Worker)

    def submit(self, task: Task) -> Future[Reply]:
        return self._threads.submit(
            lambda: self._workers[threading.get_ident()].perform(task, self._closed.is_set)
        )

    def collect(self, future: Future[Reply]) -> Reply | None:
        return future.result()

    def close(self) -> None:
        """Abandon what still runs, and leave no process behind."""
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()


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
            raise SolverError(_LOST)
        return self._executor.submit(_remotely, __version__, pickle.dumps(task))

    def collect(self, future: Future[Reply]) -> Reply | None:
        """Return the reply of a finished future, or None if the task must run again."""
        from distributed import KilledWorker

        try:
            return future.result()
        except (KilledWorker, AbandonedError):
            return None
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise SolverError(_LOST) from None
            raise SolverError(
                f"the cluster could not start a run ({error!r}): "
                f"its scheduler and workers each need mzn-sdp {__version__}"
            ) from None

    def close(self) -> None:
        # The scheduler cancels the tasks of a client that has left.
        with contextlib.suppress(OSError):
            self._client.close(timeout=PATIENCE)


Pool = LocalPool | DaskPool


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
