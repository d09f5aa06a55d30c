predicate gecode_circuit(int: offset, array[int] of var int: xs);

% The nodes are renumbered from 0. To MiniZinc, no node is its own successor.
predicate fzn_circuit(array[int] of var int: xs) =
    if length(xs) > 0 then
        forall(i in index_set(xs))(xs[i] in index_set(xs) /\ xs[i] != i) /\
        gecode_circuit(0, [x - min(index_set(xs)) | x in xs])
    endif;
