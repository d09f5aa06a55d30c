"""What a worker process is asked, and what it answers."""

import socket
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ...graph.graph import Graph
from ...options import Options
from ..snapshot import Snapshot


class Step(StrEnum):
    """The kinds of task."""

    #: See that the solver exists, and that the model and its data suit the graph.
    CHECK = "check"
    #: Solve the root SDPs, for all solvers.
    PREPARE = "prepare"
    SOLVE = "solve"


@dataclass(frozen=True)
class Task:
    """Complete in itself: a worker reads none of the user's files."""

    step: Step
    graph: Graph
    options: Options
    files: Snapshot
    start: bytes | None = None


@dataclass(frozen=True)
class Reply:
    """By step, `value` is a list of notices, a start's bytes, or the `--json` object."""

    value: Any = None
    error: str | None = None
    #: Whether `error` blames the input, not the solver or the machine.
    bad_input: bool = False
    #: The process still has a busy thread, which would slow its next run.
    spent: bool = False
    host: str = field(default_factory=socket.gethostname)


#: Sent before the reply, when the untimed set-up is over.
STARTED = "started"
