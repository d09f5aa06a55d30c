"""A row is `WIDTH` single-precision numbers, which a kernel holds in SIMD registers.

Numba's own loops keep such short vectors in memory. LLVM lowers rows to whatever the CPU has.
"""

WIDTH = 32

#: The bitsets that `nearly_missed` looks at in one go.
BLOCK = 16
