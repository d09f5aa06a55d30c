"""Switching techniques off, and running the scheduler on a problem that no model has stated."""

import math

from mzn_sdp.graph.scaling import Scale
from mzn_sdp.methods import lists
from mzn_sdp.methods.agenda import Agenda
from mzn_sdp.methods.context import Context
from mzn_sdp.methods.scheduler import Scheduler
from mzn_sdp.methods.solve import track
from mzn_sdp.options import Options
from mzn_sdp.problem.problem import Problem
from mzn_sdp.proof.linear.neighbourhoods import LinearNeighbourhoods
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor

TECHNIQUES = "mzn_sdp.methods.techniques"
ON_THE_SOLVER = ("later_waves", "solver_neighbourhoods", "restarted_model")
HEURISTICS = ("annealing", "breakout", "regions", "row_annealing", "row_neighbourhoods")
STAGES = ("linear_search", "clusters", "theta_search")


def without(monkeypatch, *names):
    """Take techniques out of the default method."""
    assert set(names) <= {each.partition(".")[2] for each in lists.HYBRID}
    kept = [each for each in lists.METHODS["hybrid"] if each.partition(".")[2] not in names]
    monkeypatch.setitem(lists.METHODS, "hybrid", kept)


def proof_alone(monkeypatch, linear=False):
    """Only the searches find sets, and none is spared by a first try or by the plain problem.

    Under rows, it leaves either the `linear` search or the priced ones.
    """
    rival = "row_search" if linear else "linear_rows"
    without(monkeypatch, *HEURISTICS, *ON_THE_SOLVER, "priced_graph", rival)
    if linear:
        monkeypatch.setattr(f"{TECHNIQUES}.linear_rows._LOOSE", math.inf)
        monkeypatch.setattr(LinearNeighbourhoods, "_search", lambda *_: (False, 10**9))
        monkeypatch.setattr("mzn_sdp.rows.completion.offer_within_rows", lambda *_: None)
    monkeypatch.setattr(f"{TECHNIQUES}.cover_search._FIRST_TRY", -1)
    monkeypatch.setattr(f"{TECHNIQUES}.theta_search.round_solution", lambda c: c.best.vertices)


def all_stages_at_once(monkeypatch):
    monkeypatch.setattr(Agenda, "_expected_work", lambda _: math.inf)


def scheduled(instance, system=None, **options):
    """The monitor after a run on a graph, whose rows are all that there is to meet."""
    monitor = Monitor(Clock(options.get("time_limit")), print)
    context = Context.of(Options(**options), monitor)
    problem = Problem(instance, Scale(instance.weight, 1, exact=True), system)
    Scheduler(context, problem, track(context, problem).whole).run()
    return monitor
