"""Branch and bound with a weighted clique cover on bitsets, in exact integers."""
