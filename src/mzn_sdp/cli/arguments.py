"""The flags of all commands, as data. Nothing here is slow to import, so `--help` is quick."""

import argparse
import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import InputError
from ..formats.names import FORMATS
from ..options import ENGINES, FORMULATIONS, GRANULARITIES, METHODS, RUNTIMES, Options

#: The keywords of `add_argument`.
Flag = dict[str, Any]
#: A command's flags by their names, under the headings of its help. "" is argparse's own heading.
Groups = dict[str, dict[str, Flag]]


def value(metavar: str | tuple[str, ...] | None, help: str, **more: Any) -> Flag:
    """Describe a flag that takes a value. Its help names the default, if it has one."""
    default = " (default: %(default)s)" if "default" in more else ""
    return {"metavar": metavar, "help": help + default, **more}


def choice(choices: Sequence[str], help: str, **more: Any) -> Flag:
    return value(None, help, choices=choices, **more)


def repeated(metavar: str, help: str, **more: Any) -> Flag:
    return value(metavar, f"{help}; may be repeated", action="append", **more)


def switch(help: str) -> Flag:
    return {"action": "store_true", "help": help}


def _in_order(name: str, metavar: str, help: str) -> Flag:
    """Keep --model and its data in one list of (name, value), since their order pairs them."""
    return value(metavar, help, action="append", dest="models", type=lambda text: (name, text))


