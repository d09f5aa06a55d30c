"""Cliques of sparse graphs, without the complement. Here a set is a clique of the graph."""
