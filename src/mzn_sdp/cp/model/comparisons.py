"""Keeping MiniZinc from deciding a comparison of decimals in floating point.

While flattening, it finds that 0.1 * a + 0.7 * b cannot reach 0.8, and drops the constraint before
anything can make it exact. So each comparison that seems to involve both floats and variables gets
two terms added that stand for 0, but that the flattener knows only as variables in -1.0..1.0. With
two, no comparison shrinks to a bound on one variable. A domain of decimals is a comparison too, so
the value that defines such a variable gets the same terms.

Types are only guessed here. A needless addition of 0 is harmless or makes a type error, after which
the item is read as written.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .source import Edit, Item, Token

ZEROS = ("mzn_sdp_zero_1", "mzn_sdp_zero_2")
_ADDITION = f" + {' + '.join(ZEROS)} "
#: What goes around an array to make the addition to each entry.
_BEFORE_ARRAY = " let { any: mzn_sdp_all = "
_AFTER_ARRAY = f"}} in arrayXd(mzn_sdp_all, [mzn_sdp_v{_ADDITION}| mzn_sdp_v in mzn_sdp_all])"

_COMPARISONS = frozenset(["<", "<=", ">", ">=", "=", "==", "!="])
#: What ends a comparison, because it binds less tightly.
_ENDS = frozenset(r", ; | <-> -> <- \/ /\ xor where then else elseif constraint".split())  # noqa: SIM905
_OPENING, _CLOSING = ("(", "[", "{", "if"), (")", "]", "}", "endif")
_FLOAT = re.compile(r"\d+[.eE].*|/|float|int2float|bool2float|sqrt|exp|ln|log|log2|log10")


@dataclass
class Names:
    """The declared names whose type mentions each of these, in any scope."""

    variables: set[str]
    floats: set[str]
    optional: set[str]
    #: The variables with a domain of decimals, and the words of their types.
    bounded: dict[str, set[str]]

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Names":
        names = cls(set(), set(), set(), {})
        for item in items:
            for at, kind in _declarations(item.tokens):
                name = item.tokens[at].text
                if kind & {"var", "any"}:
                    names.variables.add(name)
                if names.has_float(item.words if "any" in kind else kind):
                    names.floats.add(name)
                if "opt" in kind:
                    names.optional.add(name)
                if names.is_bounded(kind):
                    names.bounded[name] = kind
        return names

    def has_float(self, words: Iterable[str]) -> bool:
        return any(word in self.floats or _FLOAT.fullmatch(word) for word in words)

    def is_bounded(self, kind: set[str]) -> bool:
        return "var" in kind and kind.isdisjoint({"float", "set", "opt"}) and self.has_float(kind)


def guards(item: Item, names: Names) -> Iterator[Edit]:
    """The additions of 0 to the comparisons of an item."""
    if item.kind in ("output", "include", "test") or "output_only" in item.words:
        return
    compared: set[Token] = set()
    for operator, tokens in _comparisons(item):
        words = varying = {token.text for token in tokens}
        if operator.text == "in":
            # In a generator, only the right has variables. And a count of comparisons is whole:
            # as a float, its membership in a set could no longer be made exact.
            varying = {token.text for token in tokens if token.start < operator.start}
            words = {token.text for token in tokens if token not in compared}
        compared.update(tokens)
        # A sum would turn an absent value into 0.
        if varying & names.variables and names.has_float(words) and not words & names.optional:
            yield Edit(operator.start, operator.start, _ADDITION)
    for start, end, kind in _bounded_definitions(item, names):
        if kind.isdisjoint({"array", "list"}):
            yield Edit(end, end, _ADDITION)
        else:
            yield from (Edit(start, start, _BEFORE_ARRAY), Edit(end, end, _AFTER_ARRAY))


def bounds_an_argument(item: Item, names: Names) -> bool:
    """Whether a function has a parameter like `var 0.8..1.0: f`, which nothing here can guard."""
    if item.kind not in ("function", "predicate", "declaration") or item.declared():
        return False
    body = next((token.start for token in item.outer if token.text == "="), 0)
    head = tuple(token for token in item.tokens if token.start < body)
    return any(head[at].depth and names.is_bounded(kind) for at, kind in _declarations(head))


def _bounded_definitions(item: Item, names: Names) -> Iterator[tuple[int, int, set[str]]]:
    """The start, the end and the type of each value that meets a domain of decimals."""
    tokens = item.tokens
    defined = [(at, kind) for at, kind in _declarations(tokens) if names.is_bounded(kind)]
    if tokens[0].text in names.bounded and item.outer[1:] and item.outer[1].text == "=":
        defined.append((0, names.bounded[tokens[0].text]))
    for at, kind in defined:
        depth, start, end = tokens[at].depth, None, 0
        for token in tokens[at:]:
            if token.depth < depth or (token.depth == depth and token.text in (",", ";")):
                break
            if start is None and token.depth == depth and token.text == "=":
                start = token.end
            end = token.end
        if start is not None:
            yield start, end, kind


def _declarations(tokens: tuple[Token, ...]) -> Iterator[tuple[int, set[str]]]:
    """The place of each name that follows a colon, with the words of its type."""
    for at, colon in enumerate(tokens[:-1]):
        if colon.text != ":":
            continue
        kind = set()
        for token in reversed(tokens[:at]):
            if token.depth < colon.depth or (token.depth == colon.depth and token.text in ",;"):
                break
            kind.add(token.text)
        yield at + 1, kind


@dataclass
class _Stretch:
    """Tokens that are joined by nothing weaker than a comparison."""

    start: int
    #: Whether the next `=` gives a name its value.
    defining: bool = False
    operator: Token | None = None


def _comparisons(item: Item) -> Iterator[tuple[Token, tuple[Token, ...]]]:
    """Each comparison's operator, and the tokens of both of its sides."""
    tokens = item.tokens
    stack = [_Stretch(0, defining=item.kind not in ("constraint", "solve"))]
    for at, token in enumerate([*tokens, Token(";", 0, 0)]):
        stretch, text = stack[-1], token.text
        if text in _OPENING:
            stack.append(_Stretch(at + 1))
        elif text in _ENDS or text in _CLOSING:
            if stretch.operator:
                yield stretch.operator, tokens[stretch.start : at]
            stack[-1] = _Stretch(at + 1)
            if text in _CLOSING and len(stack) > 1:
                stack.pop()
        elif text == ":":
            stretch.defining = True
        elif text == "=" and stretch.defining:
            stack[-1] = _Stretch(at + 1)
        elif text in _COMPARISONS or (text == "in" and tokens[at - 1].text != "}"):
            stretch.operator = token
