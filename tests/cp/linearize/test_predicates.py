"""Each FlatZinc predicate that is read, on random arguments, against its meaning in Python."""

import itertools
import math

import numpy as np
import pytest

from mzn_sdp.cp.linearize.reader import read_linear
from mzn_sdp.cp.model.flatzinc import parse
from mzn_sdp.graph.instance import Instance
from mzn_sdp.rows.assemble import assemble
from mzn_sdp.rows.completion import completed

N = 6
#: The integers, each a function of x. `h` has holes, `g` is a multiple, and `p` is not negative.
INTEGERS = {
    "a": ("-2..1", -2, {1: 1, 2: 2}),
    "b": ("-1..2", 2, {3: -1, 4: -2}),
    "g": ("0..3", 0, {5: 3}),
    "h": ("{-1,0,2,3}", -1, {2: 1, 6: 3}),
    "p": ("0..7", 0, {1: 1, 4: 2, 6: 4}),
}


def dot(factors, values):
    return sum(a * v for a, v in zip(factors, values, strict=True))


def apart(starts, lengths, heights=(1, 1, 1), limit=1):
    tasks = list(zip(starts, lengths, heights, strict=True))
    return all(sum(h for s, d, h in tasks if s <= t < s + d) <= limit for t in range(-3, 12))


def element(i, values, chosen):
    return 1 <= i <= len(values) and values[i - 1] == chosen


