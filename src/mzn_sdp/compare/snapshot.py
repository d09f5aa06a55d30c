"""The files that a run needs, read once and sent with it.

So a worker needs no shared file system, and an edit during a comparison cannot reach its runs.
"""

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path

from ..cp.model.files import STOCK_ITEMS, Model
from ..cp.runtime.solvers import read_configuration
from ..formats.shared.cells import find
from ..graph.graph import Graph
from ..options import Options
from .identity import digest


@dataclass(frozen=True)
class Copy:
    """A file's text, its name in the worker's folder, and the user's name for it."""

    name: str
    text: str
    original: str


@dataclass(frozen=True)
class ModelFiles:
    """A model with its includes, the first being the entry. No files for the stock model."""

    files: tuple[Copy, ...] = ()
    data: tuple[Copy, ...] = ()
    model_sha256: str | None = None
    data_sha256: str | None = None
    #: The arrays that a graph's attributes are to fill.
    unset: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, path: str | None, data: tuple[str, ...], define: tuple[str, ...] = ()
    ) -> "ModelFiles":
        model = Model(Options(model=path, data=data, define=define))
        if not model.custom:
            return cls()
        texts = model.copies()
        own = [f.text for f in model.files if {item.digest for item in f.items} != STOCK_ITEMS]
        return cls(
            tuple(Copy(file.name, texts[file.name], str(file.path)) for file in model.files),
            tuple(Copy(file.name, texts[file.name], str(file.path)) for file in model.data),
            digest(own),
            digest([file.text for file in model.data]) if model.data else None,
            tuple(array.name for array in model.names.unset_arrays()),
        )

    def data_digest(self, graph: Graph) -> str | None:
        """Of the data, and of those attributes of the graph that the model reads."""
        columns = [column for name in self.unset if (column := find(graph.attributes, name))]
        return digest([self.data_sha256, repr(columns)]) if columns else self.data_sha256


@dataclass(frozen=True)
class SolverFile:
    """A solver's `.msc` file. The solver that it describes must be installed on each worker."""

    copy: Copy
    sha256: str

    @classmethod
    def read(cls, solver: str) -> "SolverFile | None":
        """None for a tag or an id."""
        path = Path(solver)
        if path.suffix.lower() != ".msc":
            return None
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
        return cls(Copy("solver.msc", json.dumps(settings, ensure_ascii=False), solver), sha256)


@dataclass(frozen=True)
class Snapshot:
    """All files of one run except its graph."""

    model: ModelFiles
    solver: SolverFile | None

    def unpack(self, folder: Path, options: Options) -> Options:
        """Write the copies to `folder`, and return the options that name them."""
        for copy in self._copies():
            (folder / copy.name).parent.mkdir(exist_ok=True)
            (folder / copy.name).write_text(copy.text, "utf-8", "surrogateescape")
        return replace(
            options,
            solver=str(folder / self.solver.copy.name) if self.solver else options.solver,
            model=str(folder / self.model.files[0].name) if self.model.files else None,
            data=tuple(str(folder / copy.name) for copy in self.model.data),
            define=(),  # It is among the copies.
        )

    def in_users_terms(self, message: str, folder: Path) -> str:
        """A message about the copies in `folder`, with the user's file names put back."""
        for copy in self._copies():
            message = message.replace(str(folder / copy.name), copy.original)
        return message

    def _copies(self) -> list[Copy]:
        return [*self.model.files, *self.model.data, *([self.solver.copy] if self.solver else [])]
