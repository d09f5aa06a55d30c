"""The constraints that reach a tested solver or are redefined for it, with their edge cases.

Each case is over three integers a, b and c in -1..2 and a Boolean p.
"""

import random
from itertools import combinations

from feasible_sets import Rule

HEADER = 'include "globals.mzn";'

_NAMES = (
    "let { var -1..2: a = y[1] + 2 * y[2] - 1; var -1..2: b = y[3] + 2 * y[4] - 1; "
    "var -1..2: c = y[5] + 2 * y[6] - 1; var bool: p = y[7] } in "
)
_SETS = (
    "let { var set of 1..3: s; var set of 1..3: t; var bool: p = y[7] } in "
    "forall(v in 1..3)((v in s <-> y[v]) /\\ (v in t <-> y[v + 3])) /\\ "
)


def case(text, holds):
    def on_bits(y):
        return holds(*(y[v] + 2 * y[v + 1] - 1 for v in (0, 2, 4)), y[6])

    return Rule(f"{_NAMES}({text})", on_bits, 7)


def set_case(text, holds):
    """Over two subsets s and t of 1..3, which `holds` gets as sorted lists."""

    def on_bits(y):
        return holds(*([v + 1 for v in range(3) if y[v + first]] for first in (0, 3)), y[6])

    return Rule(f"{_SETS}({text})", on_bits, 7)


def distinct(*values):
    return len(set(values)) == len(values)


def fits(starts, lengths, heights, capacity):
    tasks = list(zip(starts, lengths, heights, strict=True))
    return all(sum(h for s, d, h in tasks if s <= t < s + d) <= capacity for t in range(-3, 9))


def apart(starts, lengths):
    pairs = combinations(zip(starts, lengths, strict=True), 2)
    return all(s + d <= t or t + e <= s for (s, d), (t, e) in pairs)


def is_circuit(first, successors):
    node, seen = first, []
    while first <= node < first + len(successors) and node not in seen:
        seen.append(node)
        node = successors[node - first]
    return node == first and len(seen) == len(successors)


def accepts(word, moves, final):
    state = 1
    for symbol in word:
        state = moves[state - 1][symbol - 1] if state and 1 <= symbol <= len(moves[0]) else 0
    return state in final


def quotient(a, b):
    return int(a / b)


_ROWS = [(-1, -1), (0, 2), (2, 1), (1, 1), (7, 0)]
_TABLE = "[| -1, -1 | 0, 2 | 2, 1 | 1, 1 | 7, 0 |]"
_MOVES, _AUTOMATON = [(1, 2), (3, 0), (1, 2)], "3, 2, [| 1, 2 | 3, 0 | 1, 2 |], 1"

