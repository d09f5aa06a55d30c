"""Each step from formulas to the search's system keeps the sets that are allowed."""

import itertools

import numpy as np
import pytest
from reference import gnp_instance, stable_sets
from row_systems import KINDS, meets, random_rows, random_system, solutions

from mzn_sdp.graph.instance import Instance
from mzn_sdp.rows import completion
from mzn_sdp.rows.assemble import assemble
from mzn_sdp.rows.eliminate import eliminate
from mzn_sdp.rows.formulas import All, Any, Program, negated
from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.probing import with_implied_edges
from mzn_sdp.rows.system import Rows, System


def program_of(n, rows, helpers):
    return Program(
        [0] * n + [low for low, _ in helpers], [1] * n + [high for _, high in helpers], rows
    )


def allowed(program, n):
    helpers = list(zip(program.low[n:], program.high[n:], strict=True))
    points = itertools.product(*(range(program.low[v], program.high[v] + 1) for v in range(n)))
    sets = (frozenset(v for v in range(n) if point[v]) for point in points)
    return {chosen for chosen in sets if meets(program.rows, helpers, n, chosen)}


def random_formula(rng, n, depth):
    if depth == 0 or rng.random() < 0.2:
        variables = rng.permutation(n)[: rng.integers(1, 4)].tolist()
        return Row(
            {v: int(rng.choice([-2, -1, 1, 3])) for v in variables}, int(rng.integers(-1, 3))
        )
    formula = (All, Any)[rng.integers(2)]([random_formula(rng, n, depth - 1) for _ in range(2)])
    return negated(formula) if rng.random() < 0.3 else formula


def is_true(formula, chosen):
    if isinstance(formula, Row):
        return sum(a for v, a in formula.terms.items() if v in chosen) <= formula.limit
    return (all if isinstance(formula, All) else any)(is_true(f, chosen) for f in formula.parts)


def test_a_formula_and_its_negation_become_rows_that_say_the_same():
    everything = set(stable_sets(Instance.from_edges([1] * 5, [])))
    with_helpers = 0
    for seed in range(150):
        formula = random_formula(np.random.default_rng(seed), 5, 3)
        true = {chosen for chosen in everything if is_true(formula, chosen)}
        for each, expected in ((formula, true), (negated(formula), everything - true)):
            program = program_of(5, [], [])
            program.post(each)
            assert allowed(program, 5) == expected == allowed(eliminate(program, 5), 5)
            with_helpers += len(program.low) > 5
    assert with_helpers > 50


def rows_with_helpers(seed, n):
    """Some are equations that define a helper."""
    rng = np.random.default_rng(seed)
    rows, helpers = random_rows(rng, "helpers", n)
    for helper in range(n, n + seed % 3):
        terms = {int(v): int(rng.choice([-2, 1, 1])) for v in rng.permutation(helper)[:3]}
        terms[helper] = int(rng.choice([1, -1, -1, 2]))
        rows += [Row(terms, 1), Row({v: -a for v, a in terms.items()}, -1)]
    return rows, helpers


def test_eliminating_helpers_keeps_exactly_the_same_sets():
    gone = left = 0
    for seed in range(400):
        program = program_of(5, *rows_with_helpers(seed, 5))
        after = eliminate(program, 5)
        assert allowed(after, 5) == allowed(program, 5), seed
        if allowed(program, 5):
            remain = any(v >= 5 for row in after.rows for v in row.terms)
            gone, left = gone + (not remain), left + remain
    assert min(gone, left) > 30


@pytest.mark.parametrize("share", [0, 2], ids=["always probed", "never probed"])
def test_the_assembled_system_has_the_same_solutions(monkeypatch, share):
    monkeypatch.setattr("mzn_sdp.rows.assemble._WORTH_REWRITING", share)
    as_vertices = 0
    for seed in range(200):
        instance, (rows, helpers) = gnp_instance(6, 0.2, seed), rows_with_helpers(seed, 6)
        if seed % 2:
            rows, helpers = (
                rows + random_rows(np.random.default_rng(seed), "clauses", 9)[0],
                [(0, 1)] * 3,
            )
        system, _ = assemble(instance, program_of(6, rows, helpers), exact=True)
        assert system.exact
        expected = {s for s in stable_sets(instance) if meets(rows, helpers, 6, s)}
        assert solutions(system, 6) == expected, seed
        for chosen in stable_sets(instance)[::3]:
            values = completion.completed(system, np.array(sorted(chosen), int), 6)
            assert (values is not None) == (chosen in expected)
        as_vertices += system.instance.n > 6
    assert as_vertices > 10


def test_a_row_beyond_64_bits_is_left_out_and_the_system_says_so():
    row = Row({0: 2**70 + 1, 1: 2**70, 2: 2**69 + 7}, 2**70 + 2**69 + 7)
    system, _ = assemble(Instance.from_edges([1] * 3, []), program_of(3, [row], []), exact=True)
    assert not system.exact
    assert len(solutions(system)) == 8


@pytest.mark.parametrize("kind", KINDS)
def test_implied_edges_lose_no_solution(kind):
    added = 0
    for seed in range(80):
        system = random_system(seed, kind, most=10)
        probed = with_implied_edges(system)
        assert solutions(probed) == solutions(system)
        added += len(probed.instance.edges) > len(system.instance.edges)
    assert added > 10


def test_a_vertex_that_needs_another_inherits_its_neighbours():
    rows = Rows.build([Row({0: 1, 1: -1}, 0)], [0] * 3, [1] * 3, 3)
    probed = with_implied_edges(System(Instance.from_edges([1] * 3, [(1, 2)]), rows))
    assert sorted(probed.instance.edges.tolist()) == [[0, 2], [1, 2]]


def test_bounds_that_creep_do_not_stall_and_prove_nothing_false():
    """a < b and b < a on wide ranges: propagation gives up, and the set is not accepted."""
    rows = Rows.build(
        [Row({1: 1, 2: -1}, -1), Row({2: 1, 1: -1}, -1)], [0] * 3, [1, 10**12, 10**12], 1
    )
    assert (
        completion.completed(System(Instance.from_edges([1], []), rows), np.array([0]), 1) is None
    )
