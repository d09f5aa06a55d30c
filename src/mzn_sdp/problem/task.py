"""From a graph and the options to a `Problem`, as far as that goes without reading a model."""

from dataclasses import dataclass, replace

from ..cp.dispatcher import Dispatcher
from ..errors import InputError
from ..graph.arrays import Ints
from ..graph.graph import Graph
from ..graph.instance import Instance
from ..graph.limits import MAX_EDGES
from ..graph.scaling import KERNEL_LIMIT, scale_weights
from ..graph.selection import Selection
from ..graph.weights import Exact
from ..options import Options
from .problem import Problem

#: Below this edge density, a clique is sought in neighbourhoods, which are then far smaller than
#: the graph. A complement of at most this many edges costs next to nothing, and is used even so.
_SPARSE, _SMALL_COMPLEMENT = 0.2, 30_000


@dataclass(frozen=True)
class Task:
    """What the user has asked for, in exact weights."""

    #: The graph to search: the one given or its complement.
    graph: Graph
    options: Options
    solver: Dispatcher | None
    #: The vertices that each set holds although the search leaves them out, and their weight.
    included: Ints
    offset: Exact
    #: As in a `Problem`.
    clique: bool

    @classmethod
    def of(
        cls, given: Graph, options: Options, selection: Selection, solver: Dispatcher | None
    ) -> "Task":
        """Remove the included and excluded vertices. Under a model they stay, as constraints."""
        custom = solver is not None and solver.backend.custom
        clique = options.clique and options.method == "hybrid" and not custom and _sparse(given)
        graph = given.complement() if options.clique and not clique else given
        if custom:
            return cls(graph, options, solver, selection.included[:0], 0, clique)
        offset = given.weight_of(selection.included.tolist())
        rest = selection.rest_of(given, graph)
        return cls(rest, options, solver, selection.included, offset, clique)

    @property
    def custom(self) -> bool:
        """Whether there is a model other than the stock one."""
        return self.solver is not None and self.solver.backend.custom

    def problem(self, exported: bool = False) -> Problem:
        """Scale the weights to the range of whatever has to prove the optimum.

        All of a custom model is still left to MiniZinc. If the problem is to be `exported`, the
        weights stay as a modeller would see them.
        """
        solver, seen = self.solver, self.custom or exported
        limit = KERNEL_LIMIT
        if solver and (seen or self.options.method != "hybrid"):
            limit = solver.backend.integer_limit
        scale = replace(scale_weights(self.graph.weights, limit, not seen), offset=self.offset)
        if solver and seen and not scale.exact and solver.backend.reads_weights:
            raise InputError(
                f"the weights add up to more than {solver.backend.info.name} can hold ({limit:,} "
                "as whole numbers), and rounding them would change the model's own constraints on "
                "`weight` or `objective`: give the weights in coarser units"
            )
        if solver and seen and scale.exact and scale.unit != 1:
            solver.monitor.notify(
                f"the model sees `weight` and `objective` multiplied by {1 / scale.unit}"
            )
        instance = Instance.from_edges(scale.integers, self.graph.edges)
        return Problem(instance, scale, rest=self.custom, solver=solver, clique=self.clique)


def _sparse(graph: Graph) -> bool:
    """Whether a clique search does better without the complement."""
    edges, missing = len(graph.edges), graph.missing_edges
    thin = missing > _SMALL_COMPLEMENT and edges < _SPARSE * (edges + missing)
    return thin or missing > MAX_EDGES
