"""Seeded graphs with rows, and their solutions by brute force."""

import itertools
from dataclasses import replace

import numpy as np
from reference import gnp_instance, stable_sets

from mzn_sdp.rows.inequalities import Row
from mzn_sdp.rows.system import Rows, System

KINDS = ("budgets", "mixed signs", "equations", "clauses", "helpers")


def random_rows(rng, kind, n):
    """The rows, and the bounds of the variables that they have beside the n vertices."""
    helpers = []
    if kind == "helpers":
        helpers = [(int(low), int(low + rng.integers(1, 4))) for low in rng.integers(-2, 2, 3)]
    rows = []
    for _ in range(rng.integers(2, 9) if kind == "clauses" else rng.integers(1, 4)):
        size = rng.integers(2, 4) if kind == "clauses" else rng.integers(2, n + 1)
        variables = rng.permutation(n)[:size].tolist()
        variables += (n + rng.permutation(len(helpers))[:2]).tolist()
        choices = {"budgets": range(1, 10), "clauses": [-1, 1], "equations": [-1, 1, 1, 2, 3]}
        factors = rng.choice(choices.get(kind, [-7, -3, -2, -1, 1, 2, 4, 9]), len(variables))
        terms = dict(zip(variables, factors.tolist(), strict=True))
        limit = int(rng.integers(2, 20) if kind == "budgets" else rng.integers(-3, 5))
        rows.append(Row(terms, int((factors > 0).sum()) - 1 if kind == "clauses" else limit))
        if kind == "equations":
            rows[-1] = Row(terms, abs(limit))
            rows.append(Row({v: -a for v, a in terms.items()}, -abs(limit)))
    return rows, helpers


def meets(rows, helpers, n, chosen):
    x = [int(v in chosen) for v in range(n)]
    for values in itertools.product(*(range(low, high + 1) for low, high in helpers)):
        point = [*x, *values]
        if all(sum(a * point[v] for v, a in row.terms.items()) <= row.limit for row in rows):
            return True
    return False


def solutions(system, n=None):
    """The sets that meet a system's rows, cut down to the first n vertices."""
    rows, size = system.rows, system.instance.n
    bounds = list(zip(rows.low.tolist(), rows.high.tolist(), strict=True))
    unpacked = rows.unpacked()
    return {
        frozenset(v for v in chosen if v < (size if n is None else n))
        for chosen in stable_sets(system.instance)
        if all(low <= (v in chosen) <= high for v, (low, high) in enumerate(bounds[:size]))
        and meets(unpacked, bounds[size:], size, chosen)
    }


def points(system):
    """Each solution, as a line of the values of all variables."""
    rows, n = system.rows, system.instance.n
    sets = np.array([np.isin(np.arange(n), list(s)) for s in stable_sets(system.instance)], int)
    ranges = (range(low, high + 1) for low, high in zip(rows.low[n:], rows.high[n:], strict=True))
    helpers = np.array(list(itertools.product(*ranges)), int)
    every = np.hstack([np.repeat(sets, len(helpers), axis=0), np.tile(helpers, (len(sets), 1))])
    within = ((rows.low <= every) & (every <= rows.high)).all(axis=1)
    return every[within & meet(rows.inequalities, every)]


def meet(rows, every):
    """For each line of values, whether it meets these inequalities."""
    matrix = np.zeros((len(rows.limit), every.shape[1]), int)
    np.add.at(matrix, (rows.row, rows.variable), rows.factor)
    return (every @ matrix.T <= rows.limit).all(axis=1)


def weighted_system(seed, kind, most=12):
    """Its helpers have weights of either sign."""
    system, rng = random_system(seed, kind, most), np.random.default_rng(seed)
    helpers = len(system.rows.low) - system.instance.n
    return replace(system, helper_weight=rng.integers(-9, 10, helpers))


def random_system(seed, kind, most=13):
    """A third have weights of 0 or less too."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n = int(rng.integers(4, (9 if kind == "helpers" else most) + 1))
    instance = gnp_instance(n, rng.choice([0.1, 0.2, 0.4]), seed, rng.choice([1, 5, 60]))
    if seed % 3 == 0:
        instance = instance.reweighted(instance.weight - rng.integers(0, 20, n))
    rows, helpers = random_rows(rng, kind, n)
    low, high = zip(*[(0, 1)] * n, *helpers, strict=True)
    return System(instance, Rows.build(rows, low, high, n), exact=True)
