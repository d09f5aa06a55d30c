predicate gecode_cumulatives(
    array[int] of var int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity
);

% The solver would let a task of length 0 use the resource, so such a task gets height 0 instead.
% The portable Gecode miscomputes the second lowest height, and can then conclude that no two tasks
% overlap. Two more tasks of height 0 settle what the lowest heights are.
predicate fzn_cumulative(
    array[int] of var int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity
) =
    let {
        array[int] of int: tasks =
            [i | i in index_set(start) where ub(duration[i]) > 0 /\ ub(resource[i]) > 0];
        array[int] of var int: height = [resource[i] * (duration[i] > 0) | i in tasks];
    } in
    capacity >= 0 /\ forall(h in height)(h <= capacity) /\
    if length(tasks) > 1 then
        gecode_cumulatives(
            [start[i] | i in [tasks[1], tasks[1]] ++ tasks],
            [1, 1] ++ [max(duration[i], 1) | i in tasks], [0, 0] ++ height, capacity
        )
    endif;
