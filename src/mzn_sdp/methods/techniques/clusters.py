"""The bound for a component that consists of loosely joined clusters."""

from ...proof.cover.clusters import cluster_bounds
from ...proof.node import SECOND
from ..agenda import Agenda, technique
from .solver import leaf_size

#: Clusters are sought up to this many vertices, as that takes a matrix product.
_UP_TO = 2000


def _applies(agenda: Agenda) -> bool:
    wanted = "clusters" not in agenda.record.hints and not leaf_size(agenda)
    return wanted and agenda.problem.plain and agenda.component.instance.n <= _UP_TO


@technique("clusters", _applies)
def clusters(agenda: Agenda) -> None:
    instance = agenda.component.instance

    def solve(_: int) -> None:
        for bound in cluster_bounds(instance):
            agenda.component.tighten(bound)
        agenda.record.hints["clusters"] = 1

    agenda.stage(solve, 10 * (SECOND // 50 + 20_000 * len(instance.indices)))
