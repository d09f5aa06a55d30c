"""`mzn-sdp solve`, the default command."""

import argparse
import dataclasses
import importlib.util
import os

from ...cp.runtime.choice import any_installed
from ...errors import InputError
from ...formats.write import indicator_text, write_atomically
from ...graph.graph import Graph
from ...pipeline import Solved, solve_graph
from ...result import NO_SOLVER, Result
from ...result.summary import summarise_techniques
from .. import files, terminal
from ..arguments import options_from
from ..progress import Display


def execute(args: argparse.Namespace) -> int:
    if args.start_from is not None:
        if args.start:
            raise InputError("--start and --start-from each give a starting set: use one of them")
        from ...verify.saved import saved_set

        args.start = saved_set(args.start_from)
    options, clock = options_from(args), args.clock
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
            return files.deliver(shown, _to_save(args, graph, result), result.stopped_by)
        finally:  # A closed pipe must not cost the picture.
            if args.plot is not None:
                _plot(args, graph, solved)


def _left_out(result: Result) -> list[str]:
    if result.solver != NO_SOLVER or any_installed():
        return []
    return [
        "MiniZinc is not installed. Only its waves were left out, which the proof does not need: "
        "--solver NAME installs a portable MiniZinc and runs them"
    ]


def _to_save(args: argparse.Namespace, graph: Graph, result: Result) -> dict[str, str]:
    if args.output is None:
        return {}
    if args.output_format != "indicator":
        return {args.output: result.to_json() + "\n"}
    if result.vertices is None:
        terminal.notice(f"there is no set to save, so {args.output} was not written")
        return {}
    return {args.output: indicator_text(graph, result.vertices)}


def _check_plot(path: str) -> None:
    if not path.lower().endswith((".png", ".svg")):
        raise InputError(f"--plot needs a file name that ends in .png or .svg, not {path!r}")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib, the extra `plot`: run `pip install matplotlib`")


def _plot(args: argparse.Namespace, graph: Graph, solved: Solved) -> None:
    from ..plot import render

    name = "standard input" if args.graph == "-" else os.path.basename(args.graph)
    write_atomically(args.plot, render(graph, solved, name, args.plot[-3:].lower()))
