"""A process can fork after a run that left its work behind."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import os, sys, threading
import networkx, mzn_sdp
from mzn_sdp import pipeline
from numba.core.compiler_lock import global_compiler_lock

# The work holds the compiler's lock until the fork has begun, however fast the machine is.
compiling, forking = threading.Event(), threading.Event()
os.register_at_fork(before=forking.set)
real = pipeline.solve

def stuck(*_):
    with global_compiler_lock:
        compiling.set()
        forking.wait()
        import scipy.sparse.csgraph

pipeline.solve = stuck
mzn_sdp.solve(networkx.path_graph(100), time_limit=0.01)
compiling.wait()
pipeline.solve = real
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
if global_compiler_lock._lock.acquire(blocking=False):
    print(mzn_sdp.solve(networkx.path_graph(3)).weight, flush=True)
os._exit(0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_solves_after_a_run_that_ended_while_compiling():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).split() == ["2"]
