"""Comparing back ends: a grid of runs, its store, and the report."""
