"""Seeded objectives as modellers write them, each with its meaning in Python."""

import itertools

import numpy as np


def _sum(rng, n):
    factors = (rng.integers(-3, 9, n) * (rng.random(n) < 0.7)).tolist()
    return f"sum(v in Vertex)({factors}[v] * x[v])", lambda s: sum(factors[v] for v in s)


def _pairs(rng, n):
    """Bonuses and penalties, as products or as conjunctions."""
    pairs = [p for p in itertools.combinations(range(n), 2) if rng.random() < 0.35]
    amounts = rng.integers(*rng.choice([(-9, 0), (1, 9), (-9, 9)]), len(pairs)).tolist()
    form = rng.choice(["({}) * x[{}] * x[{}]", "({}) * (x[{}] /\\ x[{}])"])
    terms = [form.format(a, u + 1, v + 1) for a, (u, v) in zip(amounts, pairs, strict=True)]
    return " + ".join(["0", *terms]), lambda s: sum(
        a for a, pair in zip(amounts, pairs, strict=True) if s.issuperset(pair)
    )


def _groups(rng, n):
    """Coverage, or set-up costs."""
    groups = [set(rng.permutation(n)[:3].tolist()) for _ in range(4)]
    amounts = rng.integers(1, 15, 4).tolist()
    terms = (
        f"{a} * exists(v in {group})(x[v + 1])" for a, group in zip(amounts, groups, strict=True)
    )
    return " + ".join(terms), lambda s: sum(
        a for a, group in zip(amounts, groups, strict=True) if s & group
    )


def _excess(rng, n):
    (text, value), limit = _sum(rng, n), int(rng.integers(3, 12))
    return f"max(0, {text} - {limit})", lambda s: max(0, value(s) - limit)


def _distance(rng, n):
    (text, value), target = _sum(rng, n), int(rng.integers(3, 12))
    return f"abs({text} - {target})", lambda s: abs(value(s) - target)


def _extreme(rng, n):
    parts, pick = [_sum(rng, n) for _ in range(3)], [min, max][rng.integers(2)]
    text = f"{pick.__name__}([{', '.join(text for text, _ in parts)}])"
    return text, lambda s: pick(value(s) for _, value in parts)


def _step(rng, n):
    (text, value), limit = _sum(rng, n), int(rng.integers(3, 12))
    return (
        f"if {text} >= {limit} then 7 else sum(x) endif",
        lambda s: 7 if value(s) >= limit else len(s),
    )


PARTS = (_pairs, _groups, _excess, _distance, _extreme, _step)


def random_objective(seed, n):
    """The model's items, whether it minimises, and a set's objective or None if it is ruled out."""
    rng = np.random.default_rng(seed)
    kinds = [_sum, PARTS[seed % len(PARTS)], *rng.choice(PARTS, rng.integers(2))]
    parts = [(int(rng.choice([-2, -1, 1, 3])), *kind(rng, n)) for kind in kinds]
    minimises, (row, used), limit = bool(rng.integers(2)), _sum(rng, n), int(rng.integers(4, 30))
    relation = rng.choice(["<=", "<=", "<=", "="])
    limit = limit // 4 if relation == "=" else limit
    objective = " + ".join(f"({factor}) * ({text})" for factor, text, _ in parts)
    items = f"constraint {row} {relation} {limit};\n"
    items += f"solve {'minimize' if minimises else 'maximize'} {objective};"

    def worth(chosen):
        holds = used(chosen) == limit if relation == "=" else used(chosen) <= limit
        return sum(factor * value(chosen) for factor, _, value in parts) if holds else None

    return items, minimises, worth
