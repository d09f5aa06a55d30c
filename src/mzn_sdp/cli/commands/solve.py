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
from ..arguments import READING, TUNING, Groups, choice, repeated, shared, switch, value
from ..progress import Display

if TYPE_CHECKING:
    from ...graph.graph import Graph
    from ...pipeline import Solved

_EXIT_STATUS: dict[Stop | None, int] = {Stop.SOLVER_FAILURE: 1, Stop.INTERRUPT: 130}

FLAGS: Groups = {
    "": shared("graph"),
    "solving": shared("--solver", "--method", "--model", "--data", "--seed"),
    "with a model": shared("--define", "--label-outputs"),
    "a starting set": {
        "--start": repeated("LABEL", "a vertex of a set to start from"),
        "--start-from": value("FILE", "start from the set of a saved result"),
    },
    "a long proof": {
        "--checkpoint": value("FILE", "save the proof there as it goes, or go on from that file"),
        "--scheduler": value("ADDRESS", "run the proof on this Dask scheduler's workers"),
    },
    "output": {
        "--solutions": value(
            "K",
            "also list the K heaviest sets, or with `optimal` all of the best weight",
            type=lambda text: int(text) if text.isascii() and text.isdigit() else text,
        ),
        "--cover": switch("also report the minimum weight vertex cover"),
        **shared("--json"),
        "--stats": switch("also print each technique's time and gains"),
        "--output": value("FILE", "also save the result"),
        "--output-format": choice(
            ("json", "indicator"),
            "what --output saves: the JSON object (default), or a 0 or 1 line for each vertex",
        ),
        "--plot": value("FILE", "draw the run as a .png or .svg file"),
    },
    **TUNING,
    "reading the graph": READING,
}


def execute(args: argparse.Namespace) -> int:
    start_with_one_thread()  # The pipeline runs its own, and BLAS's would compete with them.
    if args.start_from is not None:
        if args.start:
            raise InputError("--start and --start-from each give a starting set: use one of them")
        files.preload(args.clock, "verify.saved")
        from ...verify.saved import saved_set

        args.start = saved_set(args.start_from)
    options, clock = arguments.options_from(args), args.clock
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
