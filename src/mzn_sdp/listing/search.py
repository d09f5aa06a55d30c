"""Filling a `Ranking`: the search under rows, with each of its leaves looked at.

No reduction takes part, because those keep only one of several best sets.
"""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph.scaling import Scale
from ..proof.node import Node
from ..proof.pool import Proof
from ..proof.priced.root import Root
from ..proof.priced.search import Rules
from ..rows.system import System
from ..run.bounds import Bounds, Component
from ..run.monitor import Monitor
from ..run.threads import run_in_threads
from ..sdp.priced_root import find_prices
from .ranking import Ranking

#: Up to this many vertices, one thread and the cover are done before more could start.
_SMALL = 60
#: The first band reaches this share of a typical weight below the best, and each one twice as far.
_FIRST_REACH = 8

#: Adds the sets of some leaves that are above a moving threshold. False if it could not.
Collect = Callable[[list[Node], Callable[[], int]], bool]


def fill(
    monitor: Monitor,
    threads: int,
    ranking: Ranking,
    system: System,
    scale: Scale,
    collect: Collect,
    leaf_size: int = 0,
) -> bool:
    """Search down from the best set in widening bands. True if the ranking is then complete."""
    priced = find_prices(system, monitor.clock)
    assert priced is not None  # The ranking has a set.
    root, instance = Root(system, priced, np.zeros(0, np.int64)), system.instance
    small = instance.n <= _SMALL
    rules = Rules(root.suits_theta() and not small, in_place=False, leaf_size=leaf_size)
    everything = int(np.abs(instance.weight).sum()) * scale.unit
    farthest = everything if ranking.reach is None else min(ranking.reach, everything)
    reach = min(max(everything // (_FIRST_REACH * instance.n or 1), scale.unit), farthest)
    failed = threading.Event()

    def threshold() -> int:
        return ranking.threshold(scale.unit, reach)

    def finish(_: Component, batch: list[Node], to_beat: int) -> tuple[int, int | None]:
        if not collect(batch, threshold):
            failed.set()
        return 0, None

    def work(proof: Proof, thread: int) -> None:
        while not (proof.finished or failed.is_set() or monitor.clock.stopped):
            proof.step(thread)
            proof.threshold = threshold()

    while True:
        scratch = Bounds().add(instance)
        new_search, node = root.search(rules, scratch.bound)
        proof = Proof(scratch, monitor, new_search, [node], finish, threshold())
        run_in_threads(1 if small else threads, partial(work, proof), failed)
        if failed.is_set() or not proof.finished:
            return False
        settled = ranking.full and ranking.entries[0].weight - ranking.entries[-1].weight <= reach
        if settled or reach >= farthest:
            return True
        reach = min(2 * reach, farthest)
