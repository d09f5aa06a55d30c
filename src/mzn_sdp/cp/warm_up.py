"""Paying for a back end's cold start ahead of a run that is to be timed."""

import contextlib
import time

import numpy as np

from ..errors import MznSdpError
from ..graph.instance import Instance
from ..options import Options
from ..run.clock import Stopped
from .backend import Backend
from .caller import Caller
from .job import Job
from .model.data import graph_data, job_data, render
from .model.files import Model
from .model.opening import open_model
from .runtime.route import Route
from .runtime.solvers import matching


def warm_up(backend: Backend, seconds: float) -> None:
    """Solve a five-cycle on the workers that the back end's calls will use, within `seconds`.

    It takes the stock model, because a custom one may fit no graph but the user's. The answer is
    dropped, and so is any failure: the run meets that itself, and reports it.
    """
    caller, deadline = backend.caller, time.monotonic() + seconds

    def stopped() -> bool:
        return caller.stopped() or time.monotonic() > deadline

    with contextlib.suppress(Stopped, MznSdpError):
        opened = open_model(Model(Options()))
        cycle = Instance.from_edges([1, 2, 3, 4, 5], [(v, (v + 1) % 5) for v in range(5)])
        data = job_data(Job(cycle, np.arange(cycle.n)), opened.interface)
        main = render("solve.mzn", opened=opened.name, annotations=opened.annotations, each=False)
        settings = caller.route.solver.settings(caller.options, threads=1)
        caller.solve(opened, main, data, stopped, id, deadline, settings)
        if route := _portable_second(caller):
            data = graph_data(cycle, opened.interface)
            caller.ask(route, opened, "solve maximize mzn_sdp_objective;", data, stopped, [])


def _portable_second(caller: Caller) -> Route | None:
    """A custom model may move from a native MiniZinc to the portable one, or be confirmed there."""
    for runtime in caller.runtimes() if caller.model.custom else ():
        if runtime.kind == "portable" and runtime is not caller.route.runtime:
            same = matching(runtime.solvers, caller.route.solver.short_name)
            return Route.to(runtime, (same or runtime.solvers)[0])
    return None
