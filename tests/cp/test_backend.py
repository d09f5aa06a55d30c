"""Jobs on real solvers, against brute force."""

import numpy as np
import psutil
import pytest
from backends import NATIVE, PATH, PORTABLE, backend, best_weight, on_both_runtimes, whole
from faults import faulty_minizinc, launches
from reference import gnp_instance, needs_native, optimum, random_instance, stable_sets, weight_of

from mzn_sdp.cp.job import Job, Subproblem, Wave
from mzn_sdp.errors import InputError
from mzn_sdp.graph.instance import Instance


def random_job(seed):
    rng = np.random.default_rng(seed)
    instance = random_instance(seed, most=9, lowest=-4, fewest=3)
    top = optimum(instance)

    def subproblem():
        roles = rng.choice(3, instance.n, p=[0.1, 0.7, 0.2])
        cap = int(rng.integers(top // 2, top + 2))
        return Subproblem(np.flatnonzero(roles == 0), np.flatnonzero(roles == 1), cap)

    lowest = int(rng.integers(0, 3))
    wave = Wave(rng.permutation(instance.n)[:3], lowest, lowest + int(rng.integers(0, 2)))
    return Job(
        instance,
        rng.permutation(instance.n),
        floor=int(rng.integers(-5, top + 2)) if seed % 3 == 0 else None,
        cap=int(rng.integers(-2, top + 1)) if seed % 5 == 0 else None,
        wave=wave if seed % 4 < 2 else None,
        subproblems=[subproblem() for _ in range(rng.integers(1, 9) * (seed % 2))],
    )


def holds(job, chosen):
    weight = weight_of(job.instance, chosen)
    return (
        (job.floor is None or weight >= job.floor)
        and (job.cap is None or weight <= job.cap)
        and (not job.wave or job.wave.lowest <= len({*job.wave[0]} - chosen) <= job.wave.highest)
        and (
            not job.subproblems
            or any({*t} <= chosen <= {*t, *f} and weight <= cap for t, f, cap in job.subproblems)
        )
    )


@pytest.mark.parametrize(
    ("runtime", "name", "seeds"),
    [
        pytest.param("native", "gecode", range(24), marks=needs_native),
        ("portable", "gecode", range(30, 41)),
        ("portable", "chuffed", range(42, 44)),
        ("portable", "highs", range(49, 50)),
        ("portable", "cbc", range(51, 52)),
    ],
)
def test_jobs_agree_with_brute_force_up_to_the_integer_limit(runtime, name, seeds):
    with backend(runtime=runtime, solver=name) as solver:
        for job in map(random_job, seeds):
            expected = optimum(job.instance, lambda chosen, job=job: holds(job, chosen))
            assert best_weight(solver.run(job), job.instance) == expected
        # Flattening fixes every variable here.
        fixed = whole(PATH, wave=Wave(np.array([0, 2, 4]), 0, 0))
        assert best_weight(solver.run(fixed), PATH) == 6
        # Sets that differ by one part in the limit, which any gap or overflow would mix up.
        unit = (solver.integer_limit - 66) // 12
        heavy = gnp_instance(12, 0.25, 3).reweighted(unit + np.arange(12))
        top, everything = optimum(heavy), np.arange(12)
        parts = [Subproblem(everything[:0], everything, cap) for cap in (-(10**30), top - 1)]
        parts.append(Subproblem(everything[:2], everything[:0], 10**30))
        job = whole(heavy, floor=-(10**30), cap=10**30, subproblems=parts)
        assert best_weight(solver.run(job), heavy) == optimum(heavy, lambda s: holds(job, s))
        with pytest.raises(InputError, match="takes at most"):
            solver.run(whole(heavy.reweighted(heavy.weight + 1)))


@on_both_runtimes
def test_graphs_with_no_vertex_or_no_edge(runtime):
    with backend(**runtime) as solver:
        for weights, floor, expected in [([], None, 0), ([], 1, None), ([-2], None, 0)]:
            instance = Instance.from_edges(weights, [])
            assert best_weight(solver.run(whole(instance, floor=floor)), instance) == expected


def test_the_waves_cover_each_stable_set_exactly_once():
    # With powers of two as weights, a weight names its set, and lowering the cap lists them all.
    instance = Instance.from_edges([1, 2, 4, 8], [(0, 1), (1, 2), (2, 3)])
    suggested, found = np.array([0, 2]), []
    with backend() as solver:
        for discrepancy in range(3):
            cap, wave = 15, Wave(suggested, discrepancy, discrepancy)
            while best := solver.run(whole(instance, cap=cap, wave=wave)).best:
                assert len({0, 2} - {*best.vertices}) == discrepancy
                found.append(instance.weight_of(best.vertices))
                cap = found[-1] - 1
    assert sorted(found) == sorted(weight_of(instance, s) for s in stable_sets(instance))


def test_a_batch_of_thousands_is_one_launch_with_rising_solutions_and_statistics(tmp_path):
    instance, rng = gnp_instance(40, 0.1, 2), np.random.default_rng(0)
    frees = [rng.permutation(40)[:4] for _ in range(2000)]
    parts = [Subproblem(free[:0], free, instance.weight_of(free)) for free in frees]
    executable, seen = faulty_minizinc(tmp_path, "none"), []
    with backend(minizinc=executable) as solver:
        outcome = solver.run(whole(instance, subproblems=parts), on_solution=seen.append)
    assert best_weight(outcome, instance) == max(optimum(instance.induced(f)) for f in frees)
    weights = [instance.weight_of(solution.vertices) for solution in seen]
    assert len(weights) > 1
    assert weights == sorted(set(weights))
    assert {*seen[0].vertices} <= {*frees[0]}, "the selector is branched on first"
    assert len(launches(executable)) == outcome.runs == 1
    assert min(outcome.nodes, outcome.backtracks, outcome.flatten_time, outcome.solve_time) > 0


def test_the_search_follows_the_order():
    seen = []
    with backend() as solver:
        solver.run(Job(PATH, np.array([2, 4, 0, 1, 3])), on_solution=seen.append)
    assert seen[0].vertices.tolist() == [0, 2, 4]
    assert seen[0].outputs == {}


@needs_native
def test_options_reach_a_solver_that_has_them_and_nothing_is_said(tmp_path):
    executable, notices = faulty_minizinc(tmp_path, "none"), []
    asked = {"threads": 2, "seed": 7, "free_search": True, "minizinc": executable}
    with backend(notices.append, **NATIVE, **asked) as solver:
        assert best_weight(solver.run(whole(PATH), threads=2), PATH) == 9
    command = " ".join(launches(executable)[0])
    assert all(part in command for part in ("--parallel 2", "--random-seed 7", "--free-search"))
    assert notices == []


def test_each_option_that_a_solver_lacks_is_reported_once():
    backend(**PORTABLE).close()  # Installs it, which has a notice of its own.
    notices = []
    asked = {"threads": 2, "seed": 7, "free_search": True}
    with backend(notices.append, runtime="portable", **asked) as solver:
        for _ in range(2):
            assert best_weight(solver.run(whole(PATH), threads=2), PATH) == 9
    backend(notices.append, runtime="portable").close()
    assert len(notices) == 3
    assert all(map(str.__contains__, notices, ("threads", "seed", "free search")))


def test_a_worker_whose_job_ran_out_of_time_serves_the_next(monkeypatch):
    monkeypatch.setattr("mzn_sdp.cp.runtime.portable._COLD_PATIENCE", 60)

    def workers():
        return [child for child in psutil.Process().children() if child.name() != "sh"]

    with backend(runtime="portable") as solver:
        before = workers()
        while workers() == before:
            assert not solver.run(whole(gnp_instance(150, 0.05, 1)), seconds=0.1).failure
        first = workers()
        assert best_weight(solver.run(whole(PATH)), PATH) == 9
        assert workers() == first
