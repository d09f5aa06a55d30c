% Definitions for every tested solver.

% The portable Gecode calls this constraint unsatisfiable.
predicate set_in(var int: x, set of int: s) = mzn_sdp_member(x, s);

function var bool: mzn_sdp_member(var int: x, set of int: s) =
    if card(s) = 0 then false
    elseif card(s) = max(s) - min(s) + 1 then x >= min(s) /\ x <= max(s)
    else
        let {
            array[int] of int: first = [e | e in s where not (e - 1 in s)];
            array[int] of int: last = [e | e in s where not (e + 1 in s)];
        } in exists(i in index_set(first))(
            if first[i] = last[i] then x = first[i] else x >= first[i] /\ x <= last[i] endif
        )
    endif;

% A decimal that is looked up in an array is a linear sum, which can then be made exact.
predicate array_float_element(var int: i, array[int] of float: a, var float: y) =
    i in index_set(a) /\ float_lin_eq(
        [a[k] | k in index_set(a)] ++ [-1.0], [int2float(i = k) | k in index_set(a)] ++ [y], 0.0
    );

predicate array_var_float_element(var int: i, array[int] of var float: a, var float: y) =
    if forall(e in a)(is_fixed(e)) then array_float_element(i, [fix(e) | e in a], y)
    else i in index_set(a) /\ forall(k in index_set(a))(i = k -> y = a[k]) endif;

% Neither solver has a power with any exponent. A base of 0 keeps the unused products small.
predicate int_pow(var int: x, var int: y, var int: z) =
    forall(e in dom(y))(y = e -> z = mzn_sdp_power(x * (y = e), e));

function var int: mzn_sdp_power(var int: x, int: e) =
    if e < 0 then 1 div mzn_sdp_power(x, -e)
    elseif e = 0 then 1
    else x * mzn_sdp_power(x, e - 1) endif;
