"""What stands between a problem and the scheduler, to carry a proof from one run to the next."""

from ..graph.arrays import Ints
from ..problem.problem import Problem
from ..run.bounds import Bounds, Component


class Store:
    """This one keeps nothing. `Checkpoint` keeps a file."""

    #: The vertices whose weights were rounded down, if the kept proof is in that second pass.
    rounded_down: Ints | None = None

    def offer_best(self, problem: Problem, whole: Component) -> None:
        """Offer the set that an earlier run has left."""

    def resume(self, problem: Problem, whole: Component) -> tuple[Problem, Bounds]:
        """What is left to solve of a problem."""
        return problem, whole.whole

    def follow(self, problem: Problem, bounds: Bounds) -> None:
        """Be told that the scheduler has gone on to an equivalent problem."""

    def start_afresh(self) -> None:
        """Forget the proof and the set, as they rest on a fault."""
