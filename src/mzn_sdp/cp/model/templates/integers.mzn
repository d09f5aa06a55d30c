
% The entries of an array as integers, or a 0 if MiniZinc's type checker finds them to be floats.
function array[int] of var int: mzn_sdp_integers(array[int] of var int: mzn_sdp_entries) =
    [mzn_sdp_entry + 0 | mzn_sdp_entry in mzn_sdp_entries];
function array[int] of var int: mzn_sdp_integers(array[int] of var float: mzn_sdp_entries) = [0];
