"""One proof on a real scheduler. The tests act on what the run has done, and not on the time."""

import itertools
import subprocess
import threading
import time

import distributed
import pytest
from backends import ONE_RUNTIME
from commandline import INSTANCES, refusal
from comparing import alive, eventually, running
from dask_cluster import DaskCluster
from long_proofs import DENSE, DENSE_OPTIMUM, UNREAD, as_graph, content, dimacs
from reference import as_networkx, gnp_instance
from scheduling import STAGES, TECHNIQUES, all_stages_at_once, proof_alone, without

import mzn_sdp
from mzn_sdp.cluster import cluster as lending
from mzn_sdp.cp.dispatcher import Dispatcher
from mzn_sdp.cp.job import Outcome
from mzn_sdp.methods.race import Race
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph
from mzn_sdp.proof import long
from mzn_sdp.result import Stop
from mzn_sdp.run.clock import Clock


def client_of(cluster, workers):
    for _ in range(workers):
        cluster.add_worker()
    client = cluster.enter_context(distributed.Client(cluster.address, set_as_default=False))
    client.wait_for_workers(workers)
    return client


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with DaskCluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield client_of(cluster, 2)


@pytest.fixture(autouse=True)
def _short_tasks_from_the_start(monkeypatch):
    """The client also waits for its first count of the workers."""
    work_on = lending.Cluster.work_on
    monkeypatch.setattr(long, "_AT_HOME", -1)
    monkeypatch.setattr(lending, "_SILENCE", 600)
    monkeypatch.setattr("mzn_sdp.cluster.pace._LONGEST", 0.01)
    monkeypatch.setattr("mzn_sdp.cluster.pace._SHORTEST", 0.01)
    monkeypatch.setattr(
        lending.Cluster,
        "work_on",
        lambda self, proof: self._threads is None or work_on(self, proof),
    )


def disturbed(monkeypatch, cluster, actions):
    """Prove the graph, and call `actions[k]` once the k-th task has been handed to Dask."""
    submit, submitted = lending.Cluster._submit, itertools.count(1)

    def counted(self, *arguments):
        submit(self, *arguments)
        actions.pop(next(submitted), int)()

    with monkeypatch.context() as patch:
        patch.setattr(lending.Cluster, "_submit", counted)
        result = mzn_sdp.solve(as_networkx(DENSE), scheduler=cluster.address)
    assert (result.status, result.weight, actions) == ("optimal", DENSE_OPTIMUM, {})
    assert all(p.upper_bound >= DENSE_OPTIMUM for p in result.history if p.upper_bound)
    return result.notices


def test_the_proof_survives_the_loss_of_all_workers_of_one_and_of_the_scheduler(
    monkeypatch, tmp_path
):
    monkeypatch.setattr("mzn_sdp.cluster.connection.PATIENCE", 3)
    with DaskCluster(tmp_path) as cluster:
        client, workers = client_of(cluster, 1), cluster.workers
        assert "has no workers" in disturbed(monkeypatch, cluster, {4: workers[0].kill})[0]
        cluster.add_worker()
        cluster.add_worker()
        client.wait_for_workers(2)
        assert disturbed(monkeypatch, cluster, {8: workers[1].kill, 12: cluster.add_worker}) == []
        client.close()
        assert (
            "scheduler was lost" in disturbed(monkeypatch, cluster, {4: cluster.scheduler.kill})[0]
        )


def test_nodes_that_could_not_be_sent_come_back(monkeypatch, shared):
    submit = lending.Cluster._submit

    def failing(self, *arguments):
        if sum(loan.future is None for loan in self._loans) > 1:
            raise OSError
        submit(self, *arguments)

    monkeypatch.setattr(lending.Cluster, "_submit", failing)
    result = mzn_sdp.solve(as_networkx(DENSE), scheduler=shared)
    assert (result.status, result.weight) == ("optimal", DENSE_OPTIMUM)
    assert "goes on here" in result.notices[0]


def test_workers_that_have_other_work_do_not_hold_the_proof_up(monkeypatch, shared):
    monkeypatch.setattr(lending, "_SILENCE", 0.2)
    released = distributed.Event("released", shared)
    others = [
        shared.submit(lambda: distributed.Event("released").wait(), workers=[each], pure=False)
        for each in shared.nthreads()
    ]
    try:
        eventually(lambda: len(shared.call_stack()) == 2)
        result = mzn_sdp.solve(as_networkx(DENSE), scheduler=shared)
    finally:
        released.set()
    assert (result.status, result.weight, shared.gather(others)) == (
        "optimal",
        DENSE_OPTIMUM,
        [True] * 2,
    )
    assert "workers are busy" in result.notices[0]


