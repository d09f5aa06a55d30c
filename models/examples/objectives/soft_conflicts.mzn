% Some pairs of sites may both open, but then take customers from each other.
include "stable_set.mzn";

array[int, 1..2] of Vertex: rivals;
array[int] of int: loss;

var int: lost = sum(p in index_set(loss))(loss[p] * (x[rivals[p, 1]] /\ x[rivals[p, 2]]));

solve maximize objective - lost;
