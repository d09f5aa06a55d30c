"""Listing the solvers that really run, and installing the portable runtime ahead of time."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..graph.instance import Instance
from ..notices import Notify
from ..options import Options
from ..result import SolverInfo
from ..run.clock import Clock
from .backend import Backend
from .job import Job
from .runtime import install, portable
from .runtime.choice import find_native, open_portable
from .runtime.process import Workspace

_TRIAL_SECONDS = 60


def list_solvers(options: Options, notify: Notify) -> list[SolverInfo]:
    """The solvers that prove a small job, the native ones first. Nothing is downloaded."""
    with Workspace() as workspace:
        native, reason = find_native(options, workspace, Clock(), lambda _: None)
    working = []
    if native is not None:
        chosen = Options(runtime="native", minizinc=str(native.executable))
        usable = [solver.selector for solver in native.solvers if not solver.obstacle]
        working += _working(chosen, usable, notify)
    elif options.runtime == "auto":
        notify(reason)
    if options.runtime == "native":
        return working
    if install.is_installed():
        return working + _working_portable(notify)
    names = ", ".join(solver.name for solver in portable.SOLVERS)
    notify(f"the portable runtime ({names}) is not installed: `mzn-sdp setup` installs it")
    return working


def setup(options: Options, notify: Notify) -> list[SolverInfo]:
    """Install the portable runtime if it is missing, and return its solvers."""
    with Workspace() as workspace:
        open_portable(options, workspace, Clock(), notify, "nothing was set up")
    working = _working_portable(notify)
    if not working:
        raise InputError(
            f"the portable runtime does not run: delete {install.location()} and set it up again"
        )
    return working


def _working_portable(notify: Notify) -> list[SolverInfo]:
    selectors = [solver.selector for solver in portable.SOLVERS]
    return _working(Options(runtime="portable", download=False), selectors, notify)


def _working(options: Options, selectors: list[str], notify: Notify) -> list[SolverInfo]:
    path = Job(Instance.from_edges([2, 3, 2], [(0, 1), (1, 2)]), np.array([1, 0, 2]))
    working = []
    for selector in selectors:
        try:
            with Backend(replace(options, solver=selector), Clock(_TRIAL_SECONDS), notify) as trial:
                outcome = trial.run(path)
        except InputError as error:
            notify(str(error))
            break
        # Any verdict will do for a model that has been edited in place.
        if outcome.complete:
            working.append(trial.info)
        else:
            notify(outcome.failure or f"{trial.info.name} did not answer")
    return working
