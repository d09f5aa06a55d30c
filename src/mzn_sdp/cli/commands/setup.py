"""`mzn-sdp setup`: what a first run would otherwise do within its time limit."""

import argparse

from ...cp.inventory import list_solvers, setup
from ...jit.cache import writable
from ...pipeline import compile_kernels
from ...precompile.background import NOT_CACHED
from .. import terminal
from ..arguments import options_from
from ..progress import Display
from ..signals import interruptible
from .solvers import solver_table


def execute(args: argparse.Namespace) -> int:
    options = options_from(args)
    with Display(args.clock) as display:
        # First, as it needs no network: a failed download then leaves the kernels ready.
        display.phase("compiling the search")
        if not writable():
            display.notify(NOT_CACHED)
        interruptible(lambda: compile_kernels(options.thread_count), args.clock)
        display.phase("setting up MiniZinc")
        solvers = (list_solvers if options.runtime == "native" else setup)(options, display.notify)
    terminal.output("The search is compiled, and these solvers are ready:")
    terminal.output(solver_table(solvers))
    return 0
