"""Keeping MiniZinc from deciding a comparison of decimals in floating point.

While flattening, it finds that 0.1 * a + 0.7 * b cannot reach 0.8, and drops the constraint before
anything can make it exact. So each comparison that seems to involve both floats and variables gets
two terms added that stand for 0, but that the flattener knows only as variables in -1.0..1.0. With
two, no comparison shrinks to a bound on one variable.

Types are only guessed here. A needless addition of 0 is harmless or makes a type error, after which
the item is read as written.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .source import Edit, Item, Token

ZEROS = ("mzn_sdp_zero_1", "mzn_sdp_zero_2")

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

    @classmethod
    def of(cls, items: Iterable[Item]) -> "Names":
        names = cls(set(), set(), set())
        for item in items:
            for name, kind in _declarations(item.tokens):
                if kind & {"var", "any"}:
                    names.variables.add(name)
                if names.has_float(item.words if "any" in kind else kind):
                    names.floats.add(name)
                if "opt" in kind:
                    names.optional.add(name)
        return names

    def has_float(self, words: Iterable[str]) -> bool:
        return any(word in self.floats or _FLOAT.fullmatch(word) for word in words)


def guards(item: Item, names: Names) -> Iterator[Edit]:
    """The additions of 0 to the comparisons of an item."""
    if item.kind in ("output", "include", "test") or "output_only" in item.words:
        return
    for operator, tokens in _comparisons(item):
        words = {token.text for token in tokens}
        # A sum would turn an absent value into 0.
        if words & names.variables and names.has_float(words) and not words & names.optional:
            yield Edit(operator.start, operator.start, f" + {' + '.join(ZEROS)} ")


def _declarations(tokens: tuple[Token, ...]) -> Iterator[tuple[str, set[str]]]:
    """Each name that follows a colon, with the words of its type."""
    for at, colon in enumerate(tokens[:-1]):
        if colon.text != ":":
            continue
        kind = set()
        for token in reversed(tokens[:at]):
            if token.depth < colon.depth or (token.depth == colon.depth and token.text in ",;"):
                break
            kind.add(token.text)
        yield tokens[at + 1].text, kind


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
        elif text in _COMPARISONS:
            stretch.operator = token
