"""`mzn-sdp verify`: check a saved result or certificate."""

import argparse

from ...errors import InputError
from ...text import table
from ...verify import read_saved, verify
from .. import files, terminal


def execute(args: argparse.Namespace) -> int:
    if args.graph == args.file == "-":
        raise InputError("only one of GRAPH and FILE can be standard input")
    saved = read_saved(args.file)
    verdict = verify(files.read_graph(args), saved)
    rows = [("Rejected", verdict.fault) if verdict.fault else ("Accepted", verdict.claim)]
    rows += [("Checked", text) for text in verdict.checked]
    rows += [("Not checked", text) for text in verdict.unchecked]
    terminal.output(table(rows))
    return 1 if verdict.fault else 0
