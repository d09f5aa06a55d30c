"""CP-SAT on one problem, as a process of its own: `cp_sat.py PROBLEM.json SECONDS`.

The graph comes as weights and edges, so the peer pays nothing for parsing a format.
"""

import json
import sys

from ortools.sat.python import cp_model


def add_rules(model: cp_model.CpModel, x: list, name: str, data: dict) -> None:
    total = cp_model.LinearExpr.weighted_sum
    if name == "knapsack":
        model.add(total(x, data["size"]) <= data["capacity"])
    elif name == "cardinality":
        model.add(sum(x) <= data["k"])
    elif name == "resources":
        for r, supply in enumerate(data["supply"]):
            model.add(total(x, data["use"][r]) <= supply)
    elif name == "quotas":
        for g, ends in enumerate(zip(data["at_least"], data["at_most"], strict=True), 1):
            model.add_linear_constraint(total(x, [int(own == g) for own in data["group"]]), *ends)
    elif name == "logic":
        for a, b in data["needs"]:
            model.add_bool_or(~x[a - 1], x[b - 1])
        for members in data["one_of"]:
            model.add_at_least_one(x[v - 1] for v in members)
    elif name == "schedule":
        jobs = []
        for v, chosen in enumerate(x):
            start = model.new_int_var(data["earliest"][v], data["latest"][v], "")
            jobs.append(
                model.new_optional_fixed_size_interval_var(start, data["length"][v], chosen, "")
            )
        model.add_no_overlap(jobs)
    else:
        takers: dict[int, list] = {}
        for chosen, suitable in zip(x, data["suitable"], strict=True):
            options = [model.new_bool_var("") for _ in suitable]
            model.add(sum(options) == chosen)
            for slot, option in zip(suitable, options, strict=True):
                takers.setdefault(slot, []).append(option)
        for options in takers.values():
            model.add_at_most_one(options)


def solve(problem: dict, seconds: float, only: list[int] | None = None) -> dict:
    """With `only`, vertices from 1, no other set is allowed: that checks a set of ours."""
    model = cp_model.CpModel()
    x = [model.new_bool_var("") for _ in problem["weights"]]
    for u, v in problem["edges"]:
        model.add_bool_or(~x[u], ~x[v])
    add_rules(model, x, problem["model"], problem["data"])
    if only is not None:
        only = set(only)
        model.add_bool_and(b if v in only else ~b for v, b in enumerate(x, 1))
    model.maximize(cp_model.LinearExpr.weighted_sum(x, problem["weights"]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, seconds
    status = solver.solve(model)
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "status": solver.status_name(status).lower(),
        "weight": round(solver.objective_value) if solved else None,
        "upper_bound": round(solver.best_objective_bound) if solved else None,
    }


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        print(json.dumps(solve(json.load(file), float(sys.argv[2]))))
