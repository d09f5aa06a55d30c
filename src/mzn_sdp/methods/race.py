"""The complete searches of one component, and which of them goes next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from ..proof.long import LongProof
from ..proof.node import SECOND

#: A search is expected to need this many times what it has outrun its estimate by, and at least the
#: second share of its work again.
_OVERRUN, _AT_LEAST = 2, 0.25
#: An estimate may be far too high, so a search within the first factor of the leader still gets the
#: second share of the leader's work.
_HEDGE_WITHIN, _HEDGE_SHARE = 30, 0.1
#: To favour a search is a rough guess, so its rivals keep up with it for this much work.
_EVEN_START = SECOND // 7


@dataclass(eq=False)
class Entrant:
    technique: str
    proof: LongProof
    #: About the work that it needs in all. Of several without an estimate, the first leads,
    #: unless another is `favoured`.
    estimate: float = math.inf
    favoured: Callable[[], bool] = lambda: False
    racing: Callable[[], bool] = lambda: False

    def start(self, estimate: float = math.inf, racing: Callable[[], bool] = lambda: True) -> None:
        """Take part in the race from now on, whenever `racing` says so."""
        self.proof.expect(estimate)
        self.estimate, self.racing = estimate, racing

    def retire(self) -> None:
        self.estimate, self.racing = math.inf, lambda: False

    @property
    def work_left(self) -> float:
        work = self.proof.work
        return max(self.estimate - work, _OVERRUN * (work - self.estimate), _AT_LEAST * work)


@dataclass
class Race:
    """Each search covers the whole component, so the first to end proves it."""

    entrants: list[Entrant] = field(default_factory=list)

    @property
    def work(self) -> int:
        """The work of all searches, with that of earlier runs and other machines."""
        return sum(each.proof.work for each in self.entrants)

    @property
    def work_left(self) -> float:
        """What the most promising search may still need."""
        return min((each.work_left for each in self.entrants), default=math.inf)

    @property
    def finished(self) -> bool:
        return any(each.proof.finished for each in self.entrants)

    def leader(self) -> Entrant | None:
        racing = (each for each in self.entrants if each.racing())
        return min(racing, key=lambda each: (each.work_left, not each.favoured()), default=None)

    def next(self) -> Entrant | None:
        """The search with the least work left, unless a close rival is behind its share."""
        if (leader := self.leader()) is None:
            return None
        left = {each: each.work_left for each in self.entrants if each is leader or each.racing()}
        for each, work in left.items():
            close = work <= _HEDGE_WITHIN * left[leader]
            even = min(leader.proof.work, _EVEN_START) if leader.favoured() else 0
            if close and each.proof.work < max(_HEDGE_SHARE * leader.proof.work, even):
                return each
        return leader
