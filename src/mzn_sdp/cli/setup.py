"""`mzn-sdp setup`: what a first run would otherwise do within its time limit."""

import argparse

from . import arguments, files, terminal
from .progress import Display
from .solvers import solver_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_options(parser, "MiniZinc", "minizinc", "runtime", "download")


def execute(args: argparse.Namespace) -> int:
    options = arguments.options_from(args)
    with Display(args.clock) as display:
        # First, as it needs no network: a failed download then leaves the kernels ready.
        display.phase("compiling the search")
        files.preload(args.clock, "pipeline")
        from ..cp.runtimes import setup
        from ..pipeline import compile_kernels

        files.interruptible(compile_kernels, args.clock)
        display.phase("setting up MiniZinc")
        solvers = setup(options, display.notify)
    terminal.output(f"The search is compiled, and these solvers run:\n{solver_table(solvers)}")
    return 0
