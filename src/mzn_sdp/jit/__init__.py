"""Kernels: compiled by Numba once, and from then on run without it and without the GIL."""

from .kernels import Array, compiled, inlined, kernel

__all__ = ["Array", "compiled", "inlined", "kernel"]
