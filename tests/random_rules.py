"""A seeded generator of nested Boolean, counting and linear rules."""

import operator
import random
from fractions import Fraction

from feasible_sets import Rule

SIZE = 6

_RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}
_CONNECTIVES = {
    "/\\": operator.and_,
    "\\/": operator.or_,
    "->": operator.le,
    "<-": operator.ge,
    "<->": operator.eq,
    "xor": operator.ne,
}


def random_rule(seed, decimals=False):
    """A rule that some sets meet and some do not."""
    writer = _Writer(random.Random(seed), decimals)
    while True:
        rule = Rule(*writer.formula(writer.random.randint(1, 3)), SIZE)
        if 0 < len(rule.sets()) < 1 << SIZE:
            return rule


class _Writer:
    """Each method gives an expression's text, and a function from a set to its value."""

    def __init__(self, source, decimals):
        self.random, self.decimals = source, decimals

    def formula(self, depth):
        kinds = [self.connective, self.negation, self.quantifier, self.choice, self.membership]
        kinds += [self.connective, self.comparison, self.comparison, self.comparison]
        if depth <= 0:
            kinds = [self.literal, self.literal, self.comparison] if depth == 0 else [self.literal]
        return self.random.choice(kinds)(depth - 1)

    def literal(self, _):
        v = self.random.randrange(SIZE)
        return f"y[{v + 1}]", lambda y: y[v]

    def negation(self, depth):
        text, value = self.formula(depth)
        return f"(not {text})", lambda y: not value(y)

    def connective(self, depth):
        return self._binary(_CONNECTIVES, self.formula(depth), self.formula(depth))

    def quantifier(self, depth):
        name, test = self.random.choice(
            [("forall", all), ("exists", any), ("xorall", lambda bits: sum(bits) % 2 == 1)]
        )
        text, values = self._several(depth)
        return f"{name}({text})", lambda y: test(values(y))

    def choice(self, depth):
        (a, test), (b, then), (c, otherwise) = (self.formula(depth) for _ in range(3))
        return f"(if {a} then {b} else {c} endif)", lambda y: (then if test(y) else otherwise)(y)

    def comparison(self, depth):
        tenths = self.decimals and self.random.random() < 0.8
        right = self.random.choice([self.constant, self.constant, self.weighted])
        left = self.weighted if tenths else self.random.choice([self.weighted, self.count])
        return self._binary(_RELATIONS, left(depth, tenths), right(depth - 1, tenths))

    def membership(self, depth):
        text, value = self.random.choice([self.weighted, self.count])(depth, False)
        members = set(self.random.sample(range(-2, 6), self.random.randint(1, 4)))
        return f"({text} in {members})", lambda y: value(y) in members

    def constant(self, _, tenths):
        number = self.random.randint(-1, 9 if tenths else 4)
        value = Fraction(number, 10) if tenths else number
        return f"({number / 10 if tenths else number})", lambda _: value

    def count(self, depth, _):
        text, values = self._several(depth)
        return f"{self.random.choice(['count', 'sum'])}({text})", lambda y: sum(values(y))

    def weighted(self, depth, tenths):
        # A common factor is where solvers simplify, and go wrong.
        common = self.random.choice([1, 1, 2, 3])
        terms = [
            (common * self.random.choice([-2, -1, 1, 1, 1, 2, 3, 7]), *self.formula(depth - 1))
            for _ in range(self.random.randint(1, 4))
        ]
        text = " + ".join(f"({k / 10 if tenths else k}) * {part}" for k, part, _ in terms)
        unit = Fraction(1, 10) if tenths else 1
        return f"({text})", lambda y: unit * sum(k * value(y) for k, _, value in terms)

    def _several(self, depth):
        parts = [self.formula(depth) for _ in range(self.random.randint(2, 4))]
        return f"[{', '.join(text for text, _ in parts)}]", lambda y: [v(y) for _, v in parts]

    def _binary(self, operators, left, right):
        symbol, apply = self.random.choice(list(operators.items()))
        return f"({left[0]} {symbol} {right[0]})", lambda y: apply(left[1](y), right[1](y))
