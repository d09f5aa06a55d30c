% A few sites reach as many households as they can. Each estate counts once.
include "stable_set.mzn";

array[int] of int: households;
array[int] of set of Vertex: reached_from;
int: most;

constraint sum(x) <= most;

solve maximize sum(e in index_set(households))(households[e] * exists(v in reached_from[e])(x[v]));
