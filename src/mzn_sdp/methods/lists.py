"""Each method is a list of techniques, named as in the folder `techniques`.

They are set up in this order, and a module is only imported once the run gets to it.
"""

HYBRID = [
    "model_alone.empty_model",
    "clique_scan.clique_scan",
    "idle_rows.idle_rows",
    "reductions.reductions",
    "waves.first_waves",
    "reductions.small_search",
    "linear_rows.linear_rows",
    "priced_graph.priced_graph",
    "linear_rows.head_start",
    "root.priced_theta",
    "rows_alone.rows_alone",
    "local_search.annealing",
    "local_search.breakout",
    "local_search.regions",
    "row_search.row_annealing",
    "row_search.row_neighbourhoods",
    "cover_search.cover_search",
    "linear_search.linear_search",
    "clusters.clusters",
    "theta_search.theta_search",
    "row_search.row_search",
    "count_row.count_row",
    "bands.bands",
    "waves.later_waves",
    "solver_neighbourhoods.solver_neighbourhoods",
    "model_alone.restarted_model",
    "model_alone.unbounded_model",
]

METHODS = {
    "hybrid": HYBRID,
    "paper": ["model_alone.empty_model", "root.partition", "waves.paper_waves"],
    "cp": ["model_alone.model_alone"],
}

#: What each method does before its first call of MiniZinc, for the sake of the root SDP.
ROOTS = {
    "hybrid": ["reductions.reductions", "root.first_partition"],
    "paper": ["root.partition"],
    "cp": [],
}
