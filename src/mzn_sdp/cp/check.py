"""Checking up front that a modeller's files are still a stable set model that the solver can take.

No floor or cap applies here, since either could hide a fault.
"""

import contextlib
import itertools
import math
import time

import numpy as np

from ..errors import InputError, SolverError
from ..graph.instance import Instance
from ..run.clock import Stopped
from .answers import Rejected, WrongModel, checked
from .caller import GRACE, Caller
from .job import Job
from .model.data import render
from .model.files import Model
from .model.ranges import largest_number
from .runtime.transcript import explain, place

#: Seconds to look for a counterexample. One that escapes cannot spoil a proof: jobs maximise the
#: weight itself, and each of their solutions is checked.
_PROBE_SECONDS = 2.0


def check_model(caller: Caller, instance: Instance) -> None:
    job = Job(instance, np.arange(instance.n))
    with contextlib.suppress(Stopped), caller.data_file(job, caller.stopped) as data:
        flat = f"{data}.fzn"
        try:
            _flatten(caller, data, flat)
            _check_range(caller, flat)
        finally:
            caller.workspace.remove(flat)
        if caller.model.edited:
            _seek_counterexample(caller, job, data)


def refusal(model: Model, reason: Rejected) -> InputError:
    why = f"{reason.diagnosis} ({reason})" if isinstance(reason, WrongModel) else reason
    return InputError(
        f"{model.entry.path} is refused because {why}: "
        "keep x, the objective and the edge constraint as stable_set.mzn has them"
    )


def _flatten(caller: Caller, data: str, flat: str) -> None:
    settings = {"compile": True, "fzn": flat, "no-output-ozn": True}
    transcript = caller.call(["solve.mzn", data], caller.stopped, id, math.inf, **settings)
    model = caller.model
    # Debian's Gecode library is older than its MiniZinc, and fails on `include "globals.mzn"`.
    in_library = [e for e in transcript.errors if e.get("location") and not place(e, model)]
    if any(error.get("what") == "type error" for error in in_library[:1]):
        caller.standard_library = True
        transcript = caller.call(["solve.mzn", data], caller.stopped, id, math.inf, **settings)
        if not transcript.errors:
            caller.notify(
                f"{caller.solver.name}'s library of global constraints does not fit this MiniZinc, "
                "so their slower decompositions are used: to avoid that, include single files "
                'such as "alldifferent.mzn" instead of "globals.mzn", or use --runtime portable'
            )
    if transcript.stopped or caller.stopped():
        raise Stopped
    if transcript.errors:
        prefix = "" if place(transcript.errors[0], model) else f"{model.entry.path}: "
        raise InputError(prefix + explain(transcript.errors[0], model))
    if failure := transcript.failure(model):
        raise SolverError(f"MiniZinc {failure}")
    caller.pass_on_warnings(transcript, restricted=False)


def _check_range(caller: Caller, flat: str) -> None:
    solver = caller.solver
    with caller.workspace.open() as folder:
        if not (folder / flat).is_file():
            raise SolverError("MiniZinc wrote no flattened model")
        lines = (folder / flat).open(encoding="utf-8", errors="replace")
    with lines:
        in_time = itertools.takewhile(lambda _: not caller.stopped(), lines)
        largest = largest_number(in_time, wide_sums=solver.is_gecode)
    if largest > solver.largest:
        raise InputError(
            f"{caller.model.entry.path}: a number or a sum in the model reaches {largest:,}, "
            f"and {solver.name} is exact only up to {solver.largest:,}: use coarser units in "
            "the data, tighten the variables' bounds, or choose another solver"
        )


def _seek_counterexample(caller: Caller, job: Job, data: str) -> None:
    neighbours = map(job.instance.neighbours, range(job.instance.n))
    later = [(others[others > v] + 1).tolist() for v, others in enumerate(neighbours)]
    caller.workspace.write({"probe.mzn": render("probe.mzn", later=later, **caller.solve_item)})
    deadline = time.monotonic() + min(_PROBE_SECONDS, caller.clock.remaining() / 4)

    def stopped() -> bool:
        return caller.stopped() or time.monotonic() > deadline + GRACE

    try:
        caller.call(["probe.mzn", data], stopped, lambda values: checked(values, job), deadline)
    except Rejected as reason:
        raise refusal(caller.model, reason) from None
