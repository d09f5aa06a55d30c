% Built-in constraints that Chuffed lacks or gets wrong, in terms of others that are tested.

include "nosets.mzn";
include "mzn_sdp_common.mzn";

% Chuffed adds 0 to a set with holes.
predicate set_in_reif(var int: x, set of int: s, var bool: r) = r <-> mzn_sdp_member(x, s);

predicate bool_lin_eq(array[int] of int: as, array[int] of var bool: xs, var int: y) =
    sum(i in index_set(as))(as[i] * xs[i]) = y;
predicate bool_lin_le(array[int] of int: as, array[int] of var bool: xs, int: y) =
    sum(i in index_set(as))(as[i] * xs[i]) <= y;

predicate array_bool_xor(array[int] of var bool: xs) =
    let { var 0..length(xs) div 2: pairs } in sum(xs) = 2 * pairs + 1;

% Chuffed divides only numbers of a known sign. Here the remainder takes the sign of x.
predicate mzn_sdp_divide(var int: x, var int: y, var int: quotient, var int: rest) =
    let { int: most = if has_bounds(x) then max(-lb(x), ub(x)) else 500000000 endif } in
    quotient in -most..most /\ abs(rest) < abs(y) /\
    abs(x) = abs(quotient) * abs(y) + abs(rest) /\
    (x > 0 -> rest >= 0) /\ (x < 0 -> rest <= 0) /\
    if (x >= 0) = (y >= 0) then quotient >= 0 else quotient <= 0 endif;

predicate int_div(var int: x, var int: y, var int: z) =
    let { var lb(-abs(y))..ub(abs(y)): rest } in mzn_sdp_divide(x, y, z, rest);
predicate int_mod(var int: x, var int: y, var int: z) =
    let { var lb(-abs(x))..ub(abs(x)): quotient } in mzn_sdp_divide(x, y, quotient, z);
