"""A finished run, as one line of results.jsonl holds it."""

from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from .. import __version__
from ..result import FORMAT_VERSION, Number, Status, Stop
from .identity import Identity

#: Of the `run` object, and of the layout of a comparison's folder.
STORE_VERSION = 1
#: The status of a run that ended with no result at all.
ERROR = "error"

_NO_RESULT = {
    "format_version": FORMAT_VERSION,
    "status": ERROR,
    "weight": None,
    "vertices": None,
    "upper_bound": None,
    "sdp_bound": None,
}


@dataclass(frozen=True)
class Row:
    """The `--json` object of a run, with the keys `error` and `run` added."""

    data: dict[str, Any]

    @classmethod
    def of(
        cls, identity: Identity, result: dict[str, Any] | None, error: str | None, host: str
    ) -> "Row":
        run = {
            "format_version": STORE_VERSION,
            **asdict(identity),
            "mzn_sdp_version": __version__,
            "host": host,
            "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        return cls({**(result or _NO_RESULT), "error": error, "run": run})

    @cached_property
    def run(self) -> Identity:
        return Identity.from_dict(self.data["run"])

    @property
    def status(self) -> str:
        return str(self.data["status"])

    @property
    def weight(self) -> Number | None:
        return self.data.get("weight")

    @property
    def objective(self) -> Number | None:
        """What the bounds refer to."""
        return self.data.get(self.measure)

    @property
    def measure(self) -> str:
        return "objective" if self.data.get("sense") else "weight"

    def signed(self, value: Number | None) -> Number | None:
        """An objective or a bound of this run's problem, turned so that more is better."""
        return -value if value and self.data.get("sense") == "minimize" else value

    @property
    def score(self) -> Number | None:
        return self.signed(self.objective)

    @property
    def bound(self) -> Number | None:
        return self.data.get("upper_bound")

    @property
    def stats(self) -> dict[str, Any]:
        return self.data.get("stats") or {}

    @property
    def backend(self) -> dict[str, str]:
        return self.data.get("solver") or {}

    @property
    def seconds(self) -> float | None:
        return self.stats.get("total_time")

    @property
    def proven(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def finished(self) -> bool:
        """Whether the method did all it set out to: the paper's may end with no proof."""
        return self.proven or self.data.get("stopped_by") == Stop.DISCREPANCY

    @property
    def failure(self) -> str | None:
        """Why the run failed, with or without a set to show."""
        if self.data.get("stopped_by") == Stop.SOLVER_FAILURE:
            return "; ".join(self.data.get("notices") or ["the solver failed"])
        return self.data.get("error")

    @property
    def label(self) -> str:
        run = self.run
        return f"{run.solver} ({run.method}, {run.model}, seed {run.seed})"
