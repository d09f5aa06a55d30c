% Asks whether the model accepts one given set or, with none given, any set.

% Each is empty if it is not known.
array[int] of bool: mzn_sdp_given_x;
array[int] of int: mzn_sdp_given_own;
array[int] of int: mzn_sdp_given_objective;

constraint forall(v in index_set(mzn_sdp_given_x))(mzn_sdp_x[v] = mzn_sdp_given_x[v]);
constraint forall(mzn_sdp_value in mzn_sdp_given_objective)(mzn_sdp_objective >= mzn_sdp_value);
constraint if length(mzn_sdp_given_own) = length(mzn_sdp_own) then
    forall(i in index_set(mzn_sdp_own))(mzn_sdp_own[i] = mzn_sdp_given_own[i])
endif;

solve satisfy;
