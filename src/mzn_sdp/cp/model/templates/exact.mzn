% A model with decimals, after flattening. Its linear constraints are scaled to whole numbers.

int: n;
array[1..n] of int: weight;
array[int] of set of 1..n: edge_cliques;
array[int] of 1..n: search_order;

array[1..n] of var bool: x :: add_to_output;
var int: objective :: add_to_output = sum(v in 1..n)(weight[v] * x[v]);

constraint forall(clique in edge_cliques)(sum(v in clique)(x[v]) <= 1);

ann: mzn_sdp_by_promise =
    int_search([x[v] | v in search_order], input_order, indomain_max, complete);

