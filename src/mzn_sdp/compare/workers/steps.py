"""The work behind each kind of task. This runs in a worker process."""

import contextlib
import importlib
import math
import pkgutil
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ... import pipeline
from ...cp.backend import Backend
from ...cp.warm_up import warm_up
from ...errors import MznSdpError
from ...graph.graph import Graph
from ...graph.instance import Instance
from ...options import Options
from ...result import Result, Stop
from ...run.clock import Clock
from ...sdp.root_cache import RootCache
from .task import Step, Task

_CHECK_SECONDS = 10.0
_REHEARSAL_SECONDS = 2.0
#: Enough for a cold start on a slow machine, and below the grace that a hung run gets.
_WARM_UP_SECONDS = 10.0
#: The packages whose modules a run imports only once it needs them.
_LAZY_PACKAGES = ("methods", "presolve", "proof", "rows")
_rehearsed: set[str] = set()


def perform(task: Task, options: Options, started: Callable[[], None]) -> Any:
    """`options` names the unpacked files. `started` restarts the watch for a hung run."""
    notices: list[str] = []
    if task.step != Step.PREPARE:
        # This installs the portable runtime where it is needed.
        with Backend(options, Clock(), notices.append):
            pass
    if task.step != Step.CHECK:
        _load(options)
    if task.step == Step.SOLVE and options.method not in _rehearsed:
        started()
        _rehearse(options)
    started()
    if task.step == Step.CHECK:
        _check(task.graph, options)
        return notices
    if task.step == Step.PREPARE:
        return pipeline.prepare(task.graph, options).to_bytes()
    result = _solve(task, options, started)
    if result.stopped_by == Stop.INTERRUPT:
        raise KeyboardInterrupt
    return result.to_dict()


def _solve(task: Task, options: Options, started: Callable[[], None]) -> Result:
    """The run's time and its limit count from the moment that its back end is warm."""
    clock = Clock()

    def begin(backend: Backend) -> None:
        warm_up(backend, _WARM_UP_SECONDS)
        started()
        clock.start, clock.limit = time.monotonic(), options.time_limit or math.inf

    roots = None if task.start is None else RootCache.from_bytes(task.start)
    return pipeline.solve_graph(
        task.graph, options, clock=clock, notify=_ignore, roots=roots, on_open=begin
    ).result


def _check(graph: Graph, options: Options) -> None:
    with Backend(options, Clock(_CHECK_SECONDS), _ignore, graph=graph) as backend:
        # Other weights are scaled first, so the model is left for the run itself to check.
        whole = [weight for weight in graph.weights if isinstance(weight, int)]
        fits = len(whole) == graph.n and sum(map(abs, whole)) <= backend.integer_limit
        if backend.custom and fits:
            edges = (graph.complement() if options.clique else graph).edges
            backend.check_model(Instance.from_edges(whole, edges))


def _load(options: Options) -> None:
    """Compile and import now, so that no run is charged for it."""
    pipeline.compile_kernels()
    if options.method == "cp":
        return
    for name in _LAZY_PACKAGES:
        package = importlib.import_module(f"...{name}", __package__)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    for name in ("networkx", "threadpoolctl"):
        importlib.import_module(name)
    if options.engine == "scs" or options.cuts:
        importlib.import_module("cvxpy")


def _rehearse(options: Options) -> None:
    """Solve a tiny graph, so that a process's first run is no slower than its later ones."""
    _rehearsed.add(options.method)
    cycle = Graph.build(range(5), [(v, (v + 1) % 5) for v in range(5)])
    plain = replace(options, model=None, data=(), define=(), time_limit=_REHEARSAL_SECONDS)
    with contextlib.suppress(MznSdpError):
        pipeline.solve_graph(cycle, plain, notify=_ignore)


def _ignore(notice: str) -> None:
    """A result carries its own notices."""
