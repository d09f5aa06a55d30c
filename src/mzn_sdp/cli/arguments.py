"""The flags that several commands share. There is one for each field of `Options`."""

import argparse
import dataclasses
from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..formats.names import FORMATS
from ..options import ENGINES, FORMULATIONS, GRANULARITIES, METHODS, RUNTIMES, Options

_FLAGS: dict[str, dict[str, Any]] = {
    "solver": {
        "metavar": "NAME",
        "help": "a MiniZinc solver's tag, id or .msc file, to run the waves on "
        "(default: %(default)s, and only where the run needs a solver)",
    },
    "method": {
        "choices": METHODS,
        "help": "the whole pipeline, the published algorithm, or the model alone "
        "(default: %(default)s)",
    },
    "model": {"metavar": "FILE.mzn", "help": "a model with side constraints"},
    "data": {
        "metavar": "FILE",
        "action": "append",
        "default": [],
        "help": "a .dzn or .json file for the model; may be repeated",
    },
    "define": {
        "metavar": "'NAME=VALUE'",
        "action": "append",
        "default": [],
        "help": "data for the model, as in -D 'budget=2'; may be repeated",
    },
    "label_outputs": {"action": "store_true", "help": "show vertices in the outputs by label"},
    "minizinc_flags": {"metavar": "FLAGS", "help": "for MiniZinc, as in --minizinc-flags=-O2"},
    "solver_flags": {"metavar": "FLAGS", "help": "for the solver, written in the same way"},
    "seed": {"type": int, "metavar": "N", "help": "the random seed (default: %(default)s)"},
    "clique": {"action": "store_true", "help": "look for a clique instead of a stable set"},
    "time_limit": {
        "type": float,
        "metavar": "SECONDS",
        "help": "stop then, with the best answer so far (default: no limit)",
    },
    "threads": {"type": int, "metavar": "N", "help": "threads to use (default: all cores)"},
    "max_discrepancy": {
        "type": int,
        "metavar": "K",
        "help": "the last wave of the limited discrepancy search (default: %(default)s)",
    },
    "granularity": {
        "choices": GRANULARITIES,
        "help": "what one MiniZinc call takes (default: %(default)s)",
    },
    "leaf_size": {
        "type": int,
        "metavar": "N",
        "help": "send the proof's subproblems of at most N free vertices to MiniZinc",
    },
    "sdp": {
        "choices": ENGINES,
        "help": "the SDP engine (default: admm; scs for paper, export and the lifted form)",
    },
    "formulation": {"choices": FORMULATIONS, "help": "the SDP's form (default: %(default)s)"},
    "cuts": {"action": "store_true", "help": "bound each wave by its discrepancy cut"},
    "resolve": {"action": "store_true", "help": "solve the SDP again before each subproblem"},
    "free_search": {
        "action": "store_true",
        "help": "let the solver depart from the model's search order",
    },
    "minizinc": {"metavar": "FILE", "help": "the MiniZinc executable (default: from the PATH)"},
    "runtime": {
        "choices": RUNTIMES,
        "help": "which MiniZinc to use (default: %(default)s, native if it has the solver)",
    },
    "download": {"action": "store_false", "help": "never download the portable runtime"},
    "solutions": {
        "type": lambda text: int(text) if text.isascii() and text.isdigit() else text,
        "metavar": "K",
        "help": "also list the K heaviest sets, or with `optimal` all of the best weight",
    },
    "checkpoint": {
        "metavar": "FILE",
        "help": "save the proof there as it goes, and go on from that file if it exists",
    },
    "scheduler": {"metavar": "ADDRESS", "help": "run the proof on this Dask scheduler's workers"},
    "cover": {"action": "store_true", "help": "also report the minimum weight vertex cover"},
    **{
        name: {"metavar": "LABEL", "action": "append", "help": f"{what}; may be repeated"}
        for name, what in (
            ("include", "a vertex that the set must hold"),
            ("exclude", "a vertex that the set must not hold"),
            ("start", "a vertex of a set to start from"),
        )
    },
}


def add_options(
    parser: argparse.ArgumentParser, title: str, *names: str
) -> argparse._ArgumentGroup:
    """Add the flags for these fields of `Options`, under one heading of the help."""
    group = parser.add_argument_group(title)
    for name in names:
        flags = ["-D"] * (name == "define") + [_flag(name)]
        group.add_argument(*flags, dest=name, **{"default": getattr(Options, name), **_FLAGS[name]})
    return group


def add_tuning_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the fields of `Options` that `solve` and each run of `compare` share."""
    add_options(parser, "the run", "clique", "time_limit", "threads")
    add_options(parser, "the set", "include", "exclude")
    add_options(parser, "the search", "max_discrepancy", "granularity", "leaf_size")
    add_options(parser, "the SDP", "sdp", "formulation", "cuts", "resolve")
    add_options(parser, "MiniZinc", "free_search", "minizinc", "runtime", "download")
    add_options(parser, "passed on", "minizinc_flags", "solver_flags")


def options_from(args: argparse.Namespace, **overrides: Any) -> Options:
    """The options that the flags give. A field without a flag keeps its default."""
    names = [field.name for field in dataclasses.fields(Options)]
    given = {name: value for name in names if (value := getattr(args, name, None)) is not None}
    try:
        return Options(**given | overrides)
    except InputError as error:
        name, _, rest = str(error).partition(" ")
        raise InputError(f"{_flag(name)} {rest}" if name in names else str(error)) from None


def add_graph_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graph", metavar="GRAPH", help="a graph file, or - for standard input")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how to read a graph."""
    group = parser.add_argument_group("reading the graph")
    group.add_argument(
        "--format",
        choices=FORMATS,
        type=str.lower,
        metavar="NAME",
        help=f"{', '.join(FORMATS)} (default: told by content and extension)",
    )
    group.add_argument("--weights", metavar="FILE", help="a second file with the vertex weights")
    group.add_argument(
        "--attributes", metavar="FILE", help="a table of vertex attributes, matched by label"
    )
    group.add_argument(
        "--weight-attribute", metavar="NAME", help="the attribute or column with the weights"
    )
    group.add_argument(
        "--columns",
        nargs=2,
        metavar=("FROM", "TO"),
        help="the columns with an edge's ends, by name or counted from 1 (default: detected)",
    )
    group.add_argument(
        "--label-column",
        metavar="NAME",
        help="the column of --weights or --attributes with the labels",
    )
    group.add_argument(
        "--label-attribute", metavar="NAME", help="the vertex attribute with the labels"
    )
    group.add_argument("--encoding", metavar="NAME", help="the text encoding (default: detected)")
    group.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether a table starts with a header row (default: detected)",
    )


def input_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `formats.load`."""
    names = ("format", "weights", "weight_attribute", "encoding", "header")
    columns = ("columns", "label_column", "label_attribute", "attributes")
    return {name: getattr(args, name) for name in names + columns}


def whole_number(lowest: int) -> Callable[[str], int]:
    """An argument type for the counts that `Options` does not check."""

    def convert(text: str) -> int:
        if not (text.isascii() and text.isdigit()) or int(text) < lowest:
            raise argparse.ArgumentTypeError(
                f"must be a whole number of at least {lowest}, not {text!r}"
            )
        return int(text)

    return convert


def _flag(name: str) -> str:
    return "--no-download" if name == "download" else "--" + name.replace("_", "-")
