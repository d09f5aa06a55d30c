"""Graphs that are given as MiniZinc data."""
