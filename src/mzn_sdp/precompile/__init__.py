"""Compiling the kernels ahead of their use."""
