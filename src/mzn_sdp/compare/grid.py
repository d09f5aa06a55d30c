"""The grid: every graph with every model, method, seed and solver."""

import itertools
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from .. import formats
from ..errors import InputError
from ..graph.graph import Graph
from ..notices import Notify
from ..options import Options
from ..result import json_label
from ..text import printable
from .identity import STOCK, Identity, digest, settings_of
from .snapshot import Snapshot

#: What a folder of graphs may hold besides graphs, a comparison's own files included.
_NOT_A_GRAPH = re.compile(
    r"\..*|(readme|licen[cs]e|copying|notice|makefile)(\..*)?|results\.csv|damaged-lines\.txt"
    r"|.*(\.(md|rst|pdf|html|png|svg|mzn|dzn|msc|json|jsonl|py|sh|log)|~)",
    re.IGNORECASE | re.DOTALL,
)


class Model(NamedTuple):
    """A `.mzn` file, or None for the stock model, with its data files and its data as text."""

    model: str | None
    data: tuple[str, ...] = ()
    define: tuple[str, ...] = ()


class Run(NamedTuple):
    """One cell of the grid, with all that a worker needs for it."""

    identity: Identity
    graph: Graph
    options: Options
    files: Snapshot


def read_graphs(
    paths: Sequence[str], keywords: dict[str, Any], clique: bool, notify: Notify
) -> dict[str, Graph]:
    """Read the graphs in these files and folders, by name. `keywords` are for `formats.load`."""
    files = _distinct(file for path in paths for file in _graph_files(path, keywords))
    graphs = {}
    for path, name in short_names(files).items():

        def tell(notice: str, name: str = name) -> None:
            notify(notice if name in notice else f"{name}: {notice}")

        graphs["stdin" if path == "-" else name] = formats.load(path, notify=tell, **keywords)
    if not clique and (hint := next(filter(None, map(formats.clique_hint, files)), None)):
        notify(hint)
    return graphs


def build(
    graphs: dict[str, Graph],
    models: Sequence[Model],
    methods: Sequence[str],
    seeds: Sequence[int],
    solvers: Sequence[str],
    shared: Options,
) -> list[Run]:
    """List each run once. The solvers vary fastest, so a comparison cut short is still even."""
    # With the labels, since a result lists its set by them.
    digests = {
        name: digest([graph.info().sha256, list(map(json_label, graph.labels))])
        for name, graph in graphs.items()
    }
    model_names, solver_names = _model_names(models), short_names(_distinct(solvers))
    read = {model: Snapshot.of_model(Options(**model._asdict())) for model in model_names}
    snapshots = {(m, solver): read[m].with_solver(solver) for m in read for solver in solver_names}
    runs = []
    for name, model, method, seed, solver in itertools.product(
        graphs, model_names, dict.fromkeys(methods), dict.fromkeys(seeds), solver_names
    ):
        files = snapshots[model, solver]
        options = replace(shared, solver=solver, method=method, seed=seed, **model._asdict())
        identity = Identity(
            graph=name,
            solver=solver_names[solver],
            method=method,
            model=model_names[model],
            seed=seed,
            graph_sha256=digests[name],
            model_sha256=files.model_sha256,
            data_sha256=files.data_digest(graphs[name]),
            solver_sha256=files.solver_sha256,
            options=settings_of(options),
        )
        runs.append(Run(identity, graphs[name], options, files))
    return runs


def short_names(paths: Sequence[str]) -> dict[str, str]:
    """Each file's name, with as many folders before it as tell it from the others."""
    parts = {path: PurePath(os.path.abspath(path)).parts for path in paths}
    names = {}
    for path, own in parts.items():
        rivals = [other for other in parts.values() if other[-1] == own[-1] and other != own]
        depth = 1
        while any(other[-depth:] == own[-depth:] for other in rivals):
            depth += 1
        names[path] = printable(PurePath(*own[-depth:]).as_posix())
    return names


def _model_names(models: Sequence[Model]) -> dict[Model, str]:
    """Name each model. One that runs with several sets of data is named after them too."""
    files = short_names([path for each in models for path in (each.model, *each.data) if path])
    names: dict[Model, str] = {}
    for each in models:
        parts = [files[each.model] if each.model else STOCK]
        if any(other.model == each.model and other != each for other in models):
            parts += [*(files[path] for path in each.data), *map(printable, each.define)]
        if (name := " + ".join(parts)) not in names.values():
            names[each] = name
    return names


def _graph_files(path: str, keywords: dict[str, Any]) -> list[str]:
    """A folder's .dzn and .json files are a model's data, unless --format says otherwise."""
    if path == "-" or not os.path.isdir(path):
        return [path]
    tables = {os.path.realpath(keywords.get(key) or "") for key in ("weights", "attributes")}
    suffix = f".{keywords.get('format')}"
    files = [
        str(file)
        for file in sorted(Path(path).iterdir(), key=_natural_order)
        if file.is_file() and os.path.realpath(file) not in tables
        if file.suffix.lower() == suffix or not _NOT_A_GRAPH.fullmatch(file.name)
    ]
    if not files:
        raise InputError(
            f"the folder {path} holds no graph files (its subfolders are not searched)"
        )
    return files


def _natural_order(file: Path) -> list[Any]:
    """g50 before g100."""
    pieces = re.split(r"([0-9]+)", file.name)
    return [[int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], file.name]


def _distinct(paths: Iterable[str]) -> list[str]:
    return list({os.path.abspath(path): path for path in paths}.values())
