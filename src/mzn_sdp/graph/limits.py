"""The largest inputs that are accepted. docs/formats.md lists them for users."""

MAX_VERTICES = 10_000_000
MAX_EDGES = 20_000_000
MAX_UNPACKED_BYTES = 256 * 2**20
#: Counted before parsing, so that a list of too many edges is refused without being read.
MAX_LINES = 20_000_000
MAX_LINE_BYTES = 8 * 2**20
#: For tables that are not plain integers, where each label is a string in a dictionary.
MAX_NAMED_VERTICES = 2_000_000
#: A table of entries takes memory for each pair of vertices.
MAX_MATRIX_VERTICES = 5_000
#: For the formats in `formats/structured` and MiniZinc data, with objects for each vertex and edge.
MAX_NETWORKX_BYTES = 32 * 2**20
MAX_NETWORKX_ITEMS = 500_000
MAX_NESTING = 50
#: A non-zero weight lies between 10**-MAX_EXPONENT and 10**MAX_EXPONENT in size.
MAX_EXPONENT = 290


def excess(vertices: int, edges: int) -> str | None:
    """Why a graph of this size is refused, if it is."""
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            return f"the graph has {count:,} {what}, and the limit is {limit:,}"
    return None
