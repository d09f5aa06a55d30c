% Each district with an open site needs a depot.
include "stable_set.mzn";

enum District;
array[Vertex] of District: district;
array[District] of int: depot_cost;

array[District] of var bool: depot;
constraint forall(v in Vertex)(x[v] -> depot[district[v]]);

solve maximize objective - sum(d in District)(depot_cost[d] * depot[d]);
