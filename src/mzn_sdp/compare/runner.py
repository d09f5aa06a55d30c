"""Carrying out the runs of a grid that its store does not hold yet."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial

from ..errors import InputError, SolverError
from ..notices import Notify
from .grid import Run
from .row import Row
from .store import Store
from .workers.pools import Pool
from .workers.task import Reply, Step, Task

#: How often a task is sent again after the pool has given it up for lost.
_MOST_LOSSES = 5

#: Makes a task when its turn comes, so that only the starts in use are in memory.
Work = tuple[Callable[[], Task], Callable[[Reply], None]]


def pending(runs: Sequence[Run], store: Store, retry_failed: bool, notify: Notify) -> list[Run]:
    """The runs still to do. Says which stored rows are used, and why others are not."""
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

    def judge(run: Run, reply: Reply) -> None:
        for notice in reply.value or ():
            if notice not in told:
                told.add(notice)
                notify(notice)
        if reply.bad_input:
            names = run.identity
            where = f"{names.solver}, {names.model}, {names.graph}"
            raise InputError(f"{reply.error} (with {where})" if names.model_sha256 else reply.error)

    distinct = {run.identity.key: run for run in chosen.values()}.values()
    _work_off(deque((partial(_task, Step.CHECK, r), partial(judge, r)) for r in distinct), pool)


def carry_out(runs: Sequence[Run], store: Store, pool: Pool, on_row: Callable[[Row], None]) -> None:
    """Store a row for each run as it ends. Runs that differ in the solver share one start."""
    todo: deque[Work] = deque()

    def record(run: Run, reply: Reply) -> None:
        if reply.value and reply.value["custom_model"] and not run.files.model.files:
            raise InputError(
                f"the stock model on {reply.host} has been edited, and is not the one that this "
                "comparison began with: undo the edit, or start the comparison again"
            )
        row = Row.of(run.identity, reply.value, reply.error, reply.host)
        store.add(row)
        on_row(row)

    def solve(run: Run) -> Work:
        def make() -> Task:
            return replace(_task(Step.SOLVE, run), start=store.start(run.identity))

        return make, partial(record, run)

    def prepared(group: list[Run], reply: Reply) -> None:
        if reply.error is None:
            # On disk before any run uses it, so that a resumed comparison uses the same one.
            store.keep_start(group[0].identity, reply.value)
            todo.extendleft(map(solve, reversed(group)))
        else:
            for run in group:
                record(run, reply)

    groups = defaultdict(list)
    for run in runs:
        groups[run.identity.start_key].append(run)
    for group in groups.values():
        first = group[0]
        if first.options.method == "cp" or store.start(first.identity) is not None:
            todo.extend(map(solve, group))
        else:
            todo.append((partial(_task, Step.PREPARE, first), partial(prepared, group)))
    _work_off(todo, pool)


def _task(step: Step, run: Run) -> Task:
    return Task(step, run.graph, run.options, run.files)


def _work_off(todo: deque[Work], pool: Pool) -> None:
    """Hand each reply to its work's callback, which may add to `todo`."""
    running: dict[Future[Reply], Work] = {}
    losses: Counter[Work] = Counter()
    while todo or running:
        while todo and len(running) < pool.capacity:
            work = todo.popleft()
            running[pool.submit(work[0]())] = work
        # With a timeout, since a signal that another thread receives would not end the wait.
        wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
        for future in [future for future in running if future.done()]:
            work = running.pop(future)
            if (reply := pool.collect(future)) is not None:
                work[1](reply)
                continue
            losses[work] += 1
            if losses[work] <= _MOST_LOSSES:
                todo.append(work)
    if given_up := sum(count > _MOST_LOSSES for count in losses.values()):
        raise SolverError(
            f"{given_up} task(s) lost every worker that they ran on: give the workers more "
            "memory or time, and repeat the command to resume"
        )
