"""The examples of objectives against brute force, and against the manual's table."""

import csv
import json
from collections import Counter

import networkx as nx
import pytest
from backends import ONE_RUNTIME
from reference import ROOT

import mzn_sdp

FOLDER = ROOT / "models" / "examples" / "objectives"
SITES = {
    row["name"]: row for row in csv.DictReader((FOLDER / "sites.csv").read_text().splitlines())
}


def by_district(chosen, column):
    sums = Counter()
    for name in chosen:
        sums[SITES[name]["district"]] += int(SITES[name][column])
    return sums


def of_pairs(chosen, pairs, amounts):
    return sum(a for pair, a in zip(pairs, amounts, strict=True) if chosen.issuperset(pair))


def worth(name, chosen, data):
    profit = by_district(chosen, "profit")
    if name == "soft_conflicts":
        return profit.total() - of_pairs(chosen, data["rivals"], data["loss"])
    if name == "soft_budget":
        over = (max(0, spent - data["budget"]) for spent in by_district(chosen, "cost").values())
        return profit.total() - data["price"] * sum(over)
    if name == "fairness":
        return min(profit[district] for district in data["District"])
    if name == "setups":
        return profit.total() - sum(data["depot_cost"][district] for district in profit)
    if name == "coverage":
        estates = zip(data["households"], data["reached_from"], strict=True)
        return sum(h for h, sites in estates if chosen & {*sites}) * (len(chosen) <= data["most"])
    return of_pairs(chosen, data["pair"], data["bonus"])


@pytest.mark.parametrize("model", sorted(FOLDER.glob("*.mzn")), ids=lambda path: path.stem)
def test_each_is_proven_without_a_solver_and_has_the_manuals_optimum(model):
    graph = mzn_sdp.read_graph(FOLDER / "near.csv", attributes=FOLDER / "sites.csv")
    data, clique = json.loads(model.with_suffix(".json").read_text()), model.stem == "edge_weights"
    result = mzn_sdp.solve(
        graph, weight="profit", model=model, data=data, clique=clique, **ONE_RUNTIME
    )
    sets = nx.enumerate_all_cliques(graph if clique else nx.complement(graph))
    best = max(worth(model.stem, set(chosen), data) for chosen in sets)
    assert (result.status, result.objective, result.stats.minizinc_runs) == ("optimal", best, 0)
    manual = (ROOT / "docs" / "modelling.md").read_text().splitlines()
    assert next(line for line in manual if f"`{model.name}`" in line).endswith(f"| {best} |")
