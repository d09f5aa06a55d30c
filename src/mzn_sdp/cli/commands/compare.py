"""`mzn-sdp compare`: run a grid, and report on it."""

import argparse
import contextlib
import io
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...options import METHODS, Options
from ...text import printable
from .. import terminal
from ..arguments import (
    add_input_arguments,
    add_options,
    add_tuning_arguments,
    input_keywords,
    options_from,
)

if TYPE_CHECKING:
    from ...compare.grid import Model, Run
    from ...compare.presentation.tables import Table
    from ...compare.row import Row
    from ...compare.store import Store

_TIME_LIMIT = 60.0
#: Left out, from the last backwards, where a table is wider than the terminal.
_DISPENSABLE = ("SDP (s)", "Solve (s)", "Flatten (s)", "Nodes", "Failures", "Calls", "Proof (s)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("graphs", nargs="+", metavar="GRAPH", help="a graph file, or a folder")
    parser.add_argument(
        "--output", required=True, metavar="DIR", help="the folder for the results and the report"
    )
    grid = parser.add_argument_group("the grid (each flag may be repeated)")
    grid.add_argument(
        "--solver", action="append", metavar="NAME", help="a tag, id or .msc file (default: gecode)"
    )
    grid.add_argument("--method", action="append", choices=METHODS, help="(default: hybrid)")
    grid.add_argument(
        "--model",
        action=_InOrder,
        metavar="FILE.mzn",
        help="a model with side constraints, or `stock` for the plain problem (the default)",
    )
    grid.add_argument(
        "--data",
        action=_InOrder,
        metavar="FILE",
        help="data for the --model before it; ahead of the first --model, for every model file",
    )
    grid.add_argument(
        "-D", "--define", action=_InOrder, metavar="'NAME=VALUE'", help="data, placed like --data"
    )
    grid.add_argument("--seed", action="append", type=int, metavar="N", help="(default: 0)")
    place = parser.add_argument_group("running the grid")
    where = place.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="runs at a time (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    place.add_argument(
        "--retry-failed", action="store_true", help="make the stored runs that failed again"
    )
    add_options(parser, "with a model", "label_outputs")
    add_tuning_arguments(parser)
    add_input_arguments(parser)
    parser.set_defaults(time_limit=_TIME_LIMIT, threads=1, model_flags=[])
    helps = {"time_limit": "for each run; inf for none", "threads": "for each run"}
    for action in parser._actions:
        if action.dest in helps:
            action.help = f"{helps[action.dest]} (default: %(default)g)"


