"""What one MiniZinc call is asked, and what it answers. Vertices count from 0 here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..graph.arrays import Ints
from ..graph.instance import Instance
from ..run.bounds import Solution


class Subproblem(NamedTuple):
    """The sets that hold all of `taken`, any of `free` and nothing else, up to weight `cap`."""

    taken: Ints
    free: Ints
    cap: int


class Wave(NamedTuple):
    """The sets that leave out between `lowest` and `highest` of the `suggested` vertices."""

    suggested: Ints
    lowest: int
    highest: int


@dataclass(frozen=True)
class Job:
    """Find the heaviest set that the model accepts, with floor <= weight <= cap.

    It lies in the `wave`, if there is one, and in one of the `subproblems`, if there are any.
    """

    instance: Instance
    #: All vertices, most promising first: the search order.
    order: Ints
    floor: int | None = None
    cap: int | None = None
    wave: Wave | None = None
    subproblems: Sequence[Subproblem] = ()
    #: Find any one set in as many of the subproblems as possible, instead of the heaviest.
    each: bool = False


@dataclass
class Outcome:
    """`complete` means that the job holds nothing heavier than `best`, or nothing at all."""

    complete: bool = False
    best: Solution | None = None
    #: Why the solver failed. None after a clean end, a time-out or a cancellation.
    failure: str | None = None
    nodes: int = 0
    backtracks: int = 0
    flatten_time: float = 0.0
    solve_time: float = 0.0
    #: Launches that the job took.
    runs: int = 1
