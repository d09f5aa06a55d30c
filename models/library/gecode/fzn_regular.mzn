predicate gecode_regular(
    array[int] of var int: xs, int: Q, int: S, array[int] of int: d, int: q0, set of int: F
);

predicate fzn_regular(
    array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F
) =
    if length(xs) = 0 then q0 in F
    elseif card(F) = 0 then false
    else forall(x in xs)(x in 1..S) /\ gecode_regular(xs, Q, S, array1d(d), q0, F) endif;