class _InOrder(argparse.Action):
    """Keeps --model and its data in one list, since their order pairs them."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: Any = None) -> None:
        namespace.model_flags = [*namespace.model_flags, (self.dest, value)]


def execute(args: argparse.Namespace) -> int:
    from ...compare.checks import conflicts
    from ...compare.presentation.report import write_reports
    from ...compare.runner import pending
    from ...compare.store import Store

    runs = _grid(args)
    with Store(Path(args.output), terminal.notice) as store:
        left = pending(runs, store, args.retry_failed, terminal.notice)
        begun = not left
        try:
            if left:
                with _workers(args, left) as carry_out:
                    begun = True
                    carry_out(store, len(runs))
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
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}")
    seeds = args.seed or [Options.seed]
    solver = str(Options.solver)  # A plain string counts as named, so it takes part in each run.
    fixed: dict[str, Any] = {"solver": solver, "method": Options.method, "scheduler": None}
    shared, *_ = [options_from(args, seed=seed, **fixed) for seed in seeds]
    graphs = grid.read_graphs(args.graphs, input_keywords(args), shared.clique, terminal.notice)
    methods, solvers = args.method or [Options.method], args.solver or [solver]
    return grid.build(graphs, _models(args.model_flags), methods, seeds, solvers, shared)


def _models(flags: Sequence[tuple[str, str]]) -> "list[Model]":
    from ...compare.grid import Model
    from ...compare.identity import STOCK

    common: list[tuple[str, str]] = []
    models: list[tuple[str | None, list[tuple[str, str]]]] = []
    for flag, value in flags:
        if flag == "model":
            models.append((None if value == STOCK else value, []))
        else:
            (models[-1][1] if models else common).append((flag, value))
    # With no model file, the data can only be meant for a stock model that was edited in place.
    files = any(path for path, _ in models)

    def model(path: str | None, own: list[tuple[str, str]]) -> Model:
        given = [*(common if path or not files else ()), *own]
        data, define = (tuple(v for f, v in given if f == flag) for flag in ("data", "define"))
        return Model(path, data, define)

    return [model(*each) for each in models or [(None, [])]]


@contextlib.contextmanager
def _workers(
    args: argparse.Namespace, left: "Sequence[Run]"
) -> "Iterator[Callable[[Store, int], None]]":
    """Start the workers and check the solvers and models. Gives the function that does the rest."""
    from ...compare import runner
    from ...compare.workers.pools import DaskPool, LocalPool, Pool

    pool: Pool
    if args.scheduler is not None:
        pool = DaskPool(args.scheduler, terminal.notice)
    else:
        pool = LocalPool(min(args.jobs or 1, len(left)))
        busy, cores = pool.capacity * args.threads, Options().thread_count
        if busy > cores:
            terminal.notice(f"{busy} threads will share {cores} core(s), which distorts the times")

    def carry_out(store: "Store", total: int) -> None:
        with _progress(total - len(left), total) as on_row:
            runner.carry_out(left, store, pool, on_row)

    with contextlib.closing(pool):
        runner.check(left, pool, terminal.notice)
        yield carry_out


@contextlib.contextmanager
def _progress(done: int, total: int) -> "Iterator[Callable[[Row], None]]":
    """A line on standard error for each run that ends, and on a terminal a bar below them."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = (
        progress.SpinnerColumn("line"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    live = console.is_interactive
    bar = progress.Progress(
        *columns, console=console, transient=True, disable=not live, refresh_per_second=4
    )
    task = bar.add_task("", total=total, completed=done)

    def on_row(row: "Row") -> None:
        nonlocal done
        done += 1
        bar.advance(task)
        outcome = "failed" if row.failure else row.status
        if row.objective is not None:
            outcome += f" {row.objective}"
        if row.seconds is not None:
            outcome += f", {row.seconds:.2f} s"
        line = f"[{done}/{total}] {row.run.graph}: {row.label}: {outcome}"
        with contextlib.suppress(OSError):  # A lost terminal must not end the comparison.
            print(terminal.encodable(printable(line), sys.stderr), file=sys.stderr, flush=True)

    with bar if live else contextlib.nullcontext():
        yield on_row


def _print_outcome(rows: "Sequence[Row]", planned: int, folder: Path) -> None:
    from ...compare import checks
    from ...compare.identity import STOCK
    from ...compare.presentation import standings, tables

    if rows:
        parts = [_rendered(tables.runs_table(rows))]
        for model, table in standings.standings(rows).items():
            verdict = ("" if model == STOCK else f"{model}: ") + standings.verdict(table)
            parts += [_rendered(tables.standings_table(table)), verdict]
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
    """Plain text that never cuts a name or a number short."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Column
    from rich.table import Table as RichTable
    from rich.text import Text

    columns = {h: [printable(cell.text) for cell in cells] for h, cells in table.columns.items()}
    columns.pop("Partition", None)

    def width() -> int:
        return sum(2 + max(map(cell_len, [heading, *texts])) for heading, texts in columns.items())

    if sys.stdout is not None and sys.stdout.isatty():
        for heading in reversed(_DISPENSABLE):
            if width() - 2 > shutil.get_terminal_size().columns:
                del columns[heading]
    headings = [Column(h, justify="right" if h in table.numeric else "left") for h in columns]
    ruled = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
    drawn = RichTable(*headings, box=ruled, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for texts in zip(*columns.values(), strict=True):
        drawn.add_row(*map(Text, texts))
    page = io.StringIO()
    Console(file=page, width=2 * width(), height=25, color_system=None).print(drawn)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
