predicate gecode_all_different_int(array[int] of var int: xs);

predicate fzn_all_different_int(array[int] of var int: xs) =
    if length(xs) > 1 then gecode_all_different_int(xs) endif;
