"""Just enough of MiniZinc's syntax to split a file into items and to edit them in place."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<skip>\s+|%[^\n]*|/\*.*?\*/)|[A-Za-z_]\w*|'[^'\n]*'|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"""
    r"""|::|<->|->|<-|\\/|/\\|<?\.\.<?|<>|~?[<>=!]=|~=|.""",
    re.DOTALL,
)
_STRING_PART = re.compile(r'(?:[^"\\\n]|\\[^(\n])*(?:"|(?P<hole>\\\())?')
_KEYWORDS = frozenset(
    "annotation constraint enum function include output predicate solve test type".split()  # noqa: SIM905
)


class Token(NamedTuple):
    text: str
    start: int
    #: How many brackets and string interpolations enclose it.
    depth: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Edit(NamedTuple):
    """Replace text[start:end]. An edit never adds or removes a line, so errors keep theirs."""

    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Item:
    """What lies between two semicolons, without comments and white space."""

    tokens: tuple[Token, ...]

    @property
    def kind(self) -> str:
        """The opening keyword, or "declaration", which takes in assignments."""
        first = self.tokens[0].text
        return first if first in _KEYWORDS else "declaration"

    @property
    def words(self) -> set[str]:
        return {token.text.strip("'") for token in self.tokens}

    @property
    def digest(self) -> str:
        text = " ".join(token.text for token in self.tokens)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def outer(self) -> list[Token]:
        return [token for token in self.tokens if token.depth == 0]

    def declared(self) -> Token | None:
        """The name of the parameter or variable that this item declares."""
        if self.kind != "declaration":
            return None
        texts = [token.text for token in self.outer] + ["", ""]
        if ":" not in texts:
            return None
        name = texts.index(":") + 1
        return None if texts[name + 1] == "(" or not texts[name] else self.outer[name]

    def declares_variable(self) -> bool:
        name = self.declared()
        return name is not None and any(
            token.text in ("var", "any") and token.start < name.start for token in self.tokens
        )


def items(text: str) -> list[Item]:
    """Split any text. Reporting its syntax errors is left to MiniZinc."""
    groups: list[list[Token]] = [[]]
    for token in _tokens(text):
        if token.text == ";" and token.depth == 0:
            groups.append([])
        else:
            groups[-1].append(token)
    return [Item(tuple(group)) for group in groups if group]


def _tokens(text: str) -> Iterator[Token]:
    open_brackets: list[str] = []
    position = 0
    while match := _TOKEN.match(text, position):
        start, position, word = position, match.end(), match.group()
        if match["skip"]:
            continue
        closed = open_brackets.pop() if word in ")]}" and open_brackets else None
        depth = len(open_brackets)
        if word == '"' or closed == '"':
            part = _STRING_PART.match(text, position)
            assert part
            position = part.end()
            if part["hole"]:
                open_brackets.append('"')
        elif word in "([{":
            open_brackets.append(word)
        yield Token(text[start:position], start, depth)


def apply(text: str, edits: list[Edit]) -> str:
    for edit in sorted(edits, reverse=True):
        text = text[: edit.start] + edit.text + text[edit.end :]
    return text
