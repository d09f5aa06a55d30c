"""Each model in three wordings that mean the same, the plainest first."""

PARAMETERS = {
    "knapsack": "array[Vertex] of int: size; int: capacity;",
    "cardinality": "int: k;",
    "resources": """int: resources; set of int: R = 1..resources;
        array[R, Vertex] of int: use; array[R] of int: supply;""",
    "quotas": """int: groups; set of int: G = 1..groups; array[Vertex] of G: group;
        array[G] of int: at_least; array[G] of int: at_most;""",
    "logic": """array[int, 1..2] of Vertex: needs; array[int, 1..5] of Vertex: one_of;
        set of int: N = index_set_1of2(needs); set of int: C = index_set_1of2(one_of);""",
    "schedule": """array[Vertex] of int: earliest; array[Vertex] of int: latest;
        array[Vertex] of int: length; array[Vertex] of var 0..max(latest): start;
        constraint forall(v in Vertex)(earliest[v] <= start[v] /\\ start[v] <= latest[v]);""",
    "slots": "int: slots; array[Vertex, 1..2] of 1..slots: suitable;",
}

RULES = {
    "knapsack": (
        "constraint sum(v in Vertex)(size[v] * x[v]) <= capacity;",
        """include "knapsack.mzn"; array[Vertex] of var 0..1: amount; var 0..capacity: load;
        constraint forall(v in Vertex)(amount[v] = 1 <-> x[v]);
        constraint knapsack(size, weight, amount, load, objective);""",
        """var int: room = capacity - sum(v in Vertex)(if x[v] then size[v] else 0 endif);
        constraint room >= 0;""",
    ),
    "cardinality": (
        "constraint sum(x) <= k;",
        """include "count.mzn"; constraint count([bool2int(b) | b in x], 0) >= n - k;""",
        """var set of Vertex: chosen;
        constraint card(chosen) <= k /\\ forall(v in Vertex)(x[v] <-> v in chosen);""",
    ),
    "resources": (
        "constraint forall(r in R)(sum(v in Vertex)(use[r, v] * x[v]) <= supply[r]);",
        """array[R] of var int: used; array[R] of var 0..max(supply): spare;
        constraint forall(r in R)(used[r] = sum(v in Vertex where x[v])(use[r, v]));
        constraint forall(r in R)(used[r] + spare[r] = supply[r]);""",
        """constraint max(r in R)(sum(v in Vertex)(use[r, v] * x[v]) - supply[r]) <= 0;""",
    ),
    "quotas": (
        """constraint forall(g in G)(
            sum(v in Vertex where group[v] = g)(x[v]) in at_least[g]..at_most[g]);""",
        """include "global_cardinality.mzn";
        constraint global_cardinality(
            [x[v] * group[v] | v in Vertex], [g | g in G], at_least, at_most);""",
        """constraint forall(g in G)(let { var int: m = count(v in Vertex)(x[v] /\\ group[v] = g) }
            in not (m < at_least[g] \\/ m > at_most[g]));""",
    ),
    "logic": (
        """constraint forall(i in N)(x[needs[i, 1]] -> x[needs[i, 2]]);
        constraint forall(i in C)(exists(v in one_of[i, ..])(x[v]));""",
        """constraint forall(i in N)(x[needs[i, 1]] + 0 <= x[needs[i, 2]] + 0);
        constraint forall(i in C)(sum(v in one_of[i, ..])(x[v]) >= 1);""",
        """array[C] of var bool: served = [max(v in one_of[i, ..])(x[v] + 0) = 1 | i in C];
        constraint not exists(i in N)(x[needs[i, 1]] /\\ not x[needs[i, 2]]) /\\ forall(served);""",
    ),
    "schedule": (
        """constraint forall(u, v in Vertex where u < v /\\
            earliest[u] < latest[v] + length[v] /\\ earliest[v] < latest[u] + length[u]
        )(not x[u] \\/ not x[v] \\/
            start[u] + length[u] <= start[v] \\/ start[v] + length[v] <= start[u]);""",
        """include "cumulative.mzn";
        constraint cumulative(start, length, [bool2int(b) | b in x], 1);""",
        """include "disjunctive.mzn";
        constraint disjunctive(start, [length[v] * x[v] | v in Vertex]);""",
    ),
    "slots": (
        """include "alldifferent.mzn"; array[Vertex] of var 1..slots + n: place;
        constraint alldifferent(place) :: domain;
        constraint forall(v in Vertex)(
            place[v] in {suitable[v, 1], suitable[v, 2], slots + v}
            /\\ (x[v] <-> place[v] <= slots));""",
        """include "alldifferent_except_0.mzn"; array[Vertex] of var 0..slots: place;
        constraint alldifferent_except_0(place);
        constraint forall(v in Vertex)(
            place[v] in {suitable[v, 1], suitable[v, 2], 0} /\\ (x[v] <-> place[v] > 0));""",
        """array[Vertex] of var 0..slots: place;
        constraint forall(s in 1..slots)(count(v in Vertex)(place[v] = s) <= 1);
        constraint forall(v in Vertex)(
            if x[v] then place[v] in {suitable[v, 1], suitable[v, 2]} else place[v] = 0 endif);""",
    ),
}


def model_text(model: str, wording: int) -> str:
    return f'include "stable_set.mzn";\n{PARAMETERS[model]}\n{RULES[model][wording]}\n'
