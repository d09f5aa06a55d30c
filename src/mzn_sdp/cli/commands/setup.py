"""`mzn-sdp setup`: what a first run would otherwise do within its time limit."""

import argparse

from .. import files, terminal
from ..arguments import RUNTIME, Groups, options_from
from ..progress import Display
from .solvers import solver_table

FLAGS: Groups = {"MiniZinc": RUNTIME}


def execute(args: argparse.Namespace) -> int:
    options = options_from(args)
    with Display(args.clock) as display:
        # First, as it needs no network: a failed download then leaves the kernels ready.
        display.phase("compiling the search")
        files.preload(args.clock, "pipeline")
        from ...cp.inventory import list_solvers, setup
        from ...jit.cache import writable
        from ...pipeline import compile_kernels
        from ...precompile.background import NOT_CACHED

        if not writable():
            display.notify(NOT_CACHED)
        files.interruptible(lambda: compile_kernels(options.thread_count), args.clock)
        display.phase("setting up MiniZinc")
        native_only = options.runtime == "native"
        solvers = (list_solvers if native_only else setup)(options, display.notify)
    terminal.output(
        f"The search is compiled, and these solvers are ready:\n{solver_table(solvers)}"
    )
    return 0
