"""What the scheduler is given besides the problem."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ..options import Options
from ..proof.long import Workers
from ..proof.node import SECOND
from ..proof.record import Record
from ..run.bounds import Component
from ..run.clock import Clock, Subclock
from ..run.monitor import Monitor
from ..sdp.root_cache import RootCache
from .lists import METHODS


@dataclass(frozen=True)
class Emphasis:
    """What the effort goes to: by default, the best set and bound within the time limit."""

    #: Whether the time limit cuts the reductions short, and rules out searches that outlast it.
    hurried: bool = True
    #: Whether a long search takes its nodes of highest bound first for a while.
    widen: bool = True
    #: The share of local search where a proof seems hopeless, or 0 for its usual share.
    hopeless_share: float = 1.5
    #: A clique scan hands over what is left to search once that has this edge density.
    core_density: float = 0.4
    #: The most work on a relaxation, whose open nodes are not recorded.
    unrecorded_work: float = math.inf


#: For a proof that goes on in later runs or on other machines.
LONG_PROOF = Emphasis(False, False, 0.0, 0.0, SECOND)


@dataclass(frozen=True)
class Context:
    options: Options
    monitor: Monitor
    #: The names of the techniques, in the order of their set-up.
    techniques: Sequence[str]
    emphasis: Emphasis = Emphasis()
    #: Root SDPs that other runs have solved.
    roots: RootCache | None = None
    #: What a later run needs to go on with each component.
    records: defaultdict[Component, Record] = field(default_factory=lambda: defaultdict(Record))
    #: The machines that open nodes can be lent to.
    workers: Workers | None = None
    #: For a relaxation: the component whose proof makes it useless.
    serves: Component | None = None

    @classmethod
    def of(cls, options: Options, monitor: Monitor, roots: RootCache | None = None) -> "Context":
        emphasis = LONG_PROOF if options.long_proof else Emphasis()
        return cls(options, monitor, METHODS[options.method], emphasis, roots)

    @cached_property
    def clock(self) -> Clock:
        clock = self.monitor.clock
        return Subclock(clock, self.serves.proven) if self.serves else clock

    @property
    def horizon(self) -> float:
        """The work that one thread can do before its result no longer counts."""
        return self.clock.limit * SECOND if self.emphasis.hurried else math.inf

    def say_unrecorded(self, reason: str, kept: str | None) -> None:
        """Tell the user of a proof without open nodes. A checkpoint has only what is `kept`."""
        if self.options.scheduler:
            self.monitor.notify(f"{reason}, so it stays on this machine")
        if self.options.checkpoint and kept:
            self.monitor.notify(f"{reason}, and a checkpoint keeps {kept}")
