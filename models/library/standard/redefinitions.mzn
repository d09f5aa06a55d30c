% Built-in constraints that some Gecode gets wrong, in terms of others that are tested.

include "mzn_sdp_common.mzn";

% Sets are ordered as their sorted lists. Let e be the least element that only one of them has:
% that set comes first, unless the other has nothing above e.
function var bool: mzn_sdp_before(var set of int: s, var set of int: t) =
    let { set of int: all = ub(s) union ub(t) } in
    exists(e in all)(
        forall(d in all where d < e)(d in s <-> d in t) /\ (
            (e in s /\ not (e in t) /\ exists(f in all where f > e)(f in t)) \/
            (e in t /\ not exists(f in all where f >= e)(f in s))
        )
    );

predicate set_lt(var set of int: s, var set of int: t) = mzn_sdp_before(s, t);
predicate set_le(var set of int: s, var set of int: t) = not mzn_sdp_before(t, s);
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: r) =
    r <-> mzn_sdp_before(s, t);
predicate set_le_reif(var set of int: s, var set of int: t, var bool: r) =
    r <-> not mzn_sdp_before(t, s);

% Gecode 6.2 gets this wrong for Booleans with factors other than 1.
predicate int_lin_ne_reif(array[int] of int: as, array[int] of var int: bs, int: c, var bool: r) =
    let { var bool: equal } in int_lin_eq_reif(as, bs, c, equal) /\ r != equal;
