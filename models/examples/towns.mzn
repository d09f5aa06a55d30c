% Open shops in towns that no road joins, within a budget. The costs are a column of towns.csv.

include "stable_set.mzn";

array[Vertex] of int: cost;
int: budget;

var int: spent = sum(v in Vertex)(cost[v] * x[v]);

constraint spent <= budget;
