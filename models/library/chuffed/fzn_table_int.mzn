predicate chuffed_table_int(array[int] of var int: xs, array[int] of int: rows);

% Chuffed mistakes negative values and views, so each column is replaced by a new variable that
% counts from 0.
predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
    if length(xs) = 0 then true
    elseif length(tuples) = 0 then false
    else
        let {
            int: low = min(tuples);
            array[index_set(xs)] of var 0..max(tuples) - low: shifted;
        } in
        forall(i in index_set(xs))(shifted[i] = xs[i] - low) /\
        chuffed_table_int(shifted, [value - low | value in tuples])
    endif;
