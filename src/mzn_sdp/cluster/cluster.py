"""Lends a proof's open nodes to Dask's workers, and takes back what they leave of them.

The nodes of a task stay in the proof's bound and in its checkpoint until its reply is in. So
whatever happens to a worker or to the scheduler, they can be searched again.
"""

import contextlib
import math
import pickle
import queue
import time
import uuid
from collections.abc import Hashable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any, Self

from ..proof.long import LongProof
from ..proof.node import Node
from ..run.bounds import Component
from ..run.clock import Clock
from ..run.monitor import Monitor
from ..run.threads import run_detached
from ..version import __version__
from .connection import PATIENCE, connect
from .pace import Pace
from .task import Reply, Task, on_worker

#: Seconds between two looks at the pools while a worker is idle, and at the number of workers.
_POLL, _HEADCOUNT = 0.02, 1.0
#: The seconds that a thread of the run waits in place of a step.
_REST = 0.1
#: Workers that give no reply for this many seconds, and thrice a task's, are taken to be busy.
_SILENCE = 4.0
#: A task ends this many seconds before the time limit, so that its work is not lost.
_LAST_CALL = 0.1
#: The most seconds that the end of a run waits for the connection to close.
_LEAVING = 0.5


@dataclass(eq=False)
class _Loan:
    proof: LongProof
    ticket: Hashable
    nodes: list[Node]
    #: None until the nodes are sent.
    future: Any = None


