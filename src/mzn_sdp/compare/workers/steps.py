"""The work behind each kind of task. This runs in a worker process."""

import contextlib
import importlib
import math
import pkgutil
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import pipeline
from ...cp.backend import Backend
from ...cp.preload import preload
from ...errors import InputError, MznSdpError
from ...graph.graph import Graph
from ...graph.instance import Instance
from ...options import Options
from ...result import Stop
from ...run.clock import Clock
from ...sdp.root_cache import RootCache
from .worker import Reply, Task

_CHECK_SECONDS, _REHEARSAL_SECONDS, _SETTLING_SECONDS = 10.0, 2.0, 1.0
#: Enough for a cold start on a slow machine, and below the grace that a hung run gets.
_WARM_UP_SECONDS = 10.0
#: The packages whose modules a run imports only once it needs them.
_LAZY_PACKAGES = ("lagrangian", "methods", "presolve", "proof", "rows")
_rehearsed: set[str] = set()


def answer(task: Task, started: Callable[[], None]) -> Reply:
    """Perform a task on copies of its files. `started` restarts the watch for a hung run."""
    graph, asked, files = task.run.graph, task.run.options, task.run.files
    idle = set(threading.enumerate())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            options = files.unpack(folder, asked)
            if task.step == "check":
                reply = Reply(_check(graph, options, started))
            elif task.step == "prepare":
                _load(options)
                started()
                reply = Reply(pipeline.prepare(graph, options).to_bytes())
            else:
                reply = Reply(result := solve(graph, options, task.start, started))
                result["notices"] = [files.in_users_terms(n, folder) for n in result["notices"]]
                result["options"].update(solver=asked.solver, model=asked.model, data=[*asked.data])
        except Exception as error:
            cause = str(error) if isinstance(error, MznSdpError) else repr(error)
            reply = Reply(None, files.in_users_terms(cause, folder), isinstance(error, InputError))
    # A run that hits its limit may leave a thread inside the SDP solver.
    threads, deadline = set(threading.enumerate()) - idle, time.monotonic() + _SETTLING_SECONDS
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
    return reply._replace(spent=any(thread.is_alive() for thread in threads))


def solve(
    graph: Graph, options: Options, start: bytes | None, started: Callable[[], None]
) -> dict[str, Any]:
    """Make a timed run. Its time and its limit count from the moment that its back end is warm."""
    _install(options)
    _load(options)
    if options.method not in _rehearsed:  # So that the first run is no slower than the later ones.
        _rehearsed.add(options.method)
        started()
        cycle = Graph.build(range(5), [(v, (v + 1) % 5) for v in range(5)])
        plain = replace(options, model=None, data=(), define=(), time_limit=_REHEARSAL_SECONDS)
        with contextlib.suppress(MznSdpError):
            pipeline.solve_graph(cycle, plain, notify=_ignore)
    started()
    clock, roots = Clock(), None if start is None else RootCache.from_bytes(start)

    def begin(backend: Backend) -> None:
        preload(backend, _WARM_UP_SECONDS)
        started()
        clock.start, clock.limit = time.monotonic(), options.time_limit or math.inf

    result = pipeline.solve_graph(
        graph, options, clock=clock, notify=_ignore, roots=roots, on_open=begin
    ).result
    if result.stopped_by == Stop.INTERRUPT:
        raise KeyboardInterrupt
    return result.to_dict()


def _check(graph: Graph, options: Options, started: Callable[[], None]) -> list[str]:
    """See that the solver exists and that the model suits the graph. Returns any notices."""
    notices = _install(options)
    started()
    with Backend(options, Clock(_CHECK_SECONDS), _ignore, graph=graph) as backend:
        # Other weights are scaled first, so the model is left for the run itself to check.
        whole = [weight for weight in graph.weights if isinstance(weight, int)]
        fits = len(whole) == graph.n and sum(map(abs, whole)) <= backend.integer_limit
        if backend.custom and fits:
            edges = (graph.complement() if options.clique else graph).edges
            backend.check_model(Instance.from_edges(whole, edges))
    return notices


def _install(options: Options) -> list[str]:
    """Install the portable runtime where it is needed, and return any notices."""
    notices: list[str] = []
    Backend(options, Clock(), notices.append).close()
    return notices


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


def _ignore(notice: str) -> None:
    """A result carries its own notices."""
