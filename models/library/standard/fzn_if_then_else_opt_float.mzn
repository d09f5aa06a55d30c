predicate fzn_if_then_else_opt_float(
    array[int] of var bool: c, array[int] of opt float: x, var opt float: y
) = mzn_sdp_optional_branch(c, x, y);
