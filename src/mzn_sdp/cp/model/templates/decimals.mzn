% Replaces MiniZinc's operators on floats while a model is read, so that decimals mean what they say.
% Its type checker decides where each definition applies, and the modeller's text is not edited.

% Variables. Left alone, MiniZinc finds that 0.1 * a + 0.7 * b cannot reach 0.8. So each operation is
% only written down, for decimals.py to do in fractions. Its result has no bounds to reason with.

predicate mzn_sdp_linear(array[int] of int: signs, array[int] of var float: x, var float: result);
predicate mzn_sdp_times(var float: x, var float: y, var float: result);
predicate mzn_sdp_div(var float: x, var float: y, var float: result);

function var float: mzn_sdp_sum(array[int] of int: signs, array[int] of var float: x)
    :: promise_total = let { var float: r; constraint mzn_sdp_linear(signs, x, r) } in r;
function var float: mzn_sdp_quotient(var float: x, var float: y) :: promise_total =
    let { var float: r; constraint mzn_sdp_div(x, y, r) } in r;

function var float: sum(array[$T] of var float: x) =
    mzn_sdp_sum([1 | i in 1..length(x)], array1d(x));
function var float: '+'(var float: x, var float: y) = mzn_sdp_sum([1, 1], [x, y]);
function var float: '-'(var float: x, var float: y) = mzn_sdp_sum([1, -1], [x, y]);
function var float: '-'(var float: x) = mzn_sdp_sum([-1], [x]);
function var float: '*'(var float: x, var float: y) :: promise_total =
    let { var float: r; constraint mzn_sdp_times(x, y, r) } in r;

% Where a divisor is 0, the quotient is undefined and 1 divides in its place.
function var float: '/'(var float: x, float: y) =
    let { constraint not (y in 0.0..0.0) } in
    mzn_sdp_quotient(x, if y in 0.0..0.0 then 1.0 else y endif);
function var float: '/'(var float: x, var int: y) =
    let { constraint y != 0 } in
    mzn_sdp_quotient(x, if mzn_in_root_context(y) then y else y + (y = 0) endif);
function var float: '/'(var float: x, int: y) = x / int2float(y);
function float: '/'(float: x, int: y) = x / int2float(y);

% MiniZinc's own quotient of two float variables cannot be replaced, so its rounded bounds are. The
% built-in still runs on fixed numbers. If it also ran on variables, the result would be in doubt.
function set of float: compute_float_div_bounds(var float: x, var float: y) =
    let { var float: free } in lb(free)..ub(free);
predicate float_div(var float: x, var float: y, var float: z) =
    if ub(z) in -1e300..1e300 then trace_to_section("mzn_sdp_doubt", "", mzn_sdp_div(x, y, z))
    else mzn_sdp_div(x, y, z) endif;

% Fixed numbers, and variables that flattening has fixed. A result that is within rounding error of
% a short decimal or a simple fraction becomes that number, so 0.1 + 0.2 is 0.3.
% These definitions cannot use the operators that they replace.

function float: mzn_sdp_multiply(float: x, float: y) = product([x, y]);
function float: mzn_sdp_divide(float: x, float: y) =
    if y in 0.0..0.0 then 1 div 0 else x symdiff y endif;

% An operator, since MiniZinc 2.6.4 refuses an output that reaches this built-in through named calls.
% The modeller's text sees it too, so it is one that nobody applies to floats by mistake.
function float: 'symdiff'(float: x, float: y) = set_to_ranges(compute_float_div_bounds(x, y))[1];

% The terms are added as integers of 61 bits, which loses less than floating point does. A term that
% is tiny beside another may still be rounded away, which puts the sum in doubt.
% Without the annotation, MiniZinc 2.10 runs its own sum on optional variables that it has fixed.
function float: sum(array[$T] of float: x) :: mzn_internal_representation =
    let {
        float: size = max([1e-200] ++ [abs(term) | term in array1d(x)]);
        float: shift = pow(2.0, 61 - ceil(log2(mzn_sdp_multiply(size, length(x) + 1))));
        int: whole = sum(term in array1d(x))(round(mzn_sdp_multiply(term, shift)));
        float: total = mzn_sdp_divide(whole, shift);
        float: result = mzn_sdp_simplest(total, max(size, abs(total)));
        bool: lost = exists(term in array1d(x))(abs(term) in 1e-300..mzn_sdp_multiply(size, 1e-13));
    } in trace_to_section("mzn_sdp_changed", "",
        if lost then trace_to_section("mzn_sdp_doubt", "", result) else result endif);
