"""nauty's graph6 and sparse6, decoded by networkx once their size has been checked."""

import re

import numpy as np

from ...text import counted
from ..shared.parsed import Parsed
from ..shared.source import Source

_LINE = re.compile(rb"(?:>>(?:graph6|sparse6)<<)?(:?)([?-~]++)")


def recognise(head: bytes) -> str | None:
    """The format that the first line has, if it can be nothing else."""
    line = head.lstrip().partition(b"\n")[0].strip()
    match = _LINE.fullmatch(line)
    if line.startswith(b">>sparse6<<") or (match and match[1]):
        return "sparse6"
    if line.startswith(b">>graph6<<"):
        return "graph6"
    if match and not re.search(rb"[^?-~\s]|\S[ \t]+\S", head):
        n, bits = _split(match[2])
        if len(bits) == _dense_size(n) or match[2].startswith(b"~"):
            return "graph6"
    return None


def _split(code: bytes) -> tuple[int, bytes]:
    """The number of vertices, and the rest."""
    start, end = (2, 8) if code.startswith(b"~~") else (1, 4) if code.startswith(b"~") else (0, 1)
    n = 0
    for digit in code[start:end].ljust(end - start, b"~"):
        n = 64 * n + digit - 63
    return n, code[end:]


def _dense_size(n: int) -> int:
    return -(-n * (n - 1) // 12)


def read(source: Source) -> Parsed:
    import networkx

    text, _, rest = source.data.strip().partition(b"\n")
    match = _LINE.fullmatch(text.strip())
    if not match:
        raise source.error("this is neither graph6 nor sparse6: see --format")
    if rest:
        raise source.several_graphs(2)
    n, bits = _split(match[2])
    if match[2].startswith(b"~") and len(match[2]) < (8 if match[2].startswith(b"~~") else 4):
        raise source.error("the file ends early, within its number of vertices")
    source.check_size(n)
    if match[1]:
        # Each edge takes one bit and a vertex number.
        source.check_items(n + 6 * len(bits) // (1 + max(n - 1, 1).bit_length()))
        graph = networkx.from_sparse6_bytes(b":" + match[2])
    else:
        if len(bits) != _dense_size(n):
            raise source.error(
                f"the file {'ends early' if len(bits) < _dense_size(n) else 'is damaged'}: "
                f"{counted(n, 'vertex')} take {counted(_dense_size(n), 'byte')} in graph6 and it "
                f"has {len(bits):,}"
            )
        source.check_items(n + int(np.bitwise_count(np.frombuffer(bits, np.uint8) - 63).sum()))
        graph = networkx.from_graph6_bytes(match[2])
    return Parsed(range(n), np.array(list(graph.edges()), np.int32).reshape(-1, 2))
