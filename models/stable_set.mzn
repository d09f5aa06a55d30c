% Maximum weight stable set: choose vertices, no two of them adjacent, of the largest total weight.

int: n;
set of int: Vertex = 1..n;
array[Vertex] of int: weight;

% Cliques of the graph that together hold every edge.
array[int] of set of Vertex: edge_cliques;

% All vertices, the most promising first.
array[int] of Vertex: search_order;

% x[v] holds if vertex v is in the set.
array[Vertex] of var bool: x;

var sum(w in weight)(min(w, 0))..sum(w in weight)(max(w, 0)): objective :: output =
    sum(v in Vertex)(weight[v] * x[v]);

% A stable set has at most one vertex of a clique.
constraint forall(clique in edge_cliques)(sum(v in clique)(x[v]) <= 1);

solve
    :: int_search([x[v] | v in search_order], input_order, indomain_max, complete)
    maximize objective;
