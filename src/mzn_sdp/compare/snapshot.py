"""The files that a run needs, read once and sent with it.

So a worker needs no shared file system, and an edit during a comparison cannot reach its runs.
"""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..cp.model.files import STOCK_ITEMS, Model
from ..cp.runtime.solvers import read_configuration
from ..formats.shared.cells import find
from ..graph.graph import Graph
from ..options import Options
from .identity import digest


class Copy(NamedTuple):
    """A file's name in the worker's folder, its text, and the user's name for it."""

    name: str
    text: str
    original: str


class Snapshot(NamedTuple):
    """All files of one run except its graph. The stock model and a solver's tag need none."""

    #: The model with its includes, the first being the entry.
    model: tuple[Copy, ...] = ()
    data: tuple[Copy, ...] = ()
    #: An `.msc` file. The solver that it describes must be installed on each worker.
    solver: tuple[Copy, ...] = ()
    model_sha256: str | None = None
    solver_sha256: str | None = None
    data_sha256: str | None = None
    #: The arrays that a graph's attributes are to fill.
    unset: tuple[str, ...] = ()

    @classmethod
    def of_model(cls, options: Options) -> "Snapshot":
        model = Model(options)
        if not model.custom:
            return cls()
        texts = model.copies()
        own = [f.text for f in model.files if {item.digest for item in f.items} != STOCK_ITEMS]
        return cls(
            tuple(Copy(file.name, texts[file.name], str(file.path)) for file in model.files),
            tuple(Copy(file.name, texts[file.name], str(file.path)) for file in model.data),
            model_sha256=digest(own),
            data_sha256=digest([file.text for file in model.data]) if model.data else None,
            unset=tuple(array.name for array in model.names.unset_arrays()),
        )

    def with_solver(self, solver: str) -> "Snapshot":
        path = Path(solver)
        if path.suffix.lower() != ".msc":
            return self
        settings = read_configuration(path)
        sha256 = digest(settings)

        def anchored(value: str) -> str:
            """MiniZinc looks beside the file first, and the copy lies elsewhere."""
            beside = os.path.abspath(os.path.join(path.parent, value))
            return beside if value and os.path.exists(beside) else value

        for key in ("executable", "mznlib"):
            if isinstance(value := settings.get(key), str):
                settings[key] = anchored(value)
            elif isinstance(value, list) and value:
                settings[key] = [anchored(str(value[0])), *value[1:]]
        copy = Copy("solver.msc", json.dumps(settings, ensure_ascii=False), solver)
        return self._replace(solver=(copy,), solver_sha256=sha256)

    def data_digest(self, graph: Graph) -> str | None:
        """Digest the data, and those attributes of the graph that the model reads."""
        columns = [column for name in self.unset if (column := find(graph.attributes, name))]
        return digest([self.data_sha256, repr(columns)]) if columns else self.data_sha256

    def unpack(self, folder: Path, options: Options) -> Options:
        """Write the copies to `folder`, and return the options that name them."""
        for copy in self.model + self.data + self.solver:
            (folder / copy.name).parent.mkdir(exist_ok=True)
            (folder / copy.name).write_text(copy.text, "utf-8", "surrogateescape")
        return replace(
            options,
            solver=str(folder / self.solver[0].name) if self.solver else options.solver,
            model=str(folder / self.model[0].name) if self.model else None,
            data=tuple(str(folder / copy.name) for copy in self.data),
            define=(),  # It is among the copies.
        )

    def in_users_terms(self, message: str, folder: Path) -> str:
        """Put the user's file names back into a message about the copies in `folder`."""
        for copy in self.model + self.data + self.solver:
            message = message.replace(str(folder / copy.name), copy.original)
        return message
