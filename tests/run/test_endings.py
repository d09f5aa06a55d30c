"""Whole runs that meet a time limit, a failing solver or an unusual caller."""

import _thread
import asyncio
import itertools
import signal
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import psutil
import pytest
from faults import faulty_minizinc
from reference import ROOT, as_networkx, gnp_instance

import mzn_sdp
from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.pipeline import compile_kernels
from mzn_sdp.proof.long import LongProof

HARD = as_networkx(gnp_instance(450, 0.06, seed=1))
#: The optimum is 18, and theta is above 20, so only a search can prove it.
CODE = mzn_sdp.read_graph(ROOT / "instances" / "1zc.128.col")
#: Dense, so that one search runs, and its leaves are the only way to a proof.
DENSE = as_networkx(gnp_instance(70, 0.3, seed=1, heaviest=1))
ASK = Dispatcher.ask
#: The same as sum(x) <= 17.
UNREAD = "(sum(x) + 18 * sum(x[1..9])) div (1 + sum(x[1..9])) <= 17"
#: A false answer is tried on each route, and each way to give no answer on one.
FAULTS = [
    *itertools.product(["waves", "leaves", "custom"], ["false_solution", "false_optimal"]),
    *(("waves", "crash_after_solution"), ("waves", "nonsense")),
    *(("leaves", "crash_after_proof"), ("leaves", "give_up")),
    *(("custom", "crash"), ("custom", "crash_after_solution")),
]


@pytest.fixture(autouse=True)
def _no_process_is_left():
    compile_kernels()
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.fixture
def own_model(tmp_path):
    """No row can state the quotient, so only the solver can find a set."""
    path = tmp_path / "own.mzn"
    path.write_text(f'include "stable_set.mzn";\nconstraint {UNREAD};')
    return path


@pytest.mark.parametrize("method", ["hybrid", "paper", "cp"])
def test_the_time_limit_covers_the_whole_run_even_if_the_solver_hangs(tmp_path, method):
    """A run that waited for the hang to end would report the solver's failure."""
    hanging = faulty_minizinc(tmp_path, "hang")
    result = mzn_sdp.solve(HARD, method=method, minizinc=hanging, time_limit=1)
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")
    assert result.stats.failed_runs == 0
    assert not HARD.subgraph(result.vertices).edges


@pytest.mark.parametrize("limit", [1e-6, 0.05])
def test_a_tiny_time_limit_still_gives_a_valid_answer(limit):
    result = mzn_sdp.solve(CODE, time_limit=limit)
    assert result.weight <= 18 <= result.upper_bound


def test_a_model_that_has_no_solution_yet_is_unknown(tmp_path, own_model):
    hanging = faulty_minizinc(tmp_path, "hang")
    result = mzn_sdp.solve(CODE, model=own_model, minizinc=hanging, time_limit=1)
    assert (result.status, result.weight, result.vertices) == ("unknown", None, None)
    assert result.upper_bound >= 17


@pytest.mark.parametrize(("route", "fault"), FAULTS)
def test_a_failing_solver_never_leads_to_optimal(tmp_path, own_model, route, fault):
    options = {
        "waves": {"method": "paper", "sdp": "admm", "max_discrepancy": 99},
        "leaves": {"leaf_size": 30, "max_discrepancy": 0},
        "custom": {"model": own_model, "threads": 1, "runtime": "native"},
    }[route]
    graph = DENSE if route == "leaves" else CODE
    result = mzn_sdp.solve(graph, minizinc=faulty_minizinc(tmp_path, fault), **options)
    assert result.stopped_by == "solver_failure"
    assert result.status in ("feasible", "unknown")
    assert result.notices
    if route != "custom":
        assert 0 < result.weight <= mzn_sdp.solve(graph).weight < result.upper_bound


@pytest.mark.parametrize("method", ["hybrid", "paper", "cp"])
def test_a_custom_model_keeps_its_set_after_the_solver_crashes(tmp_path, monkeypatch, method):
    """Each call gets all the time it needs here, so the crash always follows a set."""
    monkeypatch.setattr(Dispatcher, "ask", lambda self, part, job, *_, **__: ASK(self, part, job))
    model = tmp_path / "own.mzn"
    rules = f"constraint sum(x) mod 2 = 1 /\\ {UNREAD};"
    model.write_text(f'include "stable_set.mzn";\n{rules}')
    crashing = faulty_minizinc(tmp_path, "crash_if_solution")
    result = mzn_sdp.solve(
        CODE, model=model, minizinc=crashing, method=method, threads=1, runtime="native"
    )
    assert (result.status, result.stopped_by) == ("feasible", "solver_failure")
    assert 0 < result.weight == len(result.vertices) < result.upper_bound
    assert result.weight % 2 == 1
    assert not CODE.subgraph(result.vertices).edges


def test_rows_are_proven_although_the_solver_crashes_on_every_search(tmp_path):
    model = 'include "stable_set.mzn"; constraint sum(x) <= 17;'
    result = mzn_sdp.solve(CODE, model_text=model, minizinc=faulty_minizinc(tmp_path, "crash"))
    assert (result.status, result.weight) == ("optimal", 17)


def test_the_proof_covers_the_waves_that_a_failing_solver_left_open(tmp_path):
    result = mzn_sdp.solve(CODE, minizinc=faulty_minizinc(tmp_path, "crash"), threads=1)
    assert (result.status, result.weight) == ("optimal", 18)
    assert result.notices


def test_a_solver_that_calls_the_plain_problem_infeasible_has_failed(tmp_path):
    lying = faulty_minizinc(tmp_path, "false_unsatisfiable")
    result = mzn_sdp.solve(CODE, method="cp", minizinc=lying)
    assert (result.status, result.stopped_by) == ("feasible", "solver_failure")


def test_keyboard_interrupt_returns_the_best_so_far(monkeypatch):
    step, steps = LongProof.step, itertools.count()

    def interrupting(*given):
        if not next(steps):
            _thread.interrupt_main()
        return step(*given)

    monkeypatch.setattr(LongProof, "step", interrupting)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell may ignore it.
    try:
        result = mzn_sdp.solve(HARD)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert 0 < result.weight < result.upper_bound


def test_solve_works_inside_an_event_loop_and_from_several_threads():
    def solve(_=None):
        return mzn_sdp.solve(nx.petersen_graph(), method="cp").weight

    async def in_a_loop():
        return solve()

    assert asyncio.run(in_a_loop()) == 4
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, range(2))) == [4, 4]
