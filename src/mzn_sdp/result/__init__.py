"""What a run returns: its records, and their summary for a person."""

from dataclasses import dataclass

from .records import (  # noqa: F401  (The rest of the package imports them from here.)
    FORMAT_VERSION,
    NO_SOLVER,
    SENSES,
    Cover,
    Effort,
    GraphInfo,
    ListedSet,
    Number,
    Progress,
    ResultFields,
    SolverInfo,
    Stats,
    Status,
    Stop,
    ThetaResult,
    json_label,
    json_options,
)
from .summary import summarise


@dataclass(frozen=True)
class Result(ResultFields):
    """The outcome of `mzn_sdp.solve`. docs/api.md describes each field."""

    def summary(self) -> str:
        """A few lines for a person to read."""
        return summarise(self)
