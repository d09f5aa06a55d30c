"""A seeded generator of models with decimals, and their meaning in exact fractions.

Each model is built around one set. Its limits are that set's exact values, so every comparison has
a tie, which is where floating point goes wrong.
"""

import math
import operator
import random
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple
from unittest import mock

import numpy as np

from mzn_sdp.graph.instance import Instance

SIZE = 4
VERTICES = range(SIZE)
#: How many vertices a model may fix.
_FIXED = [0, 0, 0, 1, 2, 3, SIZE]

_RELATIONS = {
    "<=": operator.le,
    "≤": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    "≥": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}


class Term(NamedTuple):
    """An expression's text, and its value for a set, which is given as a list of Booleans."""

    text: str
    value: Callable


class DecimalModel(NamedTuple):
    """Items over the Booleans y@[1..SIZE]. The @ stands for a suffix that makes names unique."""

    text: str
    #: As numbers whose bit v stands for vertex v + 1.
    sets: set[int]
    #: The set that has the ties, and the outputs for it.
    chosen: int
    outputs: dict[str, object]


def decimal_model(seed):
    source = random.Random(seed)
    while True:
        model = _Writer(source).model()
        if model.chosen in model.sets and len(model.sets) < 1 << SIZE:
            return model


def faults(lister, models):
    """What is wrong with some models on a back end. They share its calls, and no variables."""
    lines = ['include "stable_set.mzn";']
    for k, model in enumerate(models):
        lines.append(
            f"array[int] of var bool: y_{k} :: no_output = [x[{k * SIZE} + v] | v in 1..{SIZE}];"
        )
        lines.append(model.text.replace("@", f"_{k}"))
    instance = Instance.from_edges(np.ones(SIZE * len(models)), [])
    chosen = np.flatnonzero([bit for model in models for bit in _bits(model.chosen)])
    expected = {
        name.replace("@", f"_{k}"): value
        for k, model in enumerate(models)
        for name, value in model.outputs.items()
    }
    try:
        found = lister.sets("\n".join(lines), instance, [model.chosen for model in models])
        with mock.patch("mzn_sdp.cp.backend._CONFIRM_SECONDS", 3600):
            verdict = lister.backend.confirm(chosen)
        assert all(re.search("a tie|shadows", text) for text in lister.notices), lister.notices
        assert found == [model.sets for model in models], f"the feasible sets are {found}"
        assert verdict.accepted, f"the second route says {verdict}"
        assert verdict.outputs.keys() == expected.keys(), f"the outputs are {verdict.outputs}"
        for name, value in expected.items():
            assert _agree(verdict.outputs[name], value), f"{name} is {verdict.outputs[name]}"
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
        if len(models) == 1:
            return [f"{fault}\n{models[0].text}"]
        half = len(models) // 2
        return faults(lister, models[:half]) + faults(lister, models[half:]) or [fault]
    return []


def _agree(printed, value):
    """MiniZinc prints 16 digits of a fraction, and a short decimal as it is."""
    if isinstance(value, Fraction) and 10**9 % value.denominator:
        return math.isclose(printed, value, rel_tol=4e-15)
    return printed == (float(value) if isinstance(value, Fraction) else value)


def _bits(members):
    return [bool(members >> v & 1) for v in VERTICES]


def _text(number):
    """A fraction as a decimal if it is a short one, and otherwise as a quotient."""
    if 10**6 % number.denominator:
        return f"({number.numerator} / {number.denominator})"
    return f"({float(number)!r})"


