predicate gecode_table_int(array[int] of var int: xs, array[int] of int: rows);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
    if length(xs) = 0 then true
    elseif length(tuples) = 0 then false
    else gecode_table_int(xs, array1d(tuples)) endif;
