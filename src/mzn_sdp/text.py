"""Numbers, labels and rows as plain text that is safe to print."""

import json
import textwrap
from collections.abc import Hashable

_WIDTH = 80
_INDENT = 13

Rows = list[tuple[str, str]]

_UNITS = ("second", 1), ("minute", 60), ("hour", 3600), ("day", 86_400), ("year", 31_557_600)


def table(rows: Rows) -> str:
    """Headings on the left, and wrapped text on the right."""
    lines = []
    for heading, text in rows:
        wrapped = textwrap.wrap(
            printable(text), _WIDTH - _INDENT, break_long_words=False, break_on_hyphens=False
        )
        lines.append(heading.ljust(_INDENT) + ("\n" + " " * _INDENT).join(wrapped))
    return "\n".join(lines)


def printable(text: str) -> str:
    """`text` with escapes for control characters and whatever else a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def label_text(label: Hashable) -> str:
    """A vertex label, in quotes where it could be taken for several."""
    text = shortened(str(label), 60)
    ambiguous = isinstance(label, str) and (not text or any(c in ' ,"' for c in text))
    return printable(json.dumps(text, ensure_ascii=False) if ambiguous else text)


def percentage(gap: float) -> str:
    """A gap that is open never shows as zero."""
    return "under 0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def counted(number: int, noun: str, plural: str = "") -> str:
    plural = plural or {"vertex": "vertices", "entry": "entries"}.get(noun, noun + "s")
    return f"{number:,} {noun if number == 1 else plural}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def forecast(done: float, seconds_left: float) -> str:
    """How far a proof is, in few digits, as it is an estimate."""
    share = f"about {100 * done:.2g}%" if done >= 1e-4 else "under 0.01%"
    unit, length = [pair for pair in _UNITS if pair[1] == 1 or seconds_left >= 2 * pair[1]][-1]
    count = max(1, round(float(f"{min(seconds_left / length, 1e9):.2g}")))
    left = "over a million years" if count > 10**6 else counted(count, unit)
    return f"{share} done, {left} left"
