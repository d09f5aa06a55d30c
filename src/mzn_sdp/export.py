"""The waves or subproblems of the paper's method, as files for plain MiniZinc."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from .cp.backend import Backend
from .cp.dispatcher import Dispatcher
from .cp.export import write_jobs
from .cp.job import Job, Wave
from .cp.model.files import STOCK_NAME, models_folder
from .errors import InputError
from .graph.graph import Graph
from .graph.selection import Selection
from .heuristics.rounding import ranking
from .lds.partition import subproblems
from .methods.context import Context
from .methods.scheduler import Scheduler
from .notices import Notify, log
from .options import Options
from .problem.model import read_model
from .problem.task import Task
from .run.blas import blas_threads
from .run.bounds import Bounds
from .run.clock import Clock
from .run.monitor import Monitor
from .run.supervisor import supervise


def export(
    graph: Graph,
    options: Options,
    folder: str | PathLike[str],
    discrepancies: Sequence[int],
    *,
    limit: int = 100,
    clock: Clock | None = None,
    notify: Notify = log,
) -> list[str]:
    """Write the files, and return the command for each job.

    A job has the SDP's cap but no floor, so that running it shows the best set that it holds.
    """
    monitor = Monitor(clock or Clock(), notify)
    searched = graph.complement() if options.clique else graph
    fixed = Selection.of(graph, options).fixed
    if fixed and options.model is None:  # The exported model has to say it, as a modeller would.
        options = replace(options, model=str(models_folder() / STOCK_NAME))
    with Backend(options, monitor.clock, monitor.notify, fixed, graph) as backend:
        problem = Task(
            searched, options, Dispatcher(backend, monitor), np.zeros(0, np.int64), 0, clique=False
        ).problem(exported=True)
        scale, context = problem.scale, Context(options, monitor, ["root.partition"])
        whole = Bounds().add(problem.instance)

        def partition() -> None:
            nonlocal whole
            read = read_model(problem, hybrid=False) if problem.rest else problem
            whole = Bounds().add(read.instance, lowest=read.goal.lowest if read.goal else 0)
            with blas_threads(1):
                Scheduler(context, read, whole.whole).run()

        supervise(partition, monitor.clock)
    if monitor.clock.stopped:
        raise KeyboardInterrupt  # Half a partition is worth nothing.
    suggested = np.zeros(0, np.int64) if whole.suggested is None else whole.suggested
    if not scale.exact:
        monitor.notify(f"the exported weights are rounded up, in units of {float(scale.unit):g}")
    instance, order, jobs = whole.instance, ranking(whole), {}
    for k in discrepancies:
        if not 0 <= k <= len(suggested):
            raise InputError(
                f"there is no wave {k}: the partition suggests {len(suggested)} vertices"
            )
        if options.granularity == "wave":
            jobs[f"wave_{k}"] = Job(instance, order, cap=whole.bound, wave=Wave(suggested, k, k))
            continue
        if (count := math.comb(len(suggested), k)) > limit:
            monitor.notify(f"wave {k} has {count:,} subproblems: the first {limit:,} are written")
        for i, each in enumerate(itertools.islice(subproblems(instance, suggested, k), limit), 1):
            jobs[f"subproblem_{k}_{i}"] = Job(instance, order, cap=whole.bound, subproblems=[each])
    return write_jobs(folder, jobs, backend)
