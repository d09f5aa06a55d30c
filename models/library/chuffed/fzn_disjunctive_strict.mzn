predicate chuffed_disjunctive_strict(array[int] of var int: start, array[int] of int: duration);

predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
    if length(start) > 1 /\ forall(d in duration)(is_fixed(d) /\ lb(d) > 0) then
        chuffed_disjunctive_strict(start, [fix(d) | d in duration])
    else
        forall(d in duration)(d >= 0) /\ forall(a, b in index_set(start) where a < b)(
            start[b] - start[a] >= duration[a] \/ start[a] - start[b] >= duration[b]
        )
    endif;
