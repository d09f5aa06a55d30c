"""What the tests of the MiniZinc back end share."""

import shutil

import numpy as np
import pytest
from reference import needs_native

from mzn_sdp.cp.backend import Backend
from mzn_sdp.cp.job import Job
from mzn_sdp.graph.instance import Instance
from mzn_sdp.options import Options
from mzn_sdp.run.clock import Clock

NATIVE = {"runtime": "native", "solver": "gecode"}
PORTABLE = {"runtime": "portable", "solver": "chuffed"}

on_both_runtimes = pytest.mark.parametrize(
    "runtime",
    [pytest.param(NATIVE, marks=needs_native, id="native"), pytest.param(PORTABLE, id="portable")],
)

#: Its optimum is {1, 3}, of weight 9.
PATH = Instance.from_edges([2, 4, 1, 5, 3], [(0, 1), (1, 2), (2, 3), (3, 4)])


def backend(notify=None, clock=None, **options):
    return Backend(Options(**options), clock or Clock(), notify or (lambda _: None))


def whole(instance, **restrictions):
    return Job(instance, np.arange(instance.n), **restrictions)


def best_weight(outcome, instance):
    """Of a job that must have ended with a proof."""
    assert (outcome.complete, outcome.failure) == (True, None), outcome
    return None if outcome.best is None else instance.weight_of(outcome.best.vertices)


def write(folder, files):
    """Write texts by their relative names, and return the first one's path."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / next(iter(files))


#: Spares a test that is about something else the start of a second runtime.
ONE_RUNTIME = {"runtime": "native" if shutil.which("minizinc") else "portable"}