class _Writer:
    def __init__(self, source):
        self.random, self.items, self.outputs = source, [], {}
        self.chosen = source.randrange(1, 1 << SIZE)
        self.tie = _bits(self.chosen)
        #: Multiplied out with a quotient, a near miss leaves the solver's range and gets a notice.
        self.misses = 0.1

    def model(self):
        fixed = [self.fixed(v) for v in self.random.sample(VERTICES, self.random.choice(_FIXED))]
        rules = [self.rule() for _ in range(self.random.randint(1, 2))]
        place = self.random.choice([0, len(self.items)])
        self.items[place:place] = [f"constraint {rule.text};" for rule in fixed]
        self.items += [f"constraint {rule.text};" for rule in rules]
        rules += fixed
        sets = {s for s in range(1 << SIZE) if all(rule.value(_bits(s)) for rule in rules)}
        return DecimalModel("\n".join(self.items), sets, self.chosen, self.outputs)

    def declare(self, kind, text=None, output=...):
        name = f"v{len(self.items)}@"
        self.items.append(f"{kind}: {name}{'' if text is None else f' = {text}'};")
        if output is not ...:
            self.outputs[name] = output
        return name

    def decimal(self):
        return Fraction(self.random.randint(-9, 40), self.random.choice([10, 10, 100]))

    def data(self, kind="float", values=None):
        values = values or [self.decimal() for _ in VERTICES]
        texts = ("<>" if v is None else v if kind == "int" else float(v) for v in values)
        listed = f"[{', '.join(map(str, texts))}]"
        return self.declare(f"array[1..{SIZE}] of {kind}", listed), values

    def literal(self):
        v = self.random.choice(VERTICES)
        return Term(f"y@[{v + 1}]", lambda y: y[v])

    # Rules

    def fixed(self, v):
        """Flattening then knows the vertex, and computes with it as with any fixed number."""
        return Term(f"{'not ' * (not self.tie[v])}y@[{v + 1}]", lambda y: y[v] == self.tie[v])

    def rule(self):
        if self.random.random() < 0.1:
            return self.absent()
        kinds = [self.comparison] * 5 + [self.within, self.counted, self.average]
        (text, holds), (p, p_holds) = self.random.choice(kinds)(), self.literal()
        if self.random.random() < 0.15:
            text = self.declare("var bool", text, holds(self.tie))
        return self.random.choice(
            [
                *[Term(text, holds)] * 3,
                Term(f"not ({text})", lambda y: not holds(y)),
                Term(f"{p} -> ({text})", lambda y: not p_holds(y) or holds(y)),
                Term(f"{p} <-> ({text})", lambda y: p_holds(y) == holds(y)),
            ]
        )

    def compared(self, left, right):
        symbol, test = self.random.choice(list(_RELATIONS.items()))
        left, right = self.random.sample([left, right], 2)
        return Term(
            f"{left.text} {symbol} {right.text}", lambda y: test(left.value(y), right.value(y))
        )

    def limit(self, value, misses=0.0):
        """The value in other words, or a number that misses it by very little."""
        part = self.decimal()
        if self.random.random() < misses:
            value *= 1 + Fraction(self.random.choice([-1, 1]), 10**9)
            return Term(f"({value.numerator}.0 / {value.denominator}.0)", lambda _: value)
        texts = [_text(value), f"({_text(value / 3)} * 3)", f"({_text(value * 7)} / 7)"]
        if value.denominator <= 10**4:  # Cancelling terms leave a longer fraction in doubt.
            texts.append(f"({_text(value - part)} + {_text(part)})")
        return Term(self.random.choice(texts), lambda _: value)

    def comparison(self):
        left = self.divided(self.number(2))
        p, k = self.literal(), Fraction(left.value(self.tie))
        # A factor that is a longer fraction cannot be told from its float, and gets a notice.
        if self.random.random() < 0.8 or abs(k.numerator * k.denominator) > 10**9:
            return self.compared(left, self.limit(k, self.misses))
        return self.compared(left, Term(f"{_text(k)} * {p.text}", lambda y: k * p.value(y)))

    def within(self):
        text, value = self.number(1)
        ends = sorted(Fraction(value(y)) for y in (self.tie, _bits(self.random.randrange(16))))
        span = f"{_text(ends[0])}..{_text(ends[1])}"
        forms = [f"{text} in {span}", f"let {{ var {span}: f = {text} }} in true"]
        return Term(self.random.choice(forms), lambda y: ends[0] <= value(y) <= ends[1])

    def absent(self):
        """An order holds if one side is absent. So does its negation, in MiniZinc."""
        (p, occurs), (text, value) = self.literal(), self.number(0)
        # Without the factor, MiniZinc 2.6.4 crashes on an integer in an optional float.
        optional = f"(if {p} then 1.0 * {text} else <> endif)"
        # It also crashes on such a declaration once the condition is known to hold.
        if self.random.random() < 0.5 and not occurs(self.tie):
            optional = self.declare("var opt float", optional, None)
        symbol, limit = self.random.choice(["<=", "<", ">=", ">"]), Fraction(value(self.tie))
        return Term(
            f"{optional} {symbol} {_text(limit)}",
            lambda y: not occurs(y) or _RELATIONS[symbol](value(y), limit),
        )

    def counted(self):
        """A `where` on parameters must stay fixed, or the length changes."""
        (name, values), limit = self.data(), self.decimal()
        bound = self.declare("any", _text(limit), limit)
        count = sum(value < limit for value in values)
        length = f"length([v | v in 1..{SIZE} where {name}[v] < {bound} /\\ v < length(y@) / 0.5])"
        return self.compared(Term("sum(y@)", sum), Term(length, lambda _: count))

    def average(self):
        """A division by 0 is undefined, which makes the comparison false."""
        (text, value), (name, counts) = self.number(0), self.data("int", [1, 1, 2, 3])
        below = self.random.choice([Term("sum(y@)", sum), self.dot(f"{name}[v] * y@[v]", counts)])
        mean = Term(f"{text} / {below.text}", lambda y: Fraction(value(y)) / below.value(y))
        if self.random.random() < 0.4:
            guarded = f"(if exists(y@) then {mean.text} else 0.0 endif)"
            left = self.named(Term(guarded, lambda y: mean.value(y) if any(y) else Fraction(0)))
            return self.compared(left, self.limit(mean.value(self.tie)))
        text, holds = self.compared(mean, self.limit(mean.value(self.tie)))
        return Term(text, lambda y: any(y) and holds(y))

    # Numbers

    def divided(self, term):
        k = self.random.choice([self.random.randint(2, 10**5), 1000 * self.random.randint(1, 100)])
        texts = [f"{term.text} / {k}", f"(1 / {k}) * {term.text}", f"{term.text} / {k}.0"]
        quotient = Term(self.random.choice(texts), lambda y: Fraction(term.value(y)) / k)
        return self.random.choice([term, quotient])

    def number(self, depth):
        kinds = [self.total, self.terms, self.cancelling, self.optional, self.shadowed, self.whole]
        if self.random.random() < 0.1:
            return self.rate()
        if depth > 0 and self.random.random() < 0.5:
            kinds = [self.choice, self.extreme, self.difference, self.named]
            return self.random.choice(kinds)(self.number(depth - 1))
        return self.random.choice(kinds)()

    def dot(self, body, factors, where=""):
        text = f"sum(v in 1..{SIZE}{where})({body})"
        return Term(text, lambda y: sum(f for f, bit in zip(factors, y, strict=True) if bit))

    def total(self):
        (name, values), limit = self.data(), self.decimal()
        large = [value * (value >= limit) for value in values]
        return self.random.choice(
            [
                self.dot(f"{name}[v] * y@[v]", values),
                self.dot(f"{name}[v]", values, " where y@[v]"),
                self.dot(f"if y@[v] then {name}[v] else 0.0 endif", values),
                self.dot(f"y@[v] * {name}[v]", large, f" where {name}[v] >= {_text(limit)}"),
            ]
        )

    def terms(self):
        parts = [(self.decimal(), self.literal()) for _ in range(self.random.randint(1, 4))]
        text = " + ".join(f"{_text(factor)} * {p.text}" for factor, p in parts)
        return Term(f"({text})", lambda y: sum(factor * p.value(y) for factor, p in parts))

    def cancelling(self):
        rate = self.decimal() + self.random.choice([0, 0, 1000])
        size, sizes = self.data("int", [self.random.randint(1, 9) for _ in VERTICES])
        rest = [self.random.choice([Fraction(0), self.decimal()]) for _ in VERTICES]
        cost, _ = self.data("float", [rate * s + r for s, r in zip(sizes, rest, strict=True)])
        bodies = [
            f"({cost}[v] - {_text(rate)} * {size}[v]) * y@[v]",
            f"{cost}[v] * y@[v] - {_text(rate)} * {size}[v] * y@[v]",
        ]
        return self.dot(self.random.choice(bodies), rest)

    def optional(self):
        values = [
            self.random.choice([None, self.decimal()]) if v else self.decimal() for v in VERTICES
        ]
        (name, _), spare = self.data("opt float", values), self.decimal()
        factors = [spare if value is None else value for value in values]
        return self.dot(f"({name}[v] default {_text(spare)}) * y@[v]", factors)

    def shadowed(self):
        """One name is an integer outside and a float inside, and another the reverse."""
        factor, (name, values) = self.decimal(), self.data()
        whole, decimal = self.declare("int", 2), self.declare("float", 0.5)
        inner = f"sum({decimal} in 1..{SIZE})(({name}[{decimal}] + {whole}) * y@[{decimal}])"
        text = f"(let {{ float: {whole} = {_text(factor)} }} in {inner})"
        return Term(text, self.dot("", [value + factor for value in values]).value)

    def whole(self):
        name, costs = self.data("int", [self.random.randint(1, 900) for _ in VERTICES])
        text, value = self.dot(f"{name}[v] * y@[v]", costs)
        spent = self.declare("var 0..3600", None, value(self.tie))
        self.items.append(f"constraint {spent} = {text};")
        return self.random.choice([Term(spent, value), Term(text, value)])

    def rate(self):
        """A quotient of two floats whose bounds flattening knows."""
        self.misses = 0.0
        top = self.choice(self.constant(), self.constant())
        speeds = [Fraction(self.random.randint(1, 9), 10) for _ in range(2)]
        bottom = self.choice(*map(self.constant, speeds))
        return Term(f"({top.text} / {bottom.text})", lambda y: top.value(y) / bottom.value(y))

    def choice(self, first, second=None):
        p, holds = self.literal()
        second = second or self.random.choice([self.number(0), self.constant()])
        texts = [
            f"(if {p} then {first.text} else {second.text} endif)",
            f"[{second.text}, {first.text}][{p} + 1]",
        ]
        return Term(self.random.choice(texts), lambda y: (first if holds(y) else second).value(y))

    def constant(self, value=None):
        value = value or self.decimal()
        return Term(_text(value), lambda _: value)

    def extreme(self, first):
        second = self.random.choice([self.number(0), self.constant()])
        name, apply = self.random.choice([("max", max), ("min", min)])
        both = Term(
            f"{name}({first.text}, {second.text})", lambda y: apply(first.value(y), second.value(y))
        )
        size = Term(f"abs({first.text})", lambda y: abs(first.value(y)))
        return self.random.choice([both, both, size])

    def difference(self, first):
        second = self.number(0)
        return Term(f"({first.text} - {second.text})", lambda y: first.value(y) - second.value(y))

    def named(self, term):
        value = Fraction(term.value(self.tie))
        if self.random.random() < 0.5:
            return Term(self.declare("var float", term.text, value), term.value)
        name = self.declare("var float", None, value)
        self.items.append(f"constraint {term.text} = {name};")
        return Term(name, term.value)