#: The kinds of the arguments, and the meaning. Lower case is one value, and upper case three.
#: i: integer, b: Boolean, c: constant, d: positive constant, s: set, p: not negative, z: 0 or 3.
RELATIONS = {
    "int_lin_le": ("CIc", lambda f, v, c: dot(f, v) <= c),
    "int_lin_eq": ("CIc", lambda f, v, c: dot(f, v) == c),
    "int_lin_ne": ("CIc", lambda f, v, c: dot(f, v) != c),
    "int_le": ("ii", lambda a, b: a <= b),
    "int_lt": ("ii", lambda a, b: a < b),
    "int_eq": ("ii", lambda a, b: a == b),
    "int_ne": ("ii", lambda a, b: a != b),
    "bool_le": ("bb", lambda a, b: a <= b),
    "bool_lt": ("bb", lambda a, b: a < b),
    "bool_eq": ("bb", lambda a, b: a == b),
    "bool_clause": ("BB", lambda true, false: any(true) or not all(false)),
    "set_in": ("is", lambda a, s: a in s),
}
PREDICATES = {
    **RELATIONS,
    **{
        f"{name}_reif": (kinds + "b", lambda *v, f=f: f(*v[:-1]) == v[-1])
        for name, (kinds, f) in RELATIONS.items()
    },
    **{
        f"{name}_imp": (kinds + "b", lambda *v, f=f: f(*v[:-1]) >= v[-1])
        for name, (kinds, f) in RELATIONS.items()
    },
    "bool2int": ("bi", lambda a, b: a == b),
    "bool_not": ("bb", lambda a, b: a != b),
    "bool_xor": ("bbb", lambda a, b, r: (a != b) == r),
    "bool_and": ("bbb", lambda a, b, r: (a and b) == r),
    "bool_or": ("bbb", lambda a, b, r: (a or b) == r),
    "array_bool_and": ("Bb", lambda v, r: all(v) == r),
    "array_bool_or": ("Bb", lambda v, r: any(v) == r),
    "array_bool_or_imp": ("Bb", lambda v, r: any(v) >= r),
    "array_bool_xor": ("B", lambda v: sum(v) % 2 == 1),
    "bool_lin_le": ("CBc", lambda f, v, c: dot(f, v) <= c),
    "bool_lin_eq": ("CBi", lambda f, v, c: dot(f, v) == c),
    "int_plus": ("iii", lambda a, b, c: a + b == c),
    "int_times": ("iii", lambda a, b, c: a * b == c),
    "int_div": ("pdi", lambda a, b, c: a // b == c),
    "int_mod": ("pdi", lambda a, b, c: a % b == c),
    "int_abs": ("ii", lambda a, b: abs(a) == b),
    "int_max": ("iii", lambda a, b, c: max(a, b) == c),
    "int_min": ("iii", lambda a, b, c: min(a, b) == c),
    "array_int_maximum": ("iI", lambda m, v: max(v) == m),
    "array_int_minimum": ("iI", lambda m, v: min(v) == m),
    "array_int_element": ("iCi", element),
    "array_var_int_element": ("iIi", element),
    "array_var_bool_element": ("iBb", element),
    "gecode_all_different_int": ("I", lambda v: len(set(v)) == 3),
    "gecode_global_cardinality": (
        "ICI",
        lambda v, cover, counts: [v.count(c) for c in cover] == counts,
    ),
    "gecode_schedule_unary": ("ID", apart),
    "gecode_cumulatives": ("IDZd", apart),
}


def argument(kind, rng):
    """As FlatZinc writes it."""
    if kind.isupper():
        return f"[{','.join(argument(kind.lower(), rng) for _ in range(3))}]"
    choices = {
        "i": [*INTEGERS, *INTEGERS, "0", "1", "2"],
        "b": [*(f"x{v}" for v in range(1, N + 1)), "true", "false"],
        "c": ["-2", "-1", "0", "1", "2", "3"],
        "d": ["1", "2", "3"],
        "s": ["{}", "{-1,2}", "0..2", "{-2,0,1,3}"],
        "p": ["p", "g"],
        "z": ["g", "3", "0"],
    }
    return str(rng.choice(choices[kind]))


def flat_text(*constraints):
    vertices = range(1, N + 1)
    lines = [f"var bool: x{v}; var 0..1: y{v};" for v in vertices]
    lines += [f"var {domain}: {name};" for name, (domain, _, _) in INTEGERS.items()]
    lines += [f"array [1..{N}] of var bool: mzn_sdp_x = [{','.join(f'x{v}' for v in vertices)}];"]
    lines += [f"constraint bool2int(x{v},y{v});" for v in vertices]
    for name, (_, constant, terms) in INTEGERS.items():
        variables = ",".join([*(f"y{v}" for v in terms), name])
        lines += [f"constraint int_lin_eq({[*terms.values(), -1]},[{variables}],{-constant});"]
    return "\n".join([*lines, *constraints, "solve satisfy;"])


def names_at(x):
    names = {f"x{v}": x[v - 1] for v in range(1, N + 1)} | {"true": 1, "false": 0}
    for name, (_, constant, terms) in INTEGERS.items():
        names[name] = constant + sum(a * x[v - 1] for v, a in terms.items())
    return names


def allowed(text):
    """The values of x that the rows allow, and what was not read."""
    program, unread, _ = read_linear(parse(text))
    system, _ = assemble(Instance.from_edges([1] * N, []), program, not unread)
    points = itertools.product((0, 1), repeat=N)
    return {x for x in points if completed(system, np.flatnonzero(x), N) is not None}, unread


@pytest.mark.parametrize("name", PREDICATES)
def test_the_rows_allow_exactly_what_the_predicate_does(name):
    (kinds, meaning), sizes = PREDICATES[name], set()
    for seed in range(10):
        rng = np.random.default_rng([seed, *name.encode()])
        written = ",".join(argument(kind, rng) for kind in kinds)
        in_python = compile(f"[{written.replace('0..2', 'range(3)')}]", name, "eval")
        points = itertools.product((0, 1), repeat=N)
        expected = {x for x in points if meaning(*eval(in_python, names_at(x)))}
        assert allowed(flat_text(f"constraint {name}({written});")) == (expected, {}), written
        sizes.add(len(expected))
    assert sizes - {0, 2**N}


def test_a_set_variable_is_read_by_its_members():
    members = [f"constraint set_in_reif({v},s,x{v});" for v in range(1, N + 1)]
    text = "var set of 1..6: s;" + flat_text(*members, "constraint set_card(s,p);")
    points = itertools.product((0, 1), repeat=N)
    assert allowed(text) == ({x for x in points if sum(x) == names_at(x)["p"]}, {})


def test_a_union_is_read_by_its_members():
    sets = "var set of 1..3: s; var set of 2..4: t; var set of 1..3: u; var set of 1..4: w;"
    members = [f"constraint set_in_reif({v},s,x{v});" for v in (1, 2, 3)]
    members += [f"constraint set_in_reif({v},t,x{v + 2});" for v in (2, 3, 4)]
    unions = (
        "constraint set_union(s,t,u); constraint set_union(u,{1,4},w); constraint set_card(w,3);"
    )
    points = itertools.product((0, 1), repeat=N)
    expected = {x for x in points if not x[5] and (x[1] or x[3]) != (x[2] or x[4])}
    assert allowed(sets + flat_text(*members, unions)) == (expected, {})


@pytest.mark.parametrize(
    "constraint",
    [
        "gecode_circuit(0,[a,b])",
        "int_div(a,2,b)",
        "int_mod(p,b,a)",
        "gecode_cumulatives([a,b,h],[2,2,2],[1,1,1],2)",
        "gecode_cumulatives([a,b],[g,2],[1,1],1)",
        "array_bool_xor_reif([x1,x2],x3)",
        "int_le_reif(wide,a,x1)",
        "int_le(a,b,h)",
    ],
)
def test_what_is_not_understood_is_counted_and_forbids_nothing(constraint):
    found, unread = allowed("var int: wide;" + flat_text(f"constraint {constraint};"))
    assert unread == {constraint.partition("(")[0]: 1}
    assert len(found) == 2**N


def test_a_helper_without_bounds_is_read_through_its_rows():
    rows = "constraint int_lin_le([30000,-1],[p,hours],0); constraint int_le(hours,100000);"
    points = itertools.product((0, 1), repeat=N)
    expected = {x for x in points if names_at(x)["p"] <= math.floor(100000 / 30000)}
    assert allowed("var int: hours;" + flat_text(rows)) == (expected, {})
