predicate gecode_inverse_offsets(
    array[int] of var int: f, int: f_offset, array[int] of var int: g, int: g_offset
);

% Both sides are renumbered from 0.
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
    if length(f) != length(invf) then false
    elseif length(f) = 0 then true
    else
        forall(i in f)(i in index_set(invf)) /\ forall(i in invf)(i in index_set(f)) /\
        gecode_inverse_offsets(
            [i - min(index_set(invf)) | i in f], 0, [i - min(index_set(f)) | i in invf], 0
        )
    endif;
