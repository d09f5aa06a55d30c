% A stable set with quotas: each vertex is in one group, and each group gets a fair share.

include "stable_set.mzn";

int: groups;
array[1..n] of 1..groups: group;
array[1..groups] of int: at_least;
array[1..groups] of int: at_most;

array[1..groups] of var int: members = [sum(v in 1..n where group[v] = g)(x[v]) | g in 1..groups];

constraint forall(g in 1..groups)(at_least[g] <= members[g] /\ members[g] <= at_most[g]);
