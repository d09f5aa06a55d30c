% The model with no restriction, to be flattened and read but not solved.

% No solver has this constraint. Its arguments show what flattening made of these variables.
predicate mzn_sdp_watch(array[int] of var bool: x, array[int] of var int: own);
constraint mzn_sdp_watch(mzn_sdp_x, mzn_sdp_own);

solve :: mzn_sdp_search maximize mzn_sdp_objective;
