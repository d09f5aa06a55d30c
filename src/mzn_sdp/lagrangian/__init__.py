"""A few rows on a graph that the plain search can solve: price them, then close the gap."""