GLOBALS = [
    case("all_different([a, b, c])", lambda a, b, c, p: distinct(a, b, c)),
    case(
        "all_different([a, 1, b + p, -c]) :: domain", lambda a, b, c, p: distinct(a, 1, b + p, -c)
    ),
    case("p <-> all_different([a, b, c])", lambda a, b, c, p: p == distinct(a, b, c)),
    case("all_different([a]) /\\ (p -> all_different([b, b]))", lambda a, b, c, p: not p),
    case(f"table([a, b], {_TABLE})", lambda a, b, c, p: (a, b) in _ROWS),
    case(f"table([a, a], {_TABLE})", lambda a, b, c, p: (a, a) in _ROWS),
    case(f"table([a + p, 1], {_TABLE})", lambda a, b, c, p: (a + p, 1) in _ROWS),
    case(f"table([c - 2 * p, -b], {_TABLE})", lambda a, b, c, p: (c - 2 * p, -b) in _ROWS),
    case(f"p \\/ table([a, b], {_TABLE})", lambda a, b, c, p: p or (a, b) in _ROWS),
    case("table([a], [| -1 | 2 |])", lambda a, b, c, p: a in (-1, 2)),
    case(
        f"regular([a, b, c], {_AUTOMATON}, {{1, 3}})",
        lambda a, b, c, p: accepts([a, b, c], _MOVES, {1, 3}),
    ),
    case(
        f"regular([a, 1, a, p + 1, b + 1], {_AUTOMATON}, 2..3)",
        lambda a, b, c, p: accepts([a, 1, a, p + 1, b + 1], _MOVES, {2, 3}),
    ),
    case(f"regular([c], {_AUTOMATON}, {{2}})", lambda a, b, c, p: c == 2),
    case("circuit(array1d(-1..1, [a, b, c]))", lambda a, b, c, p: is_circuit(-1, [a, b, c])),
    case("circuit([a + 1, b])", lambda a, b, c, p: is_circuit(1, [a + 1, b])),
    case(
        "circuit([a + 2, b + 2, c + 2, 1 + p])",
        lambda a, b, c, p: is_circuit(1, [a + 2, b + 2, c + 2, 1 + p]),
    ),
    case(
        "let { array[-1..1] of var -5..5: g } in inverse([a, b, c], g) /\\ g[0] != 2 + p",
        lambda a, b, c, p: {a, b, c} == {-1, 0, 1} and [a, b, c][1 + p] != 0,
    ),
    case(
        "let { array[int] of var int: f = array1d(0..2, [a, b, c]) } in inverse(f, f)",
        lambda a, b, c, p: all(v >= 0 and [a, b, c][v] == i for i, v in enumerate([a, b, c])),
    ),
    case("inverse(array1d(2..2, [a]), [b])", lambda a, b, c, p: (a, b) == (1, 2)),
    case(
        "global_cardinality([a, b, 2], [2, -1], [c, p])",
        lambda a, b, c, p: ([a, b, 2].count(2), [a, b].count(-1)) == (c, p),
    ),
    case(
        "global_cardinality([a, a, b], [0, 9, 1], [c, 0, b]) :: domain",
        lambda a, b, c, p: ([a, a, b].count(0), [a, a, b].count(1)) == (c, b),
    ),
    case(
        "global_cardinality([a, b], [1, 1], [c, p])",
        lambda a, b, c, p: [a, b].count(1) == c == p,
    ),
    case(
        "global_cardinality([a, b, c, p], [0, 1], [1, 1], [1, 2])",
        lambda a, b, c, p: [a, b, c, p].count(0) == 1 and [a, b, c, p].count(1) in (1, 2),
    ),
    case(
        "cumulative([a, b, c, 0], [1, 1, 1, 1], [1, 2, 4, 3], 4)",
        lambda a, b, c, p: fits([a, b, c, 0], [1, 1, 1, 1], [1, 2, 4, 3], 4),
    ),
    case(
        "cumulative([a, b, c, 1], [2, 1, 2, 1], [4, 3, 1, 2], 4 + p)",
        lambda a, b, c, p: fits([a, b, c, 1], [2, 1, 2, 1], [4, 3, 1, 2], 4 + p),
    ),
    case(
        "cumulative([a, b, 0], [2 * p, 0, 3], [2, 9, 2], c + 1)",
        lambda a, b, c, p: fits([a, b, 0], [2 * p, 0, 3], [2, 9, 2], c + 1),
    ),
    case(
        "cumulative([0, 1, a], [b + 1, 2, 2], [2, c + 1, 3 * p], 3)",
        lambda a, b, c, p: fits([0, 1, a], [b + 1, 2, 2], [2, c + 1, 3 * p], 3),
    ),
    case(
        "cumulative([a, a, b, c], [1, 2, 2, 1], [1, 1, 1, 1], 2)",
        lambda a, b, c, p: fits([a, a, b, c], [1, 2, 2, 1], [1, 1, 1, 1], 2),
    ),
    case(
        "cumulative([a, b, c], [2 * p, 1, 2], [5, 2, 2], 3)",
        lambda a, b, c, p: fits([a, b, c], [2 * p, 1, 2], [5, 2, 2], 3),
    ),
    case(
        "cumulative([a, b, c], [1, 1, 1], [0, 3, 3], 2 + p)",
        lambda a, b, c, p: fits([a, b, c], [1, 1, 1], [0, 3, 3], 2 + p),
    ),
    case(
        "cumulative([c, a, a], [1, 1, 1], [1, 4, 0], b + 2)",
        lambda a, b, c, p: fits([c, a], [1, 1], [1, 4], b + 2),
    ),
    case("cumulative([a], [b + 1], [c + 1], 2)", lambda a, b, c, p: fits([a], [b + 1], [c + 1], 2)),
    case("disjunctive([a, b, c], [1, 2, 1])", lambda a, b, c, p: apart([a, b, c], [1, 2, 1])),
    case("disjunctive([a, 0], [2, 1 + p])", lambda a, b, c, p: apart([a, 0], [2, 1 + p])),
    case(
        "disjunctive([a, b, c], [3 * p, 0, 2])",
        lambda a, b, c, p: fits([a, c], [3 * p, 2], [1, 1], 1),
    ),
    case(
        "disjunctive_strict([a, b, c], [2, 0, 1])", lambda a, b, c, p: apart([a, b, c], [2, 0, 1])
    ),
    case(
        "max([a, b, p, a]) = min([c, 2, b + 1])", lambda a, b, c, p: max(a, b, p) == min(c, b + 1)
    ),
]