def whole_number(lowest: int) -> Callable[[str], int]:
    """Make an argument type for the counts that `Options` does not check."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit()) or int(text) < lowest:
            raise argparse.ArgumentTypeError(
                f"must be a whole number of at least {lowest}, not {text!r}"
            )
        return int(text)

    return convert


_SHARED = {
    "graph": value("GRAPH", "a graph file, or - for standard input"),
    "--json": switch("print the result as one JSON object"),
    "--solver": value(
        "NAME",
        "a MiniZinc solver's tag, id or .msc file, to run the waves on "
        f"(default: {Options.solver}, and only where the run needs a solver)",
    ),
    "--method": choice(
        METHODS, "all techniques, the paper's algorithm, or the model alone", default=Options.method
    ),
    "--model": value("FILE.mzn", "a model with side constraints"),
    "--data": repeated("FILE", "a .dzn or .json file for the model"),
    "--define": repeated("'NAME=VALUE'", "data for the model, as in -D 'budget=2'"),
    "--label-outputs": switch("show vertices in the outputs by label"),
    "--minizinc-flags": value("FLAGS", "for MiniZinc, as in --minizinc-flags=-O2"),
    "--solver-flags": value("FLAGS", "for the solver, written in the same way"),
    "--seed": value("N", "the random seed", type=int, default=Options.seed),
    "--clique": switch("look for a clique instead of a stable set"),
    "--time-limit": value(
        "SECONDS", "stop then, with the best answer so far (default: no limit)", type=float
    ),
    "--threads": value("N", "threads to use (default: all cores)", type=int),
    "--max-discrepancy": value(
        "K", "the last wave of the discrepancy search", type=int, default=Options.max_discrepancy
    ),
    "--granularity": choice(GRANULARITIES, "what a solver call takes", default=Options.granularity),
    "--leaf-size": value(
        "N", "send the proof's subproblems of at most N free vertices to MiniZinc", type=int
    ),
    "--sdp": choice(
        ENGINES, "the SDP engine (default: admm; scs for paper, export and the lifted form)"
    ),
    "--formulation": choice(FORMULATIONS, "the SDP's form", default=Options.formulation),
    "--cuts": switch("bound each wave by its discrepancy cut"),
    "--resolve": switch("solve the SDP again before each subproblem"),
    "--free-search": switch("let the solver depart from the model's search order"),
    "--minizinc": value("FILE", "the MiniZinc executable (default: from the PATH)"),
    "--runtime": choice(
        RUNTIMES, "which MiniZinc to use (default: auto, native if it has the solver)"
    ),
    "--no-download": switch("never download the portable runtime"),
    "--include": repeated("LABEL", "a vertex that the set must hold"),
    "--exclude": repeated("LABEL", "a vertex that the set must not hold"),
}


def shared(*names: str) -> dict[str, Flag]:
    return {name: _SHARED[name] for name in names}


RUNTIME = shared("--minizinc", "--runtime", "--no-download")
#: The fields of `Options` that `solve` and each run of `compare` share.
TUNING: Groups = {
    "the run": shared("--clique", "--time-limit", "--threads"),
    "the set": shared("--include", "--exclude"),
    "the search": shared("--max-discrepancy", "--granularity", "--leaf-size"),
    "the SDP": shared("--sdp", "--formulation", "--cuts", "--resolve"),
    "MiniZinc": shared("--free-search") | RUNTIME,
    "passed on": shared("--minizinc-flags", "--solver-flags"),
}
#: The keywords of `formats.load`.
READING = {
    "--format": value(
        "NAME",
        f"{', '.join(FORMATS)} (default: told by content and extension)",
        choices=FORMATS,
        type=str.lower,
    ),
    "--weights": value("FILE", "a second file with the vertex weights"),
    "--attributes": value("FILE", "a table of vertex attributes, matched by label"),
    "--weight-attribute": value("NAME", "the attribute or column with the weights"),
    "--columns": value(
        ("FROM", "TO"),
        "the columns with an edge's ends, by name or counted from 1 (default: detected)",
        nargs=2,
    ),
    "--label-column": value("NAME", "the column of --weights or --attributes with the labels"),
    "--label-attribute": value("NAME", "the vertex attribute with the labels"),
    "--encoding": value("NAME", "the text encoding (default: detected)"),
    "--header": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether a table starts with a header row (default: detected)",
    },
}
_GRAPH: Groups = {"": shared("graph"), "reading the graph": READING}
_SOLVE: Groups = {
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
    **_GRAPH,
}
_THETA: Groups = {
    "the run": shared("--clique", "--time-limit", "--threads"),
    "the SDP": {
        **shared("--sdp", "--formulation"),
        "--tolerance": value("EPS", "the relative accuracy to stop at", type=float, default=1e-4),
        "--max-iterations": value(
            "N", "stop earlier; the bound holds however early that is", type=whole_number(1)
        ),
    },
    "output": {
        **shared("--json"),
        "--output": value("FILE", "also save the JSON object"),
        "--certificate": value("FILE", "save it with the dual solution, for `verify`"),
    },
    **_GRAPH,
}
_EXPORT: Groups = {
    "what to write": {
        **shared("--granularity"),
        "--output": value("DIR", "the folder to write to", required=True),
        "--discrepancy": value(
            "K", "the waves (default: 0 1 2)", type=whole_number(0), nargs="+", action="extend"
        ),
        "--limit": value("N", "the most subproblems of a wave", type=whole_number(1), default=100),
    },
    "the problem": shared("--clique", "--model", "--data", "--define", "--include", "--exclude"),
    "the partition": shared("--sdp", "--formulation", "--seed", "--threads"),
    "MiniZinc": shared("--solver") | TUNING["MiniZinc"],
    "passed on": TUNING["passed on"],
    **_GRAPH,
}
_COMPARE: Groups = {
    "": {
        "graphs": value("GRAPH", "a graph file, or a folder", nargs="+"),
        "--output": value("DIR", "the folder for the results and the report", required=True),
    },
    "the grid (each flag may be repeated)": {
        "--solver": value("NAME", "a tag, id or .msc file (default: gecode)", action="append"),
        "--method": choice(METHODS, "(default: hybrid)", action="append"),
        "--model": _in_order(
            "model", "FILE.mzn", "a model, or `stock` for the plain problem (the default)"
        ),
        "--data": _in_order(
            "data", "FILE", "data for the --model before it; ahead of all, for every model file"
        ),
        "--define": _in_order("define", "'NAME=VALUE'", "data, placed like --data"),
        "--seed": value("N", "(default: 0)", action="append", type=int),
    },
    "running the grid": {
        "--jobs": value("N", "runs at a time (default: 1)", type=whole_number(1)),
        "--scheduler": value("ADDRESS", "run on this Dask cluster, in place of --jobs"),
        "--retry-failed": switch("make the stored runs that failed again"),
    },
    "with a model": shared("--label-outputs"),
    **TUNING,
    "the run": {
        **shared("--clique"),
        "--time-limit": value("SECONDS", "for each run; inf for none", type=float, default=60),
        "--threads": value("N", "for each run", type=int, default=1),
    },
    "reading the graph": READING,
}
_SAVED = value("FILE", "from `solve --output` or `theta --certificate`, or - for standard input")
_GENERATE: Groups = {
    "": {
        "name": value(
            "NAME",
            "a code graph (1dc, 2dc, 1tc, 1et or 1zc, as in 1dc.128), or a random class "
            "(g100d010 has 100 vertices and density 0.10)",
        ),
        "--output": value("FILE", "the DIMACS file, or - for standard output", default="-"),
    },
    "random graphs": shared("--seed"),
}
#: Each command's flags. It is carried out by its module in `commands`.
FLAGS: dict[str, Groups] = {
    "solve": _SOLVE,
    "theta": _THETA,
    "export": _EXPORT,
    "compare": _COMPARE,
    "verify": _GRAPH | {"": shared("graph") | {"file": _SAVED}},
    "generate": _GENERATE,
    "solvers": {"": shared("--json"), "MiniZinc": RUNTIME},
    "setup": {"MiniZinc": RUNTIME},
}


def add_flags(parser: argparse.ArgumentParser, groups: Groups) -> None:
    for title, flags in groups.items():
        group = parser.add_argument_group(title) if title else parser
        for name, flag in flags.items():
            group.add_argument(*["-D"] * (name == "--define"), name, **flag)


def options_from(args: argparse.Namespace, **overrides: Any) -> Options:
    """Make the options that the flags give. A field without a flag keeps its default."""
    names = [field.name for field in dataclasses.fields(Options)]
    given = {name: each for name in names if (each := getattr(args, name, None)) is not None}
    try:
        return Options(**given | overrides, download=not getattr(args, "no_download", False))
    except InputError as error:
        name, _, rest = str(error).partition(" ")
        flag = "--" + name.replace("_", "-")
        raise InputError(f"{flag} {rest}" if name in names else str(error)) from None


def input_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """Collect the keywords for `formats.load`."""
    names = (flag[2:].replace("-", "_") for flag in READING)
    return {name: getattr(args, name) for name in names}
