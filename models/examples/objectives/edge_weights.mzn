% Each listed pair earns its bonus if both are chosen. With --clique and the graph's own edges as the
% pairs, this is the maximum edge-weighted clique problem.
include "stable_set.mzn";

array[int, 1..2] of Vertex: pair;
array[int] of int: bonus;

solve maximize sum(p in index_set(bonus))(bonus[p] * x[pair[p, 1]] * x[pair[p, 2]]);
