"""What a component's proofs carry from one run to the next."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..graph.arrays import Ints
from .node import Node


class Frontier(NamedTuple):
    """If a set beats both the best one and `threshold`, a best set lies in one of the `nodes`."""

    nodes: list[Node]
    threshold: int


class Recorded(Protocol):
    """A `LongProof`."""

    threshold: int

    @property
    def gained(self) -> int: ...

    def frontier(self) -> list[Node] | None: ...

    def hints(self) -> dict[str, int]: ...


@dataclass
class Record:
    #: Where an earlier run stopped, or where this one was last seen. Any search can go on from it.
    frontier: Frontier | None = None
    #: What only saves time: the work that each search or stage has had, and the like.
    hints: dict[str, int] = field(default_factory=dict)
    proofs: dict[str, Recorded] = field(default_factory=dict)
    #: Gives vertices that are in no set better than the best one.
    ruled_out: Callable[[], Ints] = lambda: np.zeros(0, np.int64)
    #: Whether an earlier run left a frontier.
    resumed: bool = field(init=False)

    def __post_init__(self) -> None:
        self.resumed = self.frontier is not None

    def refresh(self) -> None:
        """Take the frontier of the proof that this run has worked on most."""
        proofs = list(self.proofs.values())
        if leader := max(proofs, key=lambda proof: proof.gained, default=None):
            threshold = leader.threshold
            if (nodes := leader.frontier()) is not None:
                self.frontier = Frontier(nodes, threshold)
        for proof in proofs:
            self.hints |= proof.hints()
