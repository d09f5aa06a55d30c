"""A finished run, as one line of results.jsonl holds it."""

from dataclasses import asdict, fields
from datetime import UTC, datetime
from typing import Any

from .. import __version__
from ..result import FORMAT_VERSION, Number, Status, Stop
from .identity import Identity

#: Of the `run` object, and of the layout of a comparison's folder.
STORE_VERSION = 1
#: Stands for the result of a run that ended with none.
_NO_RESULT = {"format_version": FORMAT_VERSION, "status": "error"} | dict.fromkeys(
    ("weight", "vertices", "upper_bound", "sdp_bound")
)


class Row:
    """The `--json` object of a run, with the keys `error` and `run` added."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data
        run = self.run = Identity(**{key.name: data["run"][key.name] for key in fields(Identity)})
        self.label = f"{run.solver} ({run.method}, {run.model}, seed {run.seed})"
        self.status: str = data["status"]
        self.weight: Number | None = data.get("weight")
        #: What the bounds refer to, its value, and that value signed so that more is better.
        self.measure = "objective" if data.get("sense") else "weight"
        self.objective: Number | None = data.get(self.measure)
        self.score = self.signed(self.objective)
        self.bound: Number | None = data.get("upper_bound")
        self.stats: dict[str, Any] = data.get("stats") or {}
        self.seconds: float | None = self.stats.get("total_time")
        self.backend: dict[str, str] = data.get("solver") or {}
        self.proven = self.status in (Status.OPTIMAL, Status.INFEASIBLE)
        #: Whether the method did all it set out to: the paper's may end with no proof.
        self.finished = self.proven or data.get("stopped_by") == Stop.DISCREPANCY
        #: Why the run failed, with or without a set to show.
        self.failure: str | None = data.get("error")
        if data.get("stopped_by") == Stop.SOLVER_FAILURE:
            self.failure = "; ".join(data.get("notices") or ["the solver failed"])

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

    def signed(self, value: Number | None) -> Number | None:
        """Sign an objective or a bound of this run's problem so that more is better."""
        return -value if value and self.data.get("sense") == "minimize" else value
