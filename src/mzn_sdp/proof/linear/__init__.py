"""Branch and bound on the linear relaxation over cliques and rows."""
