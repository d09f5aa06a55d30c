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

% A choice between decimals, by an index or by an `if`, is a sum, which can then be made exact.
predicate array_float_element(var int: i, array[int] of float: a, var float: y) =
    mzn_sdp_element(i, a, y);
predicate array_var_float_element(var int: i, array[int] of var float: a, var float: y) =
    mzn_sdp_element(i, a, y);
predicate mzn_sdp_element(var int: i, array[int] of var float: a, var float: y) =
    i in index_set(a) /\ y = sum(k in index_set(a))(a[k] * (i = k));

predicate mzn_sdp_is_first(array[int] of var bool: c, int: i) =
    c[i] /\ not exists(j in index_set(c) where j < i)(c[j]);

function var float: mzn_sdp_branch(array[int] of var bool: c, array[int] of var float: x) =
    sum(i in index_set(c))(x[i] * mzn_sdp_is_first(c, i));

% An absent result gets a value too, so that no float is left free.
predicate mzn_sdp_optional_branch(
    array[int] of var bool: c, array[int] of var opt float: x, var opt float: y
) =
    let { float: spare = min(max(0.0, lb(deopt(y))), ub(deopt(y))) } in
    (occurs(y) <-> exists(i in index_set(c))(mzn_sdp_is_first(c, i) /\ occurs(x[i]))) /\
    deopt(y) = mzn_sdp_branch(c, [x[i] default spare | i in index_set(c)]);

% Neither solver has a power with any exponent. A base of 0 keeps the unused products small.
predicate int_pow(var int: x, var int: y, var int: z) =
    forall(e in dom(y))(y = e -> z = mzn_sdp_power(x * (y = e), e));

function var int: mzn_sdp_power(var int: x, int: e) =
    if e < 0 then 1 div mzn_sdp_power(x, -e)
    elseif e = 0 then 1
    else x * mzn_sdp_power(x, e - 1) endif;
