import pytest
from comparing import made_identity, made_row

from mzn_sdp.compare.presentation import charts
from mzn_sdp.compare.presentation.report import html_text
from mzn_sdp.compare.row import Row

NO_SET = {"status": "unknown", "weight": None, "vertices": None, "gap": None, "history": []}


def unproven(graph, solver, found, model="stock", **answer):
    """`found` has the value of the run's best set from each moment on."""
    history = [{"seconds": t, "weight": w, "upper_bound": None} for t, w in found.items()]
    answer = {"weight": history[-1]["weight"], "upper_bound": None, "sdp_bound": None} | answer
    run = made_identity(graph, solver, model=model, model_sha256=model)
    return made_row(run, seconds=10, status="feasible", history=history, **answer)


def cactus_section(rows):
    return html_text(rows, len(rows)).split('id="cactus"')[1].split("</section>")[0]


def test_a_run_counts_from_when_it_first_had_the_best_weight_of_its_graph():
    rows = [
        unproven("a", "gecode", {0.1: 5, 2: 7, 9: 7}),
        unproven("a", "chuffed", {0.1: 6}),
        unproven("b", "gecode", {0.5: 3}),
        unproven("b", "chuffed", {0.2: None, 4: 3}),
        Row.of(made_identity("a", "broken"), None, "it crashed", "host"),
    ]
    chart = charts.cactus("", rows, charts.styles_of(rows))
    gecode, chuffed, broken = chart.lines
    assert gecode.marks == [chart.place(0.5, 1), chart.place(2, 2)]
    assert (chuffed.marks, broken.marks) == ([chart.place(4, 1)], [])
    assert chuffed.tooltip == "chuffed, hybrid: 1 of 2 with the best weight"
    assert not gecode.filled


def test_the_plots_go_by_a_minimised_objective():
    rows = [
        unproven("a", "gecode", {1: 8, 3: 4}, sense="minimize", objective=4, weight=1),
        unproven("a", "chuffed", {1: 6}, sense="minimize", objective=6, weight=9),
    ]
    chart = charts.cactus("", rows, charts.styles_of(rows))
    assert [line.marks for line in chart.lines] == [[chart.place(3, 1)], []]
    assert chart.y.label == "Runs with the best objective"
    chart = charts.progress("title", rows, charts.styles_of(rows))
    assert [line.marks for line in chart.lines] == [[chart.place(10, 4)], [chart.place(10, 6)]]


def test_only_a_model_with_no_proof_gets_the_plot_of_best_sets():
    rows = [made_row(), unproven("g.col", "gecode", {1: 1}, model="<b>.mzn")]
    _, stock, custom = cactus_section(rows).split("<h3>")
    assert "Proofs over time" in stock
    assert "No run ended with a proof" not in stock
    assert "Best sets over time, &lt;b&gt;.mzn" in custom
    assert "No run ended with a proof" in custom
    assert "<b>" not in custom
    assert stock.count('class="mark"') == custom.count('class="mark"') == 1


@pytest.mark.parametrize(
    "row", [made_row(**NO_SET), Row.of(made_identity(), None, "it crashed", "host")]
)
def test_with_no_set_a_sentence_takes_the_place_of_the_plot(row):
    section = cactus_section([row])
    assert "No run found a set or a proof" in section
    assert "<svg" not in section
