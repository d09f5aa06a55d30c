"""The default method on the plain problem: reduce, split, relax, round, run the waves, prove."""

import math
import threading

from ..instance import Instance
from ..scaling import Scale
from .campaign import Campaign
from .ledger import Part
from .presolve import presolve
from .root import set_partition
from .run import Run
from .team import together
from .waves import Waves

#: The waves run on this many of the open components, largest first.
_WAVE_PARTS = 3
#: Beyond this many edges times subproblems, a wave would take seconds away from the proof.
_WAVE_SIZE = 3_000_000
#: A solver that hangs holds the proof up for no longer than this.
_WAVE_SECONDS = 20.0


def solve_hybrid(run: Run, instance: Instance, scale: Scale) -> None:
    run.enter("reduce")
    ledger = presolve(instance, run.clock)
    run.adopt(ledger, scale)
    leaf_size = _leaf_size(run, instance)
    campaigns = []
    for part in ledger.parts:
        if not (part.closed or run.clock.stopped):
            campaign = Campaign(run, part, leaf_size)
            campaign.open()
            campaigns += [] if part.closed else [campaign]
    for campaign in campaigns:
        if not run.clock.stopped:
            campaign.relax()
    campaigns = [campaign for campaign in campaigns if not campaign.part.closed]
    for campaign in reversed(campaigns):
        assert campaign.part.best is not None
        set_partition(run, campaign.part, campaign.part.best.vertices)
    if campaigns and run.backend:
        _search(run, campaigns)


def _fits(run: Run, instance: Instance) -> bool:
    return run.backend is None or int(instance.weight.sum()) <= run.backend.integer_limit


def _leaf_size(run: Run, instance: Instance) -> int:
    if run.options.leaf_size and not _fits(run, instance):
        run.notify("the weights are beyond the solver's integers, so leaves are finished in place")
        return 0
    return run.options.leaf_size or 0


def _search(run: Run, campaigns: list[Campaign]) -> None:
    """The waves, then the proof. With several threads, the others start the proof at once."""
    over = threading.Event()

    def work(thread: int) -> None:
        if thread == 0:
            run.enter("waves")
            for campaign in campaigns[: -_WAVE_PARTS - 1 : -1]:
                _first_waves(run, campaign.part, over)
            run.enter("proof")
        left = campaigns
        while left and not (over.is_set() or run.clock.stopped):
            for campaign in left:
                if not run.clock.stopped:
                    campaign.step(thread)
            left = [campaign for campaign in left if not campaign.finished]
        over.set()

    for campaign in campaigns:
        campaign.release(0)
    waves_before = run.stats.subproblem_time
    with run.timing("proof_time"):
        together(run.options.thread_count, work, over)
    if run.options.thread_count == 1:
        run.count(proof_time=waves_before - run.stats.subproblem_time)


def _first_waves(run: Run, part: Part, cancel: threading.Event) -> None:
    assert part.suggested is not None
    size, edges = len(part.suggested), len(part.instance.indices) // 2
    highest = run.options.max_discrepancy
    while 0 < highest <= 2 and math.comb(size, highest) * edges > _WAVE_SIZE * 10 ** (2 - highest):
        highest -= 1
    if not highest:
        return
    if _fits(run, part.instance):
        seconds = min(_WAVE_SECONDS, run.clock.remaining() / 4)
        Waves(run, part, part.suggested, seconds, cancel=cancel).search(0, highest, together=True)
    else:
        run.notify("the weights are beyond the solver's integers, so the proof runs without waves")
