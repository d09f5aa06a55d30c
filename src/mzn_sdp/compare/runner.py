"""Carrying out the runs of a grid that its store does not hold yet."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from ..errors import InputError, SolverError
from ..notices import Notify
from .checks import grouped
from .grid import Run
from .identity import Identity
from .row import Row
from .store import Store
from .workers.pools import Pool
from .workers.worker import Reply, Task

#: How often a task is sent again after the pool has given it up for lost.
_MOST_LOSSES = 5


def pending(runs: Sequence[Run], store: Store, retry_failed: bool, notify: Notify) -> list[Run]:
    """Return the runs still to do. Says which stored rows are used, and why others are not."""
    wanted = {run.identity.key for run in runs}
    left = [
        run
        for run in runs
        if not (row := store.rows.get(run.identity.key)) or (retry_failed and row.failure)
    ]
    others = [row for key, row in store.rows.items() if key not in wanted]
    earlier = {row.run.cell: row.run for row in others}
    changes = Counter(
        change
        for run in left
        if run.identity.cell in earlier and run.identity.key not in store.rows
        for change in run.identity.changes_since(earlier[run.identity.cell])
    )
    for change, count in changes.items():
        notify(f"{change} has changed, so {count} stored run(s) are made again")
    if others:
        notify(
            f"{len(others)} stored run(s) are not part of this comparison; "
            f"they stay in {store.path}, and out of the report"
        )
    if len(left) < len(runs):
        notify(f"resuming: {len(runs) - len(left)} of {len(runs)} runs are done")
    return left


def check(runs: Sequence[Run], pool: Pool, notify: Notify) -> None:
    """Raise InputError now for a solver that is missing, or a model that cannot run.

    Each solver is tried once, and each model once for each number of vertices, since that is what
    its data depends on. A check that crashes or hangs is left for the runs to report.
    """
    chosen: dict[object, Run] = {}
    for run in sorted(runs, key=lambda run: run.graph.n):
        chosen.setdefault(run.identity.solver, run)
        if run.identity.model_sha256 or run.identity.data_sha256:
            chosen.setdefault((run.identity.model, run.graph.n), run)

    told: set[str] = set()
    distinct = {run.identity.key: run for run in chosen.values()}.values()
    for task, reply in _replies(deque(Task("check", run) for run in distinct), pool):
        for notice in reply.value or ():
            if notice not in told:
                told.add(notice)
                notify(notice)
        if reply.bad_input:
            names = task.run.identity
            where = f"{names.solver}, {names.model}, {names.graph}"
            raise InputError(f"{reply.error} (with {where})" if names.model_sha256 else reply.error)


def carry_out(runs: Sequence[Run], store: Store, pool: Pool) -> Iterator[Row]:
    """Store and yield each run's row as it ends. Runs that differ in the solver share a start."""
    todo: deque[Task] = deque()
    groups = grouped(runs, lambda run: run.identity.start_key)
    for group in groups.values():
        ready = group[0].options.method == "cp" or store.start(group[0].identity) is not None
        todo += [Task("solve", run) for run in group] if ready else [Task("prepare", group[0])]
    for task, reply in _replies(todo, pool, store.start):
        ended = [task.run] if task.step == "solve" else groups[task.run.identity.start_key]
        if task.step == "prepare" and reply.error is None:
            # On disk before any run uses it, so that a resumed comparison uses the same one.
            store.keep_start(task.run.identity, reply.value)
            todo.extendleft(Task("solve", run) for run in reversed(ended))
            continue
        if reply.value and reply.value["custom_model"] and not task.run.files.model:
            raise InputError(
                f"the stock model on {reply.host} has been edited, and is not the one that this "
                "comparison began with: undo the edit, or start the comparison again"
            )
        for run in ended:
            store.add(row := Row.of(run.identity, reply.value, reply.error, reply.host))
            yield row


def _replies(
    todo: deque[Task], pool: Pool, start_of: Callable[[Identity], bytes | None] = lambda _: None
) -> Iterator[tuple[Task, Reply]]:
    """Work `todo` off, which may grow meanwhile. Only the starts in use are in memory."""
    running: dict[Future[Reply], Task] = {}
    losses: Counter[tuple[str, str]] = Counter()
    while todo or running:
        while todo and len(running) < pool.capacity:
            task = todo.popleft()
            start = start_of(task.run.identity) if task.step == "solve" else None
            running[pool.submit(task._replace(start=start))] = task
        # With a timeout, since a signal that another thread receives would not end the wait.
        wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
        for future in [future for future in running if future.done()]:
            task = running.pop(future)
            if (reply := pool.collect(future)) is not None:
                yield task, reply
                continue
            losses[task.step, task.run.identity.key] += 1
            if losses[task.step, task.run.identity.key] <= _MOST_LOSSES:
                todo.append(task)
    if given_up := sum(count > _MOST_LOSSES for count in losses.values()):
        raise SolverError(
            f"{given_up} task(s) lost every worker that they ran on: give the workers more "
            "memory or time, and repeat the command to resume"
        )
