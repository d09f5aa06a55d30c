"""An earlier release wrote tests/saved/checkpoints-v1, with each search that it had.

Its heuristics were off, so no file holds the optimum: that lies in one of the saved nodes.
"""

import shutil

import pytest
from backends import ONE_RUNTIME
from commandline import SAVED
from long_proofs import content
from scheduling import proof_alone

from mzn_sdp.graph.generate import generate
from mzn_sdp.options import Options
from mzn_sdp.pipeline import solve_graph


def model(text):
    return {"model_text": f'include "stable_set.mzn"; {text}', **ONE_RUNTIME}


#: For each file: its random graph, its options, and the optimum.
CASES = {
    "cover": ("g60d020", {}, 575),
    "theta": ("g120d010", {}, 2226),
    "linear": ("g70d015", {}, 796),
    "reducing": ("g120d007", {}, 2782),
    "waves": ("g70d020", {"solver": "gecode", "leaf_size": 8, **ONE_RUNTIME}, 679),
    "selection": ("g60d020", {"include": [3], "exclude": [5]}, 575),
    "dense-clique": ("g60d080", {"clique": True}, 532),
    "clique-scan": ("g400d015", {"clique": True}, 1673),
    "clique-core": ("g300d018", {"clique": True}, 1356),
    "rows": ("g40d020", model("constraint sum(i in 1..n)((i mod 7 + 1) * x[i]) <= 20;"), 213),
    "helpers": ("g40d020", model("constraint sum(i in 1..20)(x[i] \\/ x[i + 20]) <= 5;"), 211),
    "leaves": ("g30d025", model("constraint (sum(x) - 8) div 2 != 0;") | {"leaf_size": 3}, 157),
    "maximize": (
        "g40d020",
        model("solve maximize objective - 9 * sum(x); constraint sum(x) <= 7;"),
        159,
    ),
    "minimize": (
        "g40d020",
        model("solve minimize 9 * sum(x) - objective; constraint sum(x) <= 7;"),
        -159,
    ),
    "nonlinear": ("g30d025", model("solve maximize objective - 7 * sum(x) * sum(x);"), 30),
}


@pytest.mark.parametrize(
    ("name", "linear"), [*((name, False) for name in CASES), ("rows", True), ("helpers", True)]
)
def test_the_optimum_is_found_in_the_saved_nodes(monkeypatch, tmp_path, name, linear):
    graph, options, optimum = CASES[name]
    saved, path = SAVED / "checkpoints-v1" / f"{name}.json", tmp_path / "proof"
    shutil.copy(saved, path)
    proof_alone(monkeypatch, linear=linear or name == "nonlinear")
    result = solve_graph(generate(graph, 1), Options(checkpoint=path, threads=1, **options)).result
    assert (result.status, result.objective, result.notices) == ("optimal", optimum, [])
    assert content(path)["best"] != content(saved)["best"]
