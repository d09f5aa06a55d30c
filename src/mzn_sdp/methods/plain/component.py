"""The work on one component of the plain problem: local search, stages and proofs, in turns."""

import threading

from ...proof.node import SECOND
from ...result import Stop
from ...run.bounds import Component
from ...sdp.relaxation import Relaxation
from ..run import Run
from .improver import Improver
from .proofs import Proofs
from .stages import TIGHT_GAP, Stages

#: A tenth of a MiniZinc launch: what the cover search proves within this is finished in place.
_TRIAL = SECOND // 100
#: Local search runs for this before the trees are estimated, as they depend on the best weight.
_BEFORE_ESTIMATES = 3 * SECOND // 100
#: A better set has them estimated again once the work has grown by this factor and this amount.
_REWEIGH_FACTOR, _REWEIGH_AFTER = 1.5, SECOND // 10
#: Without a time limit, the work on a component too big to prove ends after this.
_PATIENCE = 30 * SECOND
#: Up to this many vertices, the cover search finds the best set sooner than local search does.
_TINY = 50
#: A bound within this factor of the best weight may meet it soon, like a tight one.
_NEAR = 1.12
#: Local search gets much while a better set still prunes a lot, and little once the proof is long.
_EARLY_SHARE, _LATE_SHARE = 0.3, 0.08
#: Under a tight bound it gets this share, until it or the proof has had this much.
_TIGHT_SHARE, _TIGHT_WORK = 3, 3 * SECOND // 2
#: A tree grows exponentially with the gap, counted in typical vertices. Past this gap and this
#: estimate a proof is unlikely, so a better set is all there is to gain.
_HOPELESS_GAP, _HOPELESS_WORK, _HOPELESS_SHARE = 15, 600 * SECOND, 1.5


class ComponentSolver:
    """`open`, then `relax`, then `step` from any number of threads until `finished`."""

    def __init__(
        self,
        run: Run,
        component: Component,
        leaf_size: int = 0,
        relaxation: Relaxation | None = None,
    ) -> None:
        """`relaxation` is the root SDP, if that has been solved."""
        self.run, self.component = run, component
        self._proofs = Proofs(run, component, leaf_size)
        self._stages = Stages(run, component, self._proofs, self._improver, relaxation)
        self._staging = threading.Lock()
        self._improvers: dict[int, Improver] = {}
        self._improving = self._weighing = 0
        #: The best weight and the work at the last estimate of the cover search.
        self._weighed = 0, 0

    def open(self) -> None:
        """A quick set, and a short try at a proof."""
        component, cover = self.component, self._proofs.cover
        if component.instance.n > _TINY:
            self._improve(0)
        while cover and not (self._proofs.leaf_size or component.closed or cover.work > _TRIAL):
            cover.step(0)

    def relax(self) -> None:
        """Improve the set, measure the component, and run the stages that are sure to be needed."""
        while self._improving < _BEFORE_ESTIMATES and not self.component.closed:
            self._improve(0)
        if not self.component.closed:
            self._weighing += self._proofs.survey()
        self._weighed = self.component.weight, self.work
        while self._run_stage(0):
            pass

    @property
    def work(self) -> int:
        return self._improving + self._weighing + self._proofs.work

    @property
    def finished(self) -> bool:
        if self.component.closed or self._proofs.finished:
            return True
        if self._proofs.cover or self.run.options.time_limit or self.work < _PATIENCE:
            return False
        self.run.monitor.limited_by = Stop.SIZE
        self.run.monitor.notify(
            f"a component of {self.component.instance.n:,} vertices is too big to prove; "
            "with a time limit, the search for a better set goes on until then"
        )
        return True

    def step(self, thread: int) -> None:
        """A few milliseconds of whichever activity is behind its share, or a stage that is due."""
        if self._run_stage(thread):
            return self.run.monitor.enter("proof")
        proof, share = self._proofs.next(), self._improving_share(self._proofs.work)
        if proof is None or self._improving < share * self._proofs.spent:
            self._improve(thread)
        else:
            proof.step(thread)

    def release(self, thread: int) -> None:
        """Let the other threads have this one's open nodes."""
        self._proofs.release(thread)

    def _run_stage(self, thread: int) -> bool:
        """Run a stage that is due, unless another thread is in one."""
        component = self.component
        if component.closed or self.run.clock.stopped or not self._staging.acquire(blocking=False):
            return False
        try:
            weight, work = self._weighed
            if component.weight > weight and self.work > _REWEIGH_FACTOR * work + _REWEIGH_AFTER:
                self._weighing += self._proofs.weigh()
                self._weighed = component.weight, self.work
            expected = self._proofs.work_left
            if component.gap() <= TIGHT_GAP or component.bound <= _NEAR * component.weight:
                # The gap may close at any moment, so a stage may only cost what has been spent.
                expected = min(expected, self.work)
            return self._stages.run_next(expected, thread)
        finally:
            self._staging.release()

    def _improving_share(self, proved: int) -> float:
        """The work for local search, as a multiple of the work spent on the proof."""
        gap, estimate = self.component.gap(), self._proofs.estimate
        if gap <= TIGHT_GAP and max(self._improving, proved) < _TIGHT_WORK < estimate:
            return _TIGHT_SHARE
        if proved < SECOND:
            return _EARLY_SHARE
        hopeless = gap > _HOPELESS_GAP and estimate > _HOPELESS_WORK
        return _HOPELESS_SHARE if hopeless and not self.run.options.long_proof else _LATE_SHARE

    def _improver(self, thread: int) -> Improver:
        if thread not in self._improvers:
            seed = 1024 * self.run.options.seed + thread
            self._improvers[thread] = Improver(self.component, seed)
        return self._improvers[thread]

    def _improve(self, thread: int) -> None:
        work = self._improver(thread).advance()
        self._improving += work
