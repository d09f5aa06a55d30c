"""The largest inputs that are accepted. docs/formats.md lists them for users."""

MAX_VERTICES = 10_000_000
MAX_EDGES = 25_000_000
MAX_UNPACKED_BYTES = 512 * 2**20
#: A non-zero weight lies between 10**-MAX_EXPONENT and 10**MAX_EXPONENT in size.
MAX_EXPONENT = 290
