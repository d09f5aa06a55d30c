% A stable set with a timetable: each chosen vertex needs a slot of its own, out of those that
% suit it.

include "stable_set.mzn";
include "alldifferent.mzn";

int: slots;
array[1..n] of set of 1..slots: suitable;

% A vertex that is left out waits at a place of its own, beyond the real slots.
array[1..n] of var 1..slots + n: place :: no_output;

constraint forall(v in 1..n)(
    place[v] in suitable[v] union {slots + v} /\ (x[v] <-> place[v] <= slots)
);
constraint alldifferent(place) :: domain;

% For the result: the slot of each vertex, or 0.
array[1..n] of int: slot :: output_only :: output = [fix(x[v] * place[v]) | v in 1..n];
