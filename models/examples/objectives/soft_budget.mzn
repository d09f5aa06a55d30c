% Each district may overspend its budget, at a price for each unit.
include "stable_set.mzn";

enum District;
array[Vertex] of District: district;
array[Vertex] of int: cost;
int: budget;
int: price;

array[District] of var int: over = [
    max(0, sum(v in Vertex where district[v] = d)(cost[v] * x[v]) - budget) | d in District
];

solve maximize objective - price * sum(over);
