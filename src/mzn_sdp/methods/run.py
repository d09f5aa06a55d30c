"""What the methods hand out to the stages."""

from dataclasses import dataclass

from ..cp.dispatcher import Dispatcher
from ..options import Options
from ..run.bounds import Component
from ..run.clock import Clock
from ..run.monitor import Monitor
from ..sdp.relaxation import Relaxation
from ..sdp.root import solve_root
from ..sdp.root_cache import RootCache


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
