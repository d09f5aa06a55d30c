"""Reductions, rounding, the LDS waves and the proof."""