BUILT_INS = [
    case("a * b = c", lambda a, b, c, p: a * b == c),
    case("p <-> a * a > b * c", lambda a, b, c, p: p == (a * a > b * c)),
    case("(3 * a - p) div b = c", lambda a, b, c, p: b and quotient(3 * a - p, b) == c),
    case(
        "(3 * a - p) mod (2 * b) = c",
        lambda a, b, c, p: b and 3 * a - p - 2 * b * quotient(3 * a - p, 2 * b) == c,
    ),
    case("p <-> (a - b) mod 2 = 1", lambda a, b, c, p: p == (a - b in (1, 3))),
    case("p <-> a div b = c", lambda a, b, c, p: p == bool(b and quotient(a, b) == c)),
    case("pow(a, b + 1) = c + 2 * p", lambda a, b, c, p: a ** (b + 1) == c + 2 * p),
    case(
        "bool_lin_le([2, -3], [p, a > 0], 0) /\\ bool_lin_eq([1, 2], [p, b > 0], c)",
        lambda a, b, c, p: 2 * p <= 3 * (a > 0) and p + 2 * (b > 0) == c,
    ),
    case("xorall([p, a > 0, b > 0, c > 0])", lambda a, b, c, p: p ^ (a > 0) ^ (b > 0) ^ (c > 0)),
    case("abs(a - b) = c", lambda a, b, c, p: abs(a - b) == c),
    case("p <-> [c, 1][a] = b", lambda a, b, c, p: p == (a > 0 and [c, 1][a - 1] == b)),
    case("not (a + b in {1, 3})", lambda a, b, c, p: a + b not in (1, 3)),
    case("p <-> a + b in {-2, 1, 2, 4}", lambda a, b, c, p: p == (a + b in (-2, 1, 2, 4))),
    case("set_in(a, {-1, 1, 2})", lambda a, b, c, p: a != 0),
    Rule(
        "y[1] + y[5] != 1 \\/ 3 * y[2] + 3 * y[6] != 3 * y[3]",
        lambda y: y[0] + y[4] != 1 or y[1] + y[5] != y[2],
        7,
    ),
    Rule(
        "(y[1] + y[2] >= 1) + (y[3] + y[4] >= 1) >= 2 -> y[6]",
        lambda y: not (any(y[:2]) and any(y[2:4])) or y[5],
        7,
    ),
    set_case("s < t", lambda s, t, p: s < t),
    set_case("p <-> s <= t", lambda s, t, p: p == (s <= t)),
    set_case("p \\/ s > t", lambda s, t, p: p or s > t),
    set_case(
        "card(s union t) = 2 * card(s intersect t)",
        lambda s, t, p: len({*s, *t}) == 2 * len({*s} & {*t}),
    ),
    set_case("p <-> s subset t /\\ s != t", lambda s, t, p: p == ({*s} < {*t})),
    set_case("card(s diff t) = 1 + p", lambda s, t, p: len({*s} - {*t}) == 1 + p),
    set_case(
        "roots([p + 1, 1, 2], s, t)",
        lambda s, t, p: s == [i for i, v in ((1, p + 1), (2, 1), (3, 2)) if v in t],
    ),
]

DECIMALS = [
    case("0.1 * a + 0.2 * b <= 0.3", lambda a, b, c, p: a + 2 * b <= 3),
    case("p <-> 0.1 * a + 0.2 * b = 0.3 * c", lambda a, b, c, p: p == (a + 2 * b == 3 * c)),
    case("0.1 * a + 0.2 * a != 0.3 * b", lambda a, b, c, p: a != b),
    case("a / 3 + b / 3 + c / 3 < 1.0", lambda a, b, c, p: a + b + c < 3),
    case("0.7 * a > 1000.1 - 1000.0 + 0.6 * b", lambda a, b, c, p: 7 * a > 1 + 6 * b),
    case("0.1 * a + 0.2 * b <= 0.2999999999", lambda a, b, c, p: a + 2 * b < 3),
    case(
        "let { var 0.0..0.3: f = 0.1 * a + 0.2 * b } in true",
        lambda a, b, c, p: 0 <= a + 2 * b <= 3,
    ),
    case(
        "let { var float: f } in f = 0.1 * a + 0.7 * b /\\ f >= 0.8",
        lambda a, b, c, p: a + 7 * b >= 8,
    ),
    case("[0.1, 0.7][a] + 0.2 * b <= 0.3", lambda a, b, c, p: a > 0 and [1, 7][a - 1] + 2 * b <= 3),
    case(
        "(if p then 0.1 else 0.4 endif) + 0.2 * a <= 0.3",
        lambda a, b, c, p: (1 if p else 4) + 2 * a <= 3,
    ),
    case("(0.1 * a) * (0.5 * b) >= 0.05 * c", lambda a, b, c, p: a * b >= c),
    case(
        "abs(0.1 * a) + max(0.2 * b, 0.1 * c) <= 0.3",
        lambda a, b, c, p: abs(a) + max(2 * b, c) <= 3,
    ),
    # MiniZinc would decide these from the bounds, in floating point.
    Rule("0.1 * y[1] + 0.7 * y[2] >= 0.8", lambda y: y[0] and y[1], 7),
    Rule("0.1 * y[1] + 0.7 * y[2] < 0.8", lambda y: not (y[0] and y[1]), 7),
    Rule("y[1] /\\ y[2] /\\ 0.1 * y[1] + 0.2 * y[2] <= 0.3", lambda y: y[0] and y[1], 7),
]

