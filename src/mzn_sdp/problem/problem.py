"""The one form of a problem that the techniques see, whether or not a model stated it."""

from dataclasses import dataclass, replace

from ..cp.dispatcher import Dispatcher
from ..cp.model.goal import Goal
from ..graph.instance import Instance
from ..graph.scaling import Scale
from ..rows.system import System


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the heaviest stable set of `instance` that meets the rows and the rest of the model."""

    #: The graph. Its weights are the objective, or never fall short of it.
    instance: Instance
    #: Turns those weights into the user's objective.
    scale: Scale
    #: The rows, and the graph with the edges that they imply. None if there are no rows to use.
    system: System | None = None
    #: Whether the model says more than the rows, so that only MiniZinc can accept a set.
    rest: bool = False
    #: Runs MiniZinc on this problem and on its components, if anything can.
    solver: Dispatcher | None = None
    #: A model's own objective.
    goal: Goal | None = None
    #: The same constraints under the given weights, where the objective gives the SDP nothing.
    guide: "Problem | None" = None
    #: Whether the set is a clique of `instance`, which is too sparse for a complement.
    clique: bool = False
    #: Whether the components to be solved are those that the reductions have left.
    reduced: bool = False

    @property
    def constrained(self) -> bool:
        """Whether there are constraints beside the edges."""
        return self.system is not None or self.rest

    @property
    def weighs_set(self) -> bool:
        """Whether a set is worth just its weight in `instance`."""
        return self.goal is None or self.goal.linear

    @property
    def plain(self) -> bool:
        """Whether any stable set will do."""
        return not (self.constrained or self.clique)

    def rescaled(self, scale: Scale) -> "Problem":
        """The same constraints, with the integers of `scale` as the weights."""
        system = self.system and self.system.reweighted(scale.integers)
        instance = self.instance.reweighted(scale.integers)
        return replace(self, instance=instance, scale=scale, system=system)
