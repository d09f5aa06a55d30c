"""`mzn-sdp compare`: run a grid, and report on it."""

import argparse
import contextlib
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import InputError
from ...options import METHODS, Options
from ...run.clock import Clock
from ...text import printable
from .. import arguments, terminal
from ..arguments import READING, TUNING, Flag, Groups, choice, shared, switch, value
from ..progress import Display

if TYPE_CHECKING:
    from ...compare.grid import Model, Run
    from ...compare.presentation.tables import Table
    from ...compare.row import Row
    from ...compare.workers.pools import Pool

#: Left out, from the last backwards, where a table is wider than the terminal.
_DISPENSABLE = ("SDP (s)", "Solve (s)", "Flatten (s)", "Nodes", "Failures", "Calls", "Proof (s)")
_BAR_WIDTH = 40


def _in_order(name: str, metavar: str, help: str) -> Flag:
    """Keep --model and its data in one list of (name, value), since their order pairs them."""
    return value(metavar, help, action="append", dest="models", type=lambda text: (name, text))


FLAGS: Groups = {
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
        "--jobs": value("N", "runs at a time (default: 1)", type=arguments.whole_number(1)),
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


def execute(args: argparse.Namespace) -> int:
    from ...compare import runner
    from ...compare.checks import conflicts
    from ...compare.presentation.report import write_reports
    from ...compare.store import Store

    runs = _grid(args)
    with Store(Path(args.output), terminal.notice) as store:
        left = runner.pending(runs, store, args.retry_failed, terminal.notice)
        begun, done = not left, len(runs) - len(left)
        try:
            if left:
                with contextlib.closing(_pool(args, len(left))) as pool:
                    runner.check(left, pool, terminal.notice)
                    begun = True
                    _follow(runner.carry_out(left, store, pool), done, len(runs), args.clock)
        finally:
            # Also after Ctrl-C or a lost cluster. But a usage error leaves the last report alone.
            rows = [row for run in runs if (row := store.rows.get(run.identity.key))]
            if begun:
                write_reports(store.folder, rows, len(runs))
                _print_outcome(rows, len(runs), store.folder)
    return int(bool(conflicts(rows)) or any(row.failure for row in rows))


def _grid(args: argparse.Namespace) -> "list[Run]":
    from ...compare import grid

    if not args.output:
        raise InputError("--output needs the name of a folder")
    if args.jobs and args.scheduler is not None:
        raise InputError("--scheduler is not allowed with --jobs: the cluster's workers set that")
    seeds, methods = args.seed or [Options.seed], args.method or [Options.method]
    solvers = args.solver or [str(Options.solver)]  # As a plain string, it counts as named.
    fixed = {"solver": solvers[0], "method": methods[0], "scheduler": None}
    options, *_ = [arguments.options_from(args, seed=seed, **fixed) for seed in seeds]
    keywords = arguments.input_keywords(args)
    graphs = grid.read_graphs(args.graphs, keywords, options.clique, terminal.notice)
    return grid.build(graphs, _models(args.models or ()), methods, seeds, solvers, options)


def _models(flags: Sequence[tuple[str, str]]) -> "list[Model]":
    from ...compare.grid import Model
    from ...compare.identity import STOCK

    common: list[tuple[str, str]] = []
    models: list[tuple[str | None, list[tuple[str, str]]]] = []
    for flag, text in flags:
        if flag == "model":
            models.append((None if text == STOCK else text, []))
        else:
            (models[-1][1] if models else common).append((flag, text))
    # With no model file, the data can only be meant for a stock model that was edited in place.
    files = any(path for path, _ in models)

    def model(path: str | None, own: list[tuple[str, str]]) -> Model:
        given = [*(common if path or not files else ()), *own]
        data, define = (tuple(v for f, v in given if f == flag) for flag in ("data", "define"))
        return Model(path, data, define)

    return [model(*each) for each in models or [(None, [])]]


def _pool(args: argparse.Namespace, runs: int) -> "Pool":
    from ...compare.workers.pools import DaskPool, LocalPool

    if args.scheduler is not None:
        return DaskPool(args.scheduler, terminal.notice)
    jobs, cores = min(args.jobs or 1, runs), Options().thread_count
    if (busy := jobs * args.threads) > cores:
        terminal.notice(f"{busy} threads will share {cores} core(s), which distorts the times")
    return LocalPool(jobs)


def _follow(ending: "Iterator[Row]", done: int, total: int, clock: Clock) -> None:
    """Print a line on standard error for each run that ends, and on a terminal a bar below."""
    with Display(clock) as display:
        while True:
            display.phase(f"[{'#' * (_BAR_WIDTH * done // total):{_BAR_WIDTH}}] {done}/{total}")
            if (row := next(ending, None)) is None:
                return
            done, outcome = done + 1, "failed" if row.failure else row.status
            if row.objective is not None:
                outcome += f" {row.objective}"
            if row.seconds is not None:
                outcome += f", {row.seconds:.2f} s"
            terminal.report(printable(f"[{done}/{total}] {row.run.graph}: {row.label}: {outcome}"))


def _print_outcome(rows: "Sequence[Row]", planned: int, folder: Path) -> None:
    from ...compare import checks
    from ...compare.identity import STOCK
    from ...compare.presentation import standings, tables

    if rows:
        parts = [_rendered(tables.runs_table(rows))]
        for model, table in standings.standings(rows).items():
            verdict = ("" if model == STOCK else f"{model}: ") + standings.verdict(table)
            parts += [_rendered(tables.ranking_table(table) | tables.effort_table(table)), verdict]
        parts.append(f"Report: {printable(str(folder / 'report.html'))}")
        terminal.output("\n\n".join(parts))
    for warning in checks.warnings(rows):
        terminal.notice(warning)
    if len(rows) < planned:
        terminal.notice(f"{len(rows)} of {planned} runs are done; the same command resumes")
    for reason, failed in checks.grouped(rows, lambda row: row.failure).items():
        if reason:
            others = f" and {len(failed) - 1} more" if len(failed) > 1 else ""
            terminal.error(f"{failed[0].run.graph}: {failed[0].label}{others} failed: {reason}")
    for conflict in checks.conflicts(rows):
        terminal.error(f"conflict on {conflict.message}")


def _rendered(table: "Table") -> str:
    """Lay a table out as plain text that never cuts a name or a number short."""
    from rich.cells import cell_len

    columns = {}
    for heading, column in table.items():
        texts = [heading, *map(printable, column.texts)]
        width = max(map(cell_len, texts))
        align = str.rjust if column.numbers else str.ljust
        columns[heading] = [align(text, width + len(text) - cell_len(text)) for text in texts]
    columns.pop("Partition", None)
    if sys.stdout is not None and sys.stdout.isatty():
        for heading in reversed(_DISPENSABLE):
            if len("  ".join(c[0] for c in columns.values())) > shutil.get_terminal_size().columns:
                del columns[heading]
    head, *lines = map("  ".join, zip(*columns.values(), strict=True))
    return "\n".join(line.rstrip() for line in [head, "-" * len(head), *lines])
