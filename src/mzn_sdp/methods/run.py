"""What the methods hand out to the stages."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..cp.dispatcher import Dispatcher
from ..options import Options
from ..proof.long import LongProof, Machines
from ..proof.node import Node, Search
from ..proof.pool import NO_BOUND, FinishLeaves
from ..proof.record import Record
from ..run.bounds import Component
from ..run.clock import Clock
from ..run.monitor import Monitor
from ..sdp.relaxation import Relaxation
from ..sdp.root import solve_root
from ..sdp.root_cache import RootCache

if TYPE_CHECKING:
    from ..checkpoint.keeper import Keeper


@dataclass(frozen=True)
class Run:
    """A run has no `solver` if it needs none, or is only `preparing`."""

    options: Options
    monitor: Monitor
    solver: Dispatcher | None = None
    roots: RootCache | None = None
    #: Whether the search is for a clique of the graph as given, and not for a stable set.
    sparse_clique: bool = False
    #: Whether it only fills `roots`, and ends where it would first call MiniZinc.
    preparing: bool = False
    #: What a checkpoint keeps of each component.
    records: defaultdict[Component, Record] = field(default_factory=lambda: defaultdict(Record))
    keeper: "Keeper | None" = None
    machines: Machines | None = None

    @property
    def clock(self) -> Clock:
        return self.monitor.clock

    @property
    def plain(self) -> bool:
        """Whether there are no side constraints."""
        named = self.options.model or self.options.model_text
        return not (self.solver.backend.custom if self.solver else named)

    def relax(self, component: Component, thorough: bool) -> Relaxation | None:
        """`solve_root`, with this run's engine and cache."""
        return solve_root(component, self.options, self.monitor, self.roots, thorough)

    def proof(
        self,
        component: Component,
        name: str,
        new_search: Callable[[], Search],
        root: Node,
        finish_leaves: FinishLeaves | None = None,
        threshold: int = NO_BOUND,
    ) -> LongProof:
        """A proof that goes on from the component's record. `new_search` must be picklable."""
        record, widen = self.records[component], not self.options.long_proof
        pool = (component, self.monitor, new_search, root, finish_leaves, threshold)
        machines = self.machines if self.monitor.is_own(component) else None
        return LongProof(*pool, record, name, machines, widen)
