"""Ways to find heavy sets: greedy choice, rounding and local search. No bound depends on them."""
