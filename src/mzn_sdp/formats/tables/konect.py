"""What KONECT's two opening comments say about an edge list: its sides and its counts."""

import re

import numpy as np

from ..shared.numbering import check_header, ends_early
from ..shared.parsed import Parsed
from ..shared.source import Source

#: The kind of graph and of its weights; then the edges, and the vertices of each side.
SIGNATURE = re.compile(
    rb"\s*%[ \t]*(bip|sym|asym)(?:[ \t]+(\w*(?:weighted|signed)|\w*positive|dynamic)\b.*)?[ \t]*\n"
    rb"(?:%[ \t]*(\d{1,20})[ \t]+(\d{1,20})(?:[ \t]+(\d{1,20}))?[ \t]*\n)?",
    re.IGNORECASE,
)


def apply(source: Source, opening: re.Match[bytes], parsed: Parsed) -> Parsed:
    """`parsed` with its two sides apart, and with the isolated vertices."""
    if (opening[2] or b"").lower() == b"dynamic":
        raise source.error(
            "this KONECT file adds and removes edges over time: list those of one moment"
        )
    promised, left, right = (int(count or 0) for count in opening.groups()[2:])
    if len(parsed.pairs) < promised:
        raise ends_early(source, promised, len(parsed.pairs))
    # Labels that are integers ascend.
    extremes = [v for v in (*parsed.labels[:1], *parsed.labels[-1:]) if isinstance(v, int)]
    numbered = bool(extremes) and extremes[0] > 0 and extremes[1] < 2**62
    if opening[1].lower() != b"bip":
        if not numbered or extremes[1] > left or len(parsed.labels) == left:
            return parsed
        check_header(source, left, 0, 2)
        return Parsed(range(1, left + 1), np.asarray(parsed.labels)[parsed.pairs] - 1)
    sides = [np.unique(ends) for ends in parsed.pairs.T]
    numbers = np.asarray(parsed.labels)[parsed.pairs] if numbered else None
    if numbers is not None and right and (numbers <= (left, right)).all():
        check_header(source, left + right, 0, 2)
        names = [range(1, left + 1), range(1, right + 1)]
        pairs = numbers + np.array([-1, left - 1])
        labels = [f"{side}{v}" for side, own in zip("LR", names, strict=True) for v in own]
    elif len(np.intersect1d(sides[0], sides[1])):
        places = [
            np.searchsorted(own, ends) for own, ends in zip(sides, parsed.pairs.T, strict=True)
        ]
        pairs = np.column_stack([places[0], places[1] + len(sides[0])])
        labels = [
            f"{side}{parsed.labels[v]}" for side, own in zip("LR", sides, strict=True) for v in own
        ]
    else:
        return parsed  # The labels tell the sides apart already.
    source.note("each side of this bipartite graph has its own numbers: they are L1... and R1...")
    return Parsed(labels, pairs)
