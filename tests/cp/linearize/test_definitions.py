"""Chains of functions, stated from one side only, keep each set's verdict and its objective."""

import itertools
import math
from collections import Counter

import numpy as np

from mzn_sdp.cp.linearize.reader import read_linear
from mzn_sdp.cp.model.flatzinc import parse
from mzn_sdp.graph.instance import Instance
from mzn_sdp.proof.linear.search import Core, LinearSearch
from mzn_sdp.proof.node import IMPROVED
from mzn_sdp.rows.assemble import assemble
from mzn_sdp.rows.propagate import Propagator, restrict
from mzn_sdp.rows.recovery import recover
from mzn_sdp.rows.soft import with_penalties_as_vertices

N, NOTHING = 4, -(10**9)
POINTS = np.array(list(itertools.product((0, 1), repeat=N)))


class Chain:
    """FlatZinc, with the value of each variable and the verdict at each of the `POINTS`."""

    def __init__(self, seed, kinds=9):
        self.rng, self.lines, self.constraints = np.random.default_rng(seed), [], []
        self.integers, self.booleans, self.holds = {}, {}, np.ones(len(POINTS), bool)
        for v in range(N):
            self.boolean(POINTS[:, v], f"x{v}")
        for _ in range(self.rng.integers(2, 7)):
            self.define(self.rng.integers(kinds))
        if self.rng.random() < 0.4:
            factors, names, values = self.sum(2)
            limit = int(np.median(values))
            self.constraints.append(f"int_lin_le({factors},[{names}],{limit})")
            self.holds &= values <= limit
        self.linear(len(self.integers))
        self.name, self.objective = list(self.integers.items())[-1]

    def boolean(self, values, name=None):
        name = name or f"b{len(self.booleans)}"
        self.lines.append(f"var bool: {name};")
        self.booleans[name] = values.astype(int)
        self.constraints.append(f"bool2int({name},{self.integer(values.astype(int), (0, 1))})")
        return name

    def integer(self, values, ends=None):
        """Its domain may be too tight for its function, which is then a constraint."""
        name = f"i{len(self.integers)}"
        wider = self.rng.choice([-1, 0, 0, 0, 3, 30, 30], 2)
        low, high = ends or (values.min() - wider[0], values.max() + wider[1])
        self.lines.append(f"var {low}..{max(low, high)}: {name};")
        self.holds &= (low <= values) & (values <= max(low, high))
        self.integers[name] = values
        return name

    def pick(self, among):
        name = self.rng.choice(list(among))
        return name, among[name]

    def sum(self, size):
        names, values = zip(*(self.pick(self.integers) for _ in range(size)), strict=True)
        factors = self.rng.choice([-3, -1, 1, 2], size)
        return factors.tolist(), ",".join(names), factors @ np.array(values)

    def linear(self, size):
        factors, names, values = self.sum(size)
        new = self.integer(values + 1)
        marked = f":: defines_var({new})" * (self.rng.random() < 0.8)
        self.constraints.append(f"int_lin_eq({[*factors, -1]},[{names},{new}],-1){marked}")

    def define(self, kind):
        (a, one), (b, other) = self.pick(self.integers), self.pick(self.integers)
        (p, first), (q, second) = self.pick(self.booleans), self.pick(self.booleans)
        if kind == 8:
            return self.linear(2)
        if kind == 7 and min(np.ptp(one), np.ptp(other)) > 5:
            kind = 4
        text = [
            lambda: f"array_bool_and([{p},{q}],{self.boolean(first & second)})",
            lambda: f"array_bool_or([{p},{q}],{self.boolean(first | second)})",
            lambda: f"int_le_reif({a},{b},{self.boolean(one <= other)})",
            lambda: f"int_eq_reif({a},1,{self.boolean(one == 1)})",
            lambda: f"int_max({a},{b},{self.integer(np.maximum(one, other))})",
            lambda: f"array_int_minimum({self.integer(np.minimum(one, other))},[{a},{b}])",
            lambda: f"int_abs({a},{self.integer(np.abs(one))})",
            lambda: f"int_times({a},{b},{self.integer(one * other)})",
        ][kind]()
        self.constraints.append(text)

    def read(self):
        x = ",".join(f"x{v}" for v in range(N))
        arrays = f"array [1..{N}] of var bool: mzn_sdp_x = [{x}];"
        arrays += f"array [1..1] of var int: mzn_sdp_watched = [{self.name}];"
        items = (f"constraint {text};" for text in self.rng.permutation(self.constraints))
        text = "\n".join([*self.lines, arrays, *items, f"solve maximize {self.name};"])
        return read_linear(parse(text), objective=True)


