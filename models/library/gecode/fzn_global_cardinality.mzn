predicate gecode_global_cardinality(
    array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count
);

% Gecode takes each value once.
predicate fzn_global_cardinality(
    array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count
) =
    if length(xs) > 0 /\ length(cover) > 0 /\ card(array2set(cover)) = length(cover)
        /\ forall(x in xs)(has_bounds(x))
    then forall(c in count)(c in 0..length(xs)) /\ gecode_global_cardinality(xs, cover, count)
    else forall(i in index_set(cover))(count[i] = sum(x in xs)(x = cover[i])) endif;
