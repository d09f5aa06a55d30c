"""The one loop: its shares and stages, and its answers under rows, with no MiniZinc."""

from collections import Counter

import numpy as np
import pytest
from commandline import INSTANCES, command
from reference import gnp_instance, optimum, random_instance, weight_of
from row_systems import KINDS, random_system, solutions
from scheduling import HEURISTICS, TECHNIQUES, proof_alone, scheduled, without

from mzn_sdp.graph.scaling import Scale
from mzn_sdp.methods.agenda import Activity, Agenda, technique
from mzn_sdp.methods.context import Context
from mzn_sdp.options import Options
from mzn_sdp.problem.problem import Problem
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.plain import PlainPart
from mzn_sdp.rows.system import Rows, System
from mzn_sdp.run.bounds import Bounds
from mzn_sdp.run.clock import Clock
from mzn_sdp.run.monitor import Monitor


def agenda_with(set_up):
    instance = gnp_instance(9, 0.3, seed=1)
    problem = Problem(instance, Scale(instance.weight, 1, exact=True))
    context = Context.of(Options(), Monitor(Clock(), print))
    agenda = Agenda(context, problem, Bounds().add(instance))
    agenda.set_up(technique("new")(set_up))
    return agenda


def test_the_work_follows_the_shares_and_an_activity_that_waits_saves_none_up():
    done, shares = Counter(), {"a": 1.0, "b": 0.25, "late": 0.0}

    def set_up(agenda):
        for name in shares:
            step = lambda _, name=name: done.update([name]) or 1000  # noqa: E731
            agenda.add(Activity(step, lambda name=name: shares[name]))

    agenda = agenda_with(set_up)
    for _ in range(100):
        agenda.step(0)
    assert done == {"a": 80, "b": 20}
    shares["late"] = 1.25
    for _ in range(100):
        agenda.step(0)
    assert abs(done["late"] - 50) <= 2


def test_a_complete_activity_can_prove_until_its_last_step_has_ended():
    verdicts = []

    def step(_):
        verdicts.append(None)
        verdicts[-1] = agenda.can_prove

    agenda = agenda_with(lambda a: a.add(Activity(step, lambda: not verdicts, complete=True)))
    agenda.step(0)
    assert (verdicts, agenda.can_prove) == ([True], False)


def test_stages_run_once_when_due_and_an_agenda_with_nothing_left_is_finished():
    ran, due = [], set()

    def set_up(agenda):
        for name in ("second", "never", "first"):
            run, is_due = (lambda _, n=name: ran.append(n)), (lambda _, n=name: n in due)
            agenda.stage_if(run, is_due, first=name == "first")

    agenda = agenda_with(set_up)
    due |= {"first", "second"}
    for _ in range(2):
        agenda.step(0)
    assert (ran, agenda.finished) == (["first", "second"], False)
    agenda.step(0)
    assert (len(ran), agenda.finished) == (2, True)


def check(monitor, system):
    """The last bounds are closed on the optimum, and none before them cuts it off."""
    feasible = solutions(system)
    bounds, scale = monitor.tracked[-1]
    assert bounds.closed
    if not feasible:
        assert bounds.solution() is None
        return
    expected = max(weight_of(system.instance, s) for s in feasible)
    chosen = frozenset(bounds.solution().vertices.tolist())
    assert (chosen in feasible, weight_of(system.instance, chosen)) == (True, expected)
    assert scale.bound(bounds.bound) == expected
    assert min(point.upper_bound for point in monitor.history) == expected


@pytest.mark.usefixtures("either_search")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("techniques", ["all", "proof alone", "linear alone", "priced graph"])
def test_under_rows_it_agrees_with_brute_force(monkeypatch, kind, techniques):
    if techniques.endswith("alone"):
        proof_alone(monkeypatch, linear=techniques == "linear alone")
    elif techniques == "priced graph":
        without(monkeypatch, *HEURISTICS, "idle_rows", "linear_rows")
        monkeypatch.setattr(f"{TECHNIQUES}.priced_graph._AFTER", 0)
    for seed in range(12):
        system = random_system(seed, kind)
        system = system.reweighted(system.instance.weight * (1 + seed % 2 * 5))
        check(scheduled(system.instance, system, threads=1 + seed // 8), system)


def with_loose_rows(seed):
    """Rows on fixed vertices, on cliques and with much room, of which some only seem idle."""
    rng, instance = np.random.default_rng(seed), random_instance(seed, lowest=-3, fewest=4)
    n, rows = instance.n, []
    for _ in range(rng.integers(1, 4)):
        among = rng.permutation(n)[: rng.integers(1, n + 1)]
        factors = np.zeros(n, int)
        factors[among] = rng.choice([-2, 1, 1, 3], len(among))
        most = optimum(instance.reweighted(factors))
        rows.append(Row(dict(zip(among.tolist(), factors[among].tolist(), strict=True)), most))
        rows[-1] = rows[-1]._replace(limit=most - int(rng.random() < 0.3))
    low, high = np.arange(n) == seed % (2 * n), np.arange(n) != (seed + 1) % (3 * n)
    return System(instance, Rows.build(rows, low, high, n), exact=True)


def test_rows_count_as_idle_only_if_every_useful_set_meets_them():
    seen = Counter()
    for seed in range(300):
        system = with_loose_rows(seed)
        if part := PlainPart.of(system, system.instance.n):
            allowed, taken = solutions(system), set(part.taken.tolist())
            loose = solutions(System.without_rows(system.instance))
            all_do = allowed >= {s for s in loose if taken <= s <= taken | set(part.free.tolist())}
            idle = part.rows_are_idle(optimum)
            assert all_do or not idle
            seen[idle] += 1
    assert min(seen[True], seen[False]) > 25


@pytest.mark.usefixtures("either_search")
def test_with_idle_rows_it_goes_on_as_the_plain_problem_in_lowest_terms():
    plain = 0
    for seed in range(80):
        system = with_loose_rows(seed)
        system = system.reweighted(6 * system.instance.weight)
        monitor = scheduled(system.instance, system, threads=1)
        check(monitor, system)
        plain += monitor.tracked[-1][1].unit % 6 == 0
    assert plain > 20


def test_the_table_of_techniques_accounts_for_all_gains():
    monitor = scheduled(gnp_instance(150, 0.1, seed=1), threads=1)
    efforts, (first, *_, last) = monitor.efforts.values(), monitor.history
    assert sum(each.objective_gain for each in efforts) == last.weight - first.weight > 0
    assert sum(each.bound_gain for each in efforts) == first.upper_bound - last.upper_bound > 0
    assert monitor.efforts["reductions"].bound_gain > 0 == monitor.efforts["annealing"].bound_gain
    assert monitor.efforts["annealing"].sets > 0


def test_the_command_prints_the_table_that_its_json_holds():
    words = (INSTANCES / "g125d010.col", "--threads", 1, "--stats")
    lines = command(*words).out.partition("\n\nTechnique")[2].splitlines()[1:]
    shown = [(line[:24].strip(), *map(int, line.split()[-3:])) for line in lines]
    keys = ("technique", "sets", "objective_gain", "bound_gain")
    saved = [tuple(map(each.get, keys)) for each in command(*words, "--json").json["techniques"]]
    assert shown == saved != []
