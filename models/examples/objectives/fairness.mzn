% The district that earns least earns as much as it can.
include "stable_set.mzn";

enum District;
array[Vertex] of District: district;

array[District] of var int: earned = [
    sum(v in Vertex where district[v] = d)(weight[v] * x[v]) | d in District
];

solve maximize min(earned);
