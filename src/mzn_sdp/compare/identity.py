"""What identifies a run, so that a stored result is used for that run and no other."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from ..options import Options
from ..result import json_options

#: These have fields of their own in an `Identity`, or cannot change a result.
_NOT_SETTINGS = ("solver", "method", "model", "model_text", "data", "define", "seed", "download")
_DEFAULTS = asdict(Options())
STOCK = "stock"


@dataclass(frozen=True)
class Identity:
    """The names that the report shows, and digests of what they stood for.

    It holds no folder names, so a comparison can move to another place or machine.
    """

    graph: str
    solver: str
    method: str
    model: str
    seed: int
    graph_sha256: str
    #: The model with its includes. None for the unedited stock model, whose wording may change
    #: from one release to the next.
    model_sha256: str | None
    data_sha256: str | None
    #: The solver's `.msc` file, where it was named by one.
    solver_sha256: str | None
    options: dict[str, Any]

    @property
    def cell(self) -> tuple[str, str, str, str, int]:
        """The place in the grid, whatever the files held."""
        return self.graph, self.solver, self.method, self.model, self.seed

    @property
    def key(self) -> str:
        """Equal for the same run."""
        return digest([self.start_key, self.solver, self.solver_sha256])

    @property
    def start_key(self) -> str:
        """Equal for runs that differ in the solver alone, and so share one SDP solution."""
        # Leaving out defaults lets a release add an option without outdating every stored run.
        chosen = {key: value for key, value in self.options.items() if value != _DEFAULTS.get(key)}
        return digest([self.problem, self.graph, self.method, self.model, self.seed, chosen])

    @property
    def problem(self) -> str:
        """Equal for runs that must have the same optimum."""
        clique = self.options.get("clique", False)
        parts = [self.graph_sha256, clique, self.model_sha256, self.data_sha256]
        selection = [self.options.get(name) for name in ("include", "exclude")]
        return digest(parts + selection * any(selection))

    def changes_since(self, earlier: "Identity") -> list[str]:
        """In words, what tells this run from an earlier one in the same cell."""
        files = {
            "graph_sha256": f"the graph {self.graph}",
            "model_sha256": f"the model {self.model}",
            "data_sha256": f"the data of {self.model}",
            "solver_sha256": f"the solver {self.solver}",
        }
        changes = [words for key, words in files.items() if vars(self)[key] != vars(earlier)[key]]
        now, then = _DEFAULTS | self.options, _DEFAULTS | earlier.options
        changed = [name for name in sorted(now | then) if now.get(name) != then.get(name)]
        return changes + [f"--{name.replace('_', '-')}" for name in changed]


def settings_of(options: Options) -> dict[str, Any]:
    """The options that all runs of a grid share."""
    return {
        name: value for name, value in json_options(options).items() if name not in _NOT_SETTINGS
    }


def digest(value: object) -> str:
    """The SHA-256 of a value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