def test_the_time_limit_covers_the_wait_for_a_scheduler(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(lending, "connect", lambda _: released.wait() and 1 / 0)
    result = mzn_sdp.solve(as_networkx(DENSE), scheduler="tcp://127.0.0.1:1", time_limit=0.1)
    released.set()
    assert result.stopped_by == "time_limit"


def test_a_worker_of_another_release_is_given_nothing_more(monkeypatch, shared):
    monkeypatch.setattr(lending, "__version__", "9.9")
    result = mzn_sdp.solve(as_networkx(DENSE), scheduler=shared)
    assert (result.status, result.weight, result.stats.cluster_tasks) == (
        "optimal",
        DENSE_OPTIMUM,
        0,
    )
    assert "not 9.9" in result.notices[0]


def test_lent_nodes_stay_in_the_bound_and_in_the_checkpoint(monkeypatch, tmp_path, shared):
    """The first task holds the root, and its reply never comes in."""
    clock, options = Clock(), {"checkpoint": tmp_path / "c", "scheduler": shared.scheduler.address}
    with monkeypatch.context() as patch:
        patch.setattr(lending.Cluster, "_collect", lambda *_: clock.stop(Stop.INTERRUPT))
        patch.setattr(lending.Cluster, "_recall", lambda _: None)
        first = solve_graph(as_graph(DENSE), Options(**options), clock=clock).result
    assert first.upper_bound > DENSE_OPTIMUM
    assert content(tmp_path / "c")["proof"]["components"][0]["nodes"]
    last = solve_graph(as_graph(DENSE), Options(**options)).result
    assert (last.status, last.weight, last.stats.cluster_tasks > 1) == (
        "optimal",
        DENSE_OPTIMUM,
        True,
    )


@pytest.mark.parametrize("search", ["cover", "theta", "linear"])
def test_each_search_travels_and_the_workers_find_the_best_set(monkeypatch, shared, search):
    graph = as_networkx(gnp_instance(*((80, 0.1) if search == "linear" else (130, 0.08)), 1, 1))
    expected = mzn_sdp.solve(graph).weight
    proof_alone(monkeypatch)
    all_stages_at_once(monkeypatch)
    without(monkeypatch, *{*STAGES} - {f"{search}_search"})
    monkeypatch.setattr("mzn_sdp.methods.decompose._struct", lambda _: False)
    monkeypatch.setattr(f"{TECHNIQUES}.linear_search._SDP_IS_QUICK", 0)
    monkeypatch.setattr(long, "_AT_HOME", -1 if search != "linear" else 1)
    monkeypatch.setattr(
        Race, "next", lambda self: [e for e in self.entrants if search in e.proof._name][-1]
    )
    result = mzn_sdp.solve(graph, scheduler=shared)
    assert (result.status, result.weight, result.notices) == ("optimal", expected, [])
    assert (result.stats.cluster_tasks > 0, shared.status) == (True, "running")
    assert result.options.scheduler == shared.scheduler.address


@pytest.mark.parametrize("rest", ["constraint sum(x) <= 17;", UNREAD], ids=["rows", "leaves"])
def test_side_constraints_need_no_model_on_the_workers(monkeypatch, shared, rest):
    graph = as_networkx(gnp_instance(70 if rest == UNREAD else 130, 0.15, seed=1, heaviest=100))
    options = {"model_text": f'include "stable_set.mzn";\n{rest}', **ONE_RUNTIME}
    expected = mzn_sdp.solve(graph, **options).weight
    proof_alone(monkeypatch)
    monkeypatch.setattr(f"{TECHNIQUES}.solver._ALONE_SECONDS", 0)
    result = mzn_sdp.solve(graph, scheduler=shared, **options)
    assert (result.status, result.weight) == ("optimal", expected)
    assert result.stats.cluster_tasks > 0
    assert (result.stats.sent_to_minizinc > 0) == (rest == UNREAD)


def test_the_solver_joins_no_later_for_a_wait_on_the_workers(monkeypatch, shared):
    """The rows have 0.5 s alone, and the workers never answer."""
    clock, waits = Clock(), []
    monkeypatch.setattr(lending.Cluster, "work_on", lambda *_: not waits.append(time.sleep(0.1)))
    monkeypatch.setattr(f"{TECHNIQUES}.solver._ALONE_SECONDS", 0.5)
    without(monkeypatch, "count_row", "priced_graph")
    monkeypatch.setattr(Dispatcher, "ask", lambda *_, **__: clock.stop(Stop.INTERRUPT) or Outcome())
    model = 'include "stable_set.mzn"; constraint sum(i in 1..50)(max(x[i], x[i + 50])) <= 8;'
    options = Options(model_text=model, scheduler=shared.scheduler.address, **ONE_RUNTIME)
    solve_graph(as_graph(gnp_instance(130, 0.15, seed=1, heaviest=100)), options, clock=clock)
    assert 1 <= len(waits) <= 7


def test_the_command_shares_no_file_with_the_workers(tmp_path, shared):
    graph = dimacs(tmp_path / "g.col", DENSE)
    words = ("mzn_sdp", "g.col", "--scheduler", shared.scheduler.address, "--checkpoint", "c")
    with running(*words, scratch=tmp_path, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as run:
        eventually(lambda: (graph.parent / "c").exists() or not alive([run]))
        graph.unlink()
        summary = " ".join(run.stdout.read().split())
    assert ("optimal (proven)" in summary, "on the cluster" in summary) == (True, True)


def test_an_address_that_is_none_is_refused():
    message = refusal(INSTANCES / "g50d010.col", "--scheduler", "nonesuch://x")
    assert "cannot reach a Dask scheduler" in message
    with pytest.raises(mzn_sdp.InputError, match="an address or a Client"):
        mzn_sdp.solve(as_networkx(DENSE), scheduler=8786)
