"""Runs CP-SAT or CHILS as a process of its own: `peer.py NAME GRAPH.json SECONDS WORKERS`.

The graph comes as integer weights and edges, so the peer pays nothing for parsing a format.
"""

import json
import sys
from functools import partial


def cp_sat(
    weights: list[int], edges: list[list[int]], seconds: float, workers: int, **parameters: int
) -> dict:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in weights]
    for u, v in edges:
        model.add_bool_or(~x[u], ~x[v])  # Its presolve merges these into cliques.
    model.maximize(cp_model.LinearExpr.weighted_sum(x, weights))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = seconds
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    status = solver.solve(model)
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "vertices": [v for v in range(len(x)) if solved and solver.value(x[v])],
        "bound": round(solver.best_objective_bound) if solved else sum(weights),
        "proven": status == cp_model.OPTIMAL,
    }


def chils(weights: list[int], edges: list[list[int]], seconds: float) -> dict:
    from chils import CHILS

    solver = CHILS()
    for weight in weights:
        solver.add_vertex(weight)
    for u, v in edges:
        solver.add_edge(u, v)
    solver.run_full(seconds, 16, 0)
    chosen = [v for v in range(len(weights)) if solver.get_solution_vertex_configuration(v)]
    return {"vertices": chosen, "bound": None, "proven": False}


if __name__ == "__main__":
    name, path, limit, workers = sys.argv[1:]
    with open(path) as file:
        graph = json.load(file)
    solve = {"cp-sat": partial(cp_sat, workers=int(workers)), "chils": chils}[name]
    print(json.dumps(solve(graph["weights"], graph["edges"], float(limit))))
