% A choice between decimals is a linear sum, which can then be made exact.
predicate fzn_if_then_else_float(array[int] of var bool: c, array[int] of float: x, var float: y) =
    float_lin_eq(
        [x[i] | i in index_set(c)] ++ [-1.0],
        [int2float(c[i] /\ not exists(j in index_set(c) where j < i)(c[j])) | i in index_set(c)]
            ++ [y],
        0.0
    );