def best_at(system, x):
    """The highest objective of the rows for these values of the vertices, and its solution."""
    propagator, best, found = Propagator.create(system), NOTHING, None
    domain = propagator.root()
    if domain is not None and restrict(propagator, domain, (2 * x).astype(np.int8)):
        core = Core.of(system, system.rows.inequalities, domain)
        search = LinearSearch(core)
        search.load(core.root(-NOTHING))
        while search.open_nodes():
            if search.advance(best, 10**9) == IMPROVED:
                found = search.last_node()
                best = found.value
    return best, found and found.variables


def check(seed):
    chain = Chain(seed)
    program, unread, own = chain.read()
    system, origin = assemble(Instance.from_edges([0] * N, []), program, not unread)
    for x, holds, objective in zip(POINTS, chain.holds, chain.objective, strict=True):
        value, variables = best_at(system, x)
        if system.exact:
            assert value == (objective if holds else NOTHING), (seed, x)
            assert not holds or recover(program, origin, own, variables)[0] <= objective
        else:
            assert value >= objective or not holds, (seed, x)
    return system.exact, bool(chain.holds.all())


def test_each_set_has_the_same_verdict_and_the_same_objective():
    seen = Counter(map(check, range(250)))
    assert min(seen[True, True], seen[True, False]) > 20


def test_a_penalty_needs_one_row_and_a_helper_that_nothing_reads_needs_none():
    text = """var bool: p; var bool: q; var 0..1: a; var 0..1: b;
        var 0..5: t; var 0..5: both; var 0..9: idle; var -5..2: z;
        array [1..2] of var bool: mzn_sdp_x = [p,q];
        constraint bool2int(p,a); constraint bool2int(q,b); constraint int_lin_eq([5,-1],[a,t],0);
        constraint int_times(t,b,both); constraint int_max(both,t,idle);
        constraint int_lin_eq([1,1,-1,-1],[a,b,both,z],0):: defines_var(z); solve maximize z;"""
    program = read_linear(parse(text), objective=True).program
    assert [(dict(terms), limit) for terms, limit in program.rows if terms] == [
        ({0: 1, 1: 1, 2: -1}, 1)
    ]
    assert program.objective == ({0: 1, 1: 1, 2: -5}, 0)


def test_a_slack_without_bounds_gets_those_that_its_rows_can_force():
    text = """var bool: p; var 0..1: a; var int: over; var int: z;
        array [1..1] of var bool: mzn_sdp_x = [p]; constraint bool2int(p,a);
        constraint int_lin_le([7,-2],[a,over],2);
        constraint int_lin_eq([9,-1,-1],[a,over,z],0):: defines_var(z); solve maximize z;"""
    program = read_linear(parse(text), objective=True).program
    assert program.high[1] == math.inf
    system, _ = assemble(Instance.from_edges([0], []), program, exact=True)
    assert (system.exact, [best_at(system, np.array([x]))[0] for x in (0, 1)]) == (True, [1, 6])


def test_penalties_as_vertices_leave_each_set_its_objective():
    added = 0
    for seed in range(300):
        chain = Chain(seed, kinds=2)
        system, _ = assemble(Instance.from_edges([0] * N, []), chain.read().program, exact=True)
        restated = with_penalties_as_vertices(system, N)
        if restated and restated.instance.n > system.instance.n:
            expected = np.where(chain.holds, chain.objective, NOTHING).tolist()
            assert [best_at(restated, x)[0] for x in POINTS] == expected, seed
            added += 1
    assert added > 10
