"""Paying for a back end's cold start ahead of a run that is to be timed."""

import contextlib
import time

import numpy as np

from ..errors import MznSdpError
from ..graph.instance import Instance
from ..options import Options
from ..run.clock import Stopped
from .backend import Backend
from .job import Job
from .launcher import Launcher
from .model.data import graph_data, job_data
from .model.files import Model
from .model.prepare import prepare_model
from .runtime.route import Route
from .runtime.solvers import matching


def preload(backend: Backend, seconds: float) -> None:
    """Solve a five-cycle on the workers that the back end's calls will use, within `seconds`.

    It takes the stock model, because a custom one may fit no graph but the user's. The answer is
    dropped, and so is any failure: the run meets that itself, and reports it.
    """
    launcher, deadline = backend.launcher, time.monotonic() + seconds
    stopped = launcher.stopped_after(seconds)
    with contextlib.suppress(Stopped, MznSdpError):
        prepared = prepare_model(Model(Options()))
        cycle = Instance.from_edges([1, 2, 3, 4, 5], [(v, (v + 1) % 5) for v in range(5)])
        data = job_data(Job(cycle, np.arange(cycle.n)), prepared.interface)
        settings = launcher.route.solver.settings(launcher.options, threads=1)
        launcher.solve(prepared, prepared.main(), data, stopped, id, deadline, settings)
        if route := _portable_second(launcher):
            data = graph_data(cycle, prepared.interface)
            launcher.ask(route, prepared, "solve maximize mzn_sdp_objective;", data, stopped, [])


def _portable_second(launcher: Launcher) -> Route | None:
    """A custom model may move from a native MiniZinc to the portable one, or be confirmed there."""
    for runtime in launcher.runtimes() if launcher.model.custom else ():
        if runtime.kind == "portable" and runtime is not launcher.route.runtime:
            same = matching(runtime.solvers, launcher.route.solver.short_name)
            return Route.to(runtime, (same or runtime.solvers)[0])
    return None
