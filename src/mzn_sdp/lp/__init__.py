"""The linear relaxation over cliques, and the exact bound that its duals give."""
