"""The values that a graph's vertices carry besides their weights."""
