"""The search that proves a small graph without loading a kernel."""

from ...proof.small import search_small
from ..agenda import Agenda, technique
from .reductions import reduce_and_restart


@technique("small search", lambda agenda: agenda.problem.plain and not agenda.problem.reduced)
def small_search(agenda: Agenda) -> None:
    """Search a graph that the reductions have passed over, and reduce it if that takes too long."""
    monitor = agenda.monitor
    monitor.enter("proof")
    with monitor.timing("proof_time"):
        monitor.count(proof_nodes=search_small(agenda.component))
    if not (agenda.component.closed or monitor.clock.stopped):
        reduce_and_restart(agenda)
