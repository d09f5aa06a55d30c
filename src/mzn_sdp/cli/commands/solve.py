"""`mzn-sdp solve`, the default command."""

import argparse
import dataclasses
import importlib.util
import os
from typing import TYPE_CHECKING

from ...errors import InputError
from ...result import NO_SOLVER, Result, Stop
from ...result.summary import summarise_techniques
from ...run.blas import start_with_one_thread
from .. import arguments, files, terminal
from ..progress import Display

if TYPE_CHECKING:
    from ...graph.graph import Graph
    from ...pipeline import Solved

_EXIT_STATUS: dict[Stop | None, int] = {Stop.SOLVER_FAILURE: 1, Stop.INTERRUPT: 130}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_graph_argument(parser)
    arguments.add_options(parser, "solving", "solver", "method", "model", "data", "seed")
    arguments.add_options(parser, "with a model", "define", "label_outputs")
    group = arguments.add_options(parser, "a starting set", "start")
    group.add_argument("--start-from", metavar="FILE", help="start from the set of a saved result")
    arguments.add_options(parser, "a long proof", "checkpoint", "scheduler")
    group = arguments.add_options(parser, "output", "solutions", "cover")
    group.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group.add_argument(
        "--stats", action="store_true", help="also print each technique's time and gains"
    )
    group.add_argument("--output", metavar="FILE", help="also save the result")
    group.add_argument(
        "--output-format",
        choices=("json", "indicator"),
        help="what --output saves: the JSON object (default), or a 0 or 1 line for each vertex",
    )
    group.add_argument("--plot", metavar="FILE", help="draw the run as a .png or .svg file")
    arguments.add_tuning_arguments(parser)
    arguments.add_input_arguments(parser)


def execute(args: argparse.Namespace) -> int:
    start_with_one_thread()  # The pipeline runs its own, and BLAS's would compete with them.
    if args.start_from is not None:
        if args.start:
            raise InputError("--start and --start-from each give a starting set: use one of them")
        files.preload(args.clock, "verify.saved")
        from ...verify.saved import saved_set

        args.start = saved_set(args.start_from)
    options = arguments.options_from(args)
    clock = args.clock
    clock.limit = options.time_limit or clock.limit
    if args.output_format and args.output is None:
        raise InputError("--output-format says what to save: add --output FILE")
    if args.plot is not None:
        _check_plot(args.plot)
    files.check_outputs(args, "checkpoint", "output", "plot")

    with args.signals.stopping(clock):
        with Display(clock) as display:
            graph = files.read_graph(args, display.notify)
            from_reading = list(display.notices)
            files.preload(clock, "pipeline")
            from ...pipeline import solve_graph

            solved = solve_graph(
                graph, options, clock=clock, notify=display.notify, on_progress=display.update
            )
        notices = from_reading + solved.result.notices + _left_out(solved.result)
        result = dataclasses.replace(solved.result, notices=notices)
        for text in result.notices:
            display.notify(text)
        shown = result.to_json() if args.json else result.summary()
        if args.stats and not args.json:
            shown += "\n\n" + summarise_techniques(result)
        try:
            saved = files.deliver(shown, _to_save(args, graph, result))
        finally:  # A closed pipe must not cost the picture.
            if args.plot is not None:
                _plot(args, graph, solved)
    return _EXIT_STATUS.get(result.stopped_by, 0) if saved else 2


def _left_out(result: Result) -> list[str]:
    from ...cp.runtime.choice import any_installed

    if result.solver != NO_SOLVER or any_installed():
        return []
    return [
        "MiniZinc is not installed. Only its waves were left out, which the proof does not need: "
        "--solver NAME installs a portable MiniZinc and runs them"
    ]


def _to_save(args: argparse.Namespace, graph: "Graph", result: Result) -> dict[str, str]:
    if args.output is None:
        return {}
    if args.output_format != "indicator":
        return {args.output: result.to_json() + "\n"}
    if result.vertices is None:
        terminal.notice(f"there is no set to save, so {args.output} was not written")
        return {}
    from ...formats.write import indicator_text

    return {args.output: indicator_text(graph, result.vertices)}


def _check_plot(path: str) -> None:
    if not path.lower().endswith((".png", ".svg")):
        raise InputError(f"--plot needs a file name that ends in .png or .svg, not {path!r}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib, the extra `plot`: run `pip install matplotlib`")


def _plot(args: argparse.Namespace, graph: "Graph", solved: "Solved") -> None:
    from ...formats.write import write_atomically
    from ..plot import render

    name = "standard input" if args.graph == "-" else os.path.basename(args.graph)
    write_atomically(args.plot, render(graph, solved, name, args.plot[-3:].lower()))
