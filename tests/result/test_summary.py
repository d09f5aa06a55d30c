import pytest
from commandline import made_result

from mzn_sdp.options import Options
from mzn_sdp.result import Status, Stop
from mzn_sdp.text import label_text, percentage


def words(**changes):
    return " ".join(made_result(**changes).summary().split())


def test_a_proof_comes_first_with_its_set():
    assert words().startswith(
        "Status optimal (proven) Weight 2 Upper bound 2 SDP bound 2.23607 "
        "Stable set 2 vertices: 1 3 Graph 5 vertices, 5 edges"
    )


def test_every_reason_to_stop_has_its_own_words_and_the_gap():
    unproven = {"status": Status.FEASIBLE, "upper_bound": 4, "gap": 0.5}
    texts = {words(stopped_by=reason, **unproven) for reason in Stop}
    assert len(texts) == len(Stop)
    for text in texts:
        assert text.startswith("Status feasible, not proven: ")
        assert "Upper bound 4 (gap 50.00%)" in text
        assert "optimal" not in text


@pytest.mark.parametrize("status", [Status.INFEASIBLE, Status.UNKNOWN])
def test_no_set_shows_no_weight(status):
    text = words(status=status, weight=None, vertices=None, upper_bound=None, gap=None)
    assert text.startswith(f"Status {status}")
    assert "Weight" not in text
    assert "None" not in text


def test_a_custom_model_shows_its_files_and_outputs():
    options = Options(model="budget.mzn", data=("costs.dzn",), clique=True)
    text = words(custom_model=True, options=options, outputs={"spent": 7, "on": [True, False]})
    assert "Clique 2 vertices: 1 3 Output spent = 7 Output on = [true, false]" in text
    assert "Model budget.mzn, costs.dzn" in text


def test_a_huge_set_points_to_the_output_flag():
    text = words(vertices=list(range(100_000)))
    assert "100,000 vertices: 0 1 2" in text
    assert "--output" in text
    assert len(text) < 600


@pytest.mark.parametrize(
    ("bound", "shown"), [(38.00000001, "38.00001"), (38.0, "38"), (5.00000001e11, "5.000001e+11")]
)
def test_the_sdp_bound_is_never_rounded_down(bound, shown):
    assert f"SDP bound {shown} " in words(sdp_bound=bound)


def test_an_open_gap_never_reads_as_zero():
    assert [percentage(gap) for gap in (0, 1e-9, 0.125)] == ["0.00%", "under 0.01%", "12.50%"]


@pytest.mark.parametrize(
    ("label", "shown"),
    [
        ("Zoë", "Zoë"),
        ("New York", '"New York"'),
        ("", '""'),
        ((1, 2), "(1, 2)"),
        ("\x1b[2Jx", r"\x1b[2Jx"),
        ("a\nb\x9b\u202e\udcff", r"a\nb\x9b\u202e\udcff"),
    ],
)
def test_labels_stay_text(label, shown):
    assert label_text(label) == shown
    assert f"1 vertex: {shown} " in words(vertices=[label])
