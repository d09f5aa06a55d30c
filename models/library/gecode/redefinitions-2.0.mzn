% Gecode has these three itself.
predicate bool_clause_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b);
predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);

predicate array_float_maximum(var float: m, array[int] of var float: xs) =
    m = mzn_sdp_extreme(array1d(xs), length(xs), true);
predicate array_float_minimum(var float: m, array[int] of var float: xs) =
    m = mzn_sdp_extreme(array1d(xs), length(xs), false);

% The largest, or the smallest, of the first k.
function var float: mzn_sdp_extreme(array[int] of var float: xs, int: k, bool: largest) =
    if k = 1 then xs[1]
    elseif largest then max(xs[k], mzn_sdp_extreme(xs, k - 1, largest))
    else min(xs[k], mzn_sdp_extreme(xs, k - 1, largest)) endif;