function float: '+'(float: x, float: y) = sum([x, y]);
function float: '-'(float: x, float: y) = sum([x, -y]);
function float: '*'(float: x, float: y) = mzn_sdp_product(mzn_sdp_multiply(x, y));
function float: '/'(float: x, float: y) = mzn_sdp_product(mzn_sdp_divide(x, y));

% Each step is traced, so flatten.py can count them, and knows if one may have changed a result.
function float: mzn_sdp_product(float: x) =
    let { float: result = mzn_sdp_simplest(x, abs(x)) } in
    trace_to_section(if result in x..x then "mzn_sdp_same" else "mzn_sdp_changed" endif, "", result);

% The rounding error of x is at most 1e-15 of `size`, the largest number that went into it.
function float: mzn_sdp_simplest(float: x, float: size) =
    if not (size in 1e-10..1e12) then mzn_sdp_unknown(x, size) else
        let { int: place = ceil(log10(size)); float: short = mzn_sdp_decimal(x, 9 - place) } in
        if mzn_sdp_near(short, x, size) then short else
            let { float: fraction = mzn_sdp_fraction(x, size) } in
            if mzn_sdp_near(fraction, x, size) then fraction else
                let { float: long = mzn_sdp_decimal(x, 12 - place) } in
                if mzn_sdp_near(long, x, size) then long else mzn_sdp_unknown(x, size) endif
            endif
        endif
    endif;

% If terms have cancelled, x has a larger error than anything that reads it allows for.
function float: mzn_sdp_unknown(float: x, float: size) =
    if size in 0.0..max(mzn_sdp_multiply(abs(x), 8), 1e-200) then x
    else trace_to_section("mzn_sdp_doubt", "", x) endif;

test mzn_sdp_near(float: x, float: y, float: size) =
    abs(round(mzn_sdp_divide(mzn_sdp_multiply(x, 1e17), size))
        - round(mzn_sdp_divide(mzn_sdp_multiply(y, 1e17), size))) <= 100;

function float: mzn_sdp_decimal(float: x, int: places) =
    let { float: shift = pow(10.0, max(places, 0)) } in
    mzn_sdp_divide(round(mzn_sdp_multiply(x, shift)), shift);

% The continued fraction of x, as far as a fit by chance has odds of 1 in 100,000.
function float: mzn_sdp_fraction(float: x, float: size) =
    let {
        int: shift = pow(2, min(61, 60 - ceil(log2(size))));
        int: most = round(mzn_sdp_divide(1e5, sqrt(max(size, 1e-4))));
        int: q = mzn_sdp_denominator(round(mzn_sdp_multiply(abs(x), shift)) mod shift, shift, 0, 1, most);
    } in mzn_sdp_divide(round(mzn_sdp_multiply(x, q)), q);

function int: mzn_sdp_denominator(int: rest, int: divisor, int: before, int: q, int: most) =
    if rest = 0 then q
    elseif divisor div rest > (most - before) div q then q
    else mzn_sdp_denominator(divisor mod rest, rest, q, divisor div rest * q + before, most) endif;

% Other fixed numbers are equal if they agree to 14 digits.
function bool: '='(float: x, float: y) =
    if x in y..y then true
    elseif abs(x) in 1e-99..1e13 /\ abs(y) in 1e-99..1e13 then
        if mzn_sdp_divide(x, y) in 0.99999999999999..1.00000000000001
        then trace_to_section("mzn_sdp_changed", "", true) else false endif
    else false endif;
function bool: '<='(float: x, float: y) = if min(x, y) in x..x then true else x = y endif;
function bool: '>='(float: x, float: y) = y <= x;
function bool: '!='(float: x, float: y) = not (x = y);
function bool: '<'(float: x, float: y) = not (y <= x);
function bool: '>'(float: x, float: y) = not (x <= y);