class Cluster:
    """`Workers` for a proof. All talk with Dask happens in one thread of its own."""

    def __init__(self, address: str, monitor: Monitor, client: Any = None) -> None:
        """A `client` that is given is left open."""
        self._address, self._monitor, self._own = address, monitor, client is None
        self._client = client or _connect_in_time(address, monitor.clock)
        #: For each component, the search that was last asked for.
        self._wanted: dict[Component, LongProof] = {}
        self._recipes: dict[LongProof, Any] = {}
        self._loans: set[_Loan] = set()
        #: When a reply last came in or none was due, and an empty task for workers that give none.
        self._heard = time.monotonic()
        self._knock: Any = None
        self._ended: queue.SimpleQueue[_Loan | None] = queue.SimpleQueue()
        self._pace, self._open = Pace(), True
        #: The workers' threads, once they have been counted.
        self._threads: int | None = None
        self._serving = run_detached(self._serve)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._open = False
        self._ended.put(None)
        wait([self._serving], _LEAVING)

    def work_on(self, proof: LongProof) -> bool:
        if not self._threads or self._knock is not None:
            if self._threads == 0 and self._open:
                self._monitor.notify(
                    f"the scheduler has no workers, so the proof runs here until one joins: "
                    f"`dask worker {self._address}`"
                )
            return False
        self._wanted[proof.component] = proof
        proof.component.proven.wait(_REST)
        return True

    def _serve(self) -> None:
        if self._client is None:
            return
        counted = -_HEADCOUNT
        try:
            while self._open:
                if time.monotonic() > counted + _HEADCOUNT:
                    self._threads, counted = sum(self._client.nthreads().values()), time.monotonic()
                    if not self._threads:
                        self._recall()
                if self._responsive():
                    self._lend()
                idle = self._pace.idle(self._threads or 1, len(self._loans)) > 0
                due = 0 if idle else counted + _HEADCOUNT - time.monotonic()
                with contextlib.suppress(queue.Empty):
                    self._collect(self._ended.get(timeout=max(_POLL, due)))
                    while True:
                        self._collect(self._ended.get_nowait())
        except BaseException as error:  # Dask's CancelledError is no Exception.
            self._give_up(error)
        finally:
            self._recall()
            self._recipes.clear()
            self._knock = None
            if self._own:
                self._client.close(timeout=PATIENCE)

    def _responsive(self) -> bool:
        """If the workers have other things to do, the nodes come back until one of them is free."""
        if self._knock is not None and self._knock.done():
            self._knock = None
        if not self._loans:
            self._heard = time.monotonic()
        elif time.monotonic() > self._heard + _SILENCE + 3 * self._pace.seconds:
            self._knock = self._client.submit(bytes, pure=False)
            self._recall()
            self._monitor.notify(
                "the workers are busy or compiling, so the proof runs here until one is free"
            )
        return self._knock is None

    def _lend(self) -> None:
        """The components share the idle threads, and the one with the fewest tasks goes first."""
        threads, seconds_left = self._threads or 0, self._monitor.clock.remaining() - _LAST_CALL
        proofs = [p for p in list(self._wanted.values()) if p.pooled and not p.component.closed]
        busy = [loan.proof for loan in self._loans]
        for rank, proof in enumerate(sorted(proofs, key=busy.count)):
            idle = math.ceil(self._pace.idle(threads, len(self._loans)) / (len(proofs) - rank))
            if idle > 0 and seconds_left > 0 and (pooled := proof.pooled):
                portions = self._pace.portions(pooled, threads, len(self._loans))
                lent = proof.lend(portions, min(idle, portions))
                loans = [_Loan(proof, *each) for each in lent.items()]
                self._loans.update(loans)  # All of them come back if one cannot be sent.
                for loan in loans:
                    self._submit(loan, min(self._pace.seconds, seconds_left))

    def _submit(self, loan: _Loan, seconds: float) -> None:
        proof, submit = loan.proof, self._client.submit
        if proof not in self._recipes:
            # Unlike scattered data, a task's result is made again if its worker is lost.
            key = f"mzn-sdp-search-{uuid.uuid4().hex}"
            self._recipes[proof] = submit(bytes, pickle.dumps(proof.new_search), key=key)
        recipe, task = self._recipes[proof], pickle.dumps(Task(loan.nodes, proof.to_beat, seconds))
        key = f"mzn-sdp-nodes-{uuid.uuid4().hex}"
        loan.future = submit(on_worker, __version__, f"for {recipe.key}", recipe, task, key=key)
        loan.future.add_done_callback(lambda _: self._ended.put(loan))

    def _collect(self, loan: _Loan | None) -> None:
        from distributed import KilledWorker

        if loan is None or loan not in self._loans:
            return
        proof, self._heard = loan.proof, time.monotonic()
        try:
            reply: Reply = pickle.loads(loan.future.result(timeout=PATIENCE))
        except (KilledWorker, TimeoutError):  # Its worker was lost before the reply was fetched.
            self._recipes.pop(proof, None)
            proof.settle(loan.ticket, loan.nodes, [])
        else:
            if reply.found is not None:
                reply.found.offer_to(proof.component)
            self._monitor.count(cluster_tasks=1)
            self._pace.record(reply.seconds)
            proof.take_back(loan.ticket, reply.nodes, reply.leaves, reply.tally)
        self._loans.remove(loan)
        loan.future.release()

    def _recall(self) -> None:
        """Take all nodes back. Dask forgets a task once its future is released."""
        while self._loans:
            loan = self._loans.pop()
            loan.proof.settle(loan.ticket, loan.nodes, [])
            if loan.future is not None:
                loan.future.release()

    def _give_up(self, error: BaseException) -> None:
        was_open, self._open, self._threads = self._open, False, 0
        lost = self._client.status != "running" or isinstance(error, OSError)
        cause = "the Dask scheduler was lost" if lost else f"a task failed on the cluster ({error})"
        if was_open:
            self._monitor.notify(f"{cause}, so the proof goes on here")


def _connect_in_time(address: str, clock: Clock) -> Any:
    """None if the clock stops first."""
    connecting = run_detached(lambda: connect(address))
    while not wait([connecting], _POLL).done:
        if clock.stopped:
            connecting.add_done_callback(lambda late: late.exception() or late.result().close())
            return None
    return connecting.result()
