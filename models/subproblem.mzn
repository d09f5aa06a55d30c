% Restricts a stable set model to one part of the search. It reads only the model's x, and its own
% names all start with mzn_sdp_. There is nothing here for a modeller to edit.

% The set's weight lies between a floor and a cap. A model's own objective takes the weight's place,
% and the weights here are then 0.

array[int] of int: mzn_sdp_weights;
var int: mzn_sdp_own_objective :: no_output;
int: mzn_sdp_floor;
int: mzn_sdp_cap;

% As a domain they cost nothing, while each inequality would repeat the sum.
var mzn_sdp_floor..max(mzn_sdp_floor, mzn_sdp_cap): mzn_sdp_weight =
    sum(v in index_set(mzn_sdp_weights))(mzn_sdp_weights[v] * x[v]) + mzn_sdp_own_objective;

constraint mzn_sdp_floor <= mzn_sdp_cap;

% A wave: the discrepancy, the number of suggested vertices that are left out, lies in a range.

set of int: mzn_sdp_suggested;
int: mzn_sdp_lowest;
int: mzn_sdp_highest;

constraint sum(v in mzn_sdp_suggested)(x[v]) <= card(mzn_sdp_suggested) - mzn_sdp_lowest;
constraint sum(v in mzn_sdp_suggested)(x[v]) >= card(mzn_sdp_suggested) - mzn_sdp_highest;

% A batch: the set lies in one of several subproblems. The data is listed by vertex, so that a batch
% of any size takes two constraints for each vertex.

int: mzn_sdp_subproblems;
array[int] of set of int: mzn_sdp_taken_in;    % the subproblems that must have the vertex
array[int] of set of int: mzn_sdp_allowed_in;  % the subproblems that may have it

var 1..mzn_sdp_subproblems: mzn_sdp_selected :: no_output;

constraint forall(v in index_set(mzn_sdp_taken_in))(
    (mzn_sdp_selected in mzn_sdp_taken_in[v] -> x[v]) /\
    (x[v] -> mzn_sdp_selected in mzn_sdp_allowed_in[v])
);

ann: mzn_sdp_select = int_search([mzn_sdp_selected], input_order, indomain_min, complete);

% A subproblem's own cap lies some steps below the batch's. Looking it up in an array instead would
% make Chuffed create a literal for every value between the lowest cap and the highest.

array[int] of int: mzn_sdp_steps;
array[int] of set of int: mzn_sdp_step_in;     % the subproblems that take the step

constraint if length(mzn_sdp_steps) > 0 then
    mzn_sdp_weight <= mzn_sdp_cap - sum(i in index_set(mzn_sdp_steps))(
        mzn_sdp_steps[i] * (mzn_sdp_selected in mzn_sdp_step_in[i])
    )
endif;
