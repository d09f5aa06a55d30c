"""`mzn-sdp compare`: run a grid, and report on it."""

import argparse
import contextlib
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.cells import cell_len

from ...compare import checks, grid, runner
from ...compare.grid import Model, Run
from ...compare.identity import STOCK
from ...compare.presentation import standings, tables
from ...compare.presentation.report import write_reports
from ...compare.row import Row
from ...compare.store import Store
from ...compare.workers.pools import DaskPool, LocalPool, Pool
from ...errors import InputError
from ...options import Options
from ...run.clock import Clock
from ...text import printable
from .. import terminal
from ..arguments import input_keywords, options_from
from ..progress import Display

#: Left out, from the last backwards, where a table is wider than the terminal.
_DISPENSABLE = ("SDP (s)", "Solve (s)", "Flatten (s)", "Nodes", "Failures", "Calls", "Proof (s)")
_BAR_WIDTH = 40


def execute(args: argparse.Namespace) -> int:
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
    return int(bool(checks.conflicts(rows)) or any(row.failure for row in rows))


def _grid(args: argparse.Namespace) -> list[Run]:
    if not args.output:
        raise InputError("--output needs the name of a folder")
    if args.jobs and args.scheduler is not None:
        raise InputError("--scheduler is not allowed with --jobs: the cluster's workers set that")
    seeds, methods = args.seed or [Options.seed], args.method or [Options.method]
    solvers = args.solver or [str(Options.solver)]  # As a plain string, it counts as named.
    fixed = {"solver": solvers[0], "method": methods[0], "scheduler": None}
    options, *_ = [options_from(args, seed=seed, **fixed) for seed in seeds]
    graphs = grid.read_graphs(args.graphs, input_keywords(args), options.clique, terminal.notice)
    return grid.build(graphs, _models(args.models or ()), methods, seeds, solvers, options)


def _models(flags: Sequence[tuple[str, str]]) -> list[Model]:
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


def _pool(args: argparse.Namespace, runs: int) -> Pool:
    if args.scheduler is not None:
        return DaskPool(args.scheduler, terminal.notice)
    jobs, cores = min(args.jobs or 1, runs), Options().thread_count
    if (busy := jobs * args.threads) > cores:
        terminal.notice(f"{busy} threads will share {cores} core(s), which distorts the times")
    return LocalPool(jobs)


def _follow(ending: Iterator[Row], done: int, total: int, clock: Clock) -> None:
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


def _print_outcome(rows: Sequence[Row], planned: int, folder: Path) -> None:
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


def _rendered(table: tables.Table) -> str:
    """Lay a table out as plain text that never cuts a name or a number short."""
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