#: These stay in floats. No set is near a boundary, so tolerances do not matter.
LINEAR_FLOATS = [
    case(
        "sqrt(2.0) * a + sqrt(3.0) * b <= c + 0.01",
        lambda a, b, c, p: 2**0.5 * a + 3**0.5 * b <= c + 0.01,
    ),
]
OTHER_FLOATS = [
    case("sqrt(a + 1.0) <= 0.1 + b", lambda a, b, c, p: (a + 1) ** 0.5 <= 0.1 + b),
    case("a / (b + 2.0) >= 0.3", lambda a, b, c, p: a / (b + 2) >= 0.3),
    case(
        "a * (sqrt(b + 1.0) - 1.25) >= c - 0.07",
        lambda a, b, c, p: a * ((b + 1) ** 0.5 - 1.25) >= c - 0.07,
    ),
]


def random_global(seed):
    """A global constraint that some set meets, on random constants, variables and repeats."""
    source = random.Random(seed)
    while not (rule := _random_global(source, seed % 8)).sets():
        pass
    return rule


def _random_global(source, kind):
    k = source.randint(2, 4)

    def some(*choices, count=k):
        return f"[{', '.join(str(source.choice(choices)) for _ in range(count))}]"

    def rows(height, width, *values):
        table = [[source.choice(values) for _ in range(width)] for _ in range(height)]
        return table, f"[| {' | '.join(str(row)[1:-1] for row in table)} |]"

    xs = some("a", "b", "c", "a", "b", "c", "a + 1", "b + 2", "2 - c", "p + 1", 1, 2)
    if kind == 0:
        text, test = f"all_different({xs})", f"distinct(*{xs})"
    elif kind == 1:
        table, written = rows(source.randint(1, 9), k, -1, 0, 1, 1, 2, 2, 3)
        text, test = f"table({xs}, {written})", f"{xs} in {table}"
    elif kind == 2:
        (moves, written), final = rows(3, 3, 0, 1, 2, 3), set(source.sample([1, 2, 3], k // 2))
        text, test = (
            f"regular({xs}, 3, 3, {written}, 1, {final})",
            f"accepts({xs}, {moves}, {final})",
        )
    elif kind == 3:
        text, test = f"circuit({xs})", f"is_circuit(1, {xs})"
    elif kind == 4:
        ys = some("a", "b", "c", "a + 1", "c + 2", "p + 1", 1, 3)
        text = f"inverse({xs}, {ys})"
        test = f"all(1 <= v <= {k} and {ys}[v - 1] == i for i, v in enumerate({xs}, 1))"
    elif kind == 5:
        cover, counts = source.sample(range(-1, 4), 2), some("a", "c", "p + 0", 0, 1, 2, count=2)
        text = f"global_cardinality({xs}, {cover}, {counts})"
        test = f"[{xs}.count(v) for v in {cover}] == {counts}"
    elif kind == 6:
        lengths, heights = some(0, 1, 1, 2, 3, "2 * p"), some(0, 1, 2, 3, 4, 1, 2, "c + 1")
        tasks = f"{xs}, {lengths}, {heights}, {source.choice([2, 3, 4, 4, 5, 'b + 2'])}"
        text, test = f"cumulative({tasks})", f"fits({tasks})"
    else:
        lengths = some(0, 1, 1, 1, 2, 2, "p + 1")
        text, test = f"disjunctive_strict({xs}, {lengths})", f"apart({xs}, {lengths})"
    # The arguments above read the same in both languages.
    return case(text, eval(f"lambda a, b, c, p: {test}"))
