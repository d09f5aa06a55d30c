% A stable set within a budget: each vertex has a cost.

include "stable_set.mzn";

array[1..n] of int: cost;
int: budget;

var int: spent = sum(v in 1..n)(cost[v] * x[v]);

constraint spent <= budget;
