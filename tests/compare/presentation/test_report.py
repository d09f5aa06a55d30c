import csv
import io
import itertools
import os
import shutil
from xml.etree import ElementTree

import pytest
from comparing import made_identity, made_row

from mzn_sdp.compare.presentation.report import html_text, write_reports
from mzn_sdp.compare.presentation.spreadsheet import csv_text
from mzn_sdp.compare.row import Row

MARKUP = '</title></script><img src="missing.png" onerror="window.ran=1">{{7*7}}&amp;'
WEIGHTS = [9, 10**20 + 1, -5, 10**20, 2.5]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
#: Chromium otherwise calls home on its own account.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
QUIET += ["--disable-gpu", "--disable-quic", "--no-first-run"]
needs_chromium = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="no Chromium")


def rows():
    solved = [
        made_row(
            made_identity(f"g{i}.col" if i else MARKUP),
            weight=weight,
            upper_bound=weight,
            sdp_bound=None,
            vertices=[MARKUP],
        )
        for i, weight in enumerate(WEIGHTS)
    ]
    failed = Row.of(made_identity("g1.col", solver=MARKUP), None, MARKUP, "host")
    other = made_row(made_identity("g4.col", "chuffed"), runtime="portable")
    return [failed, *solved, other]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def page(browser):
    with browser.new_page() as opened:
        yield opened


@needs_chromium
def test_the_report_works_in_a_browser_with_no_error_and_no_request(tmp_path, page):
    write_reports(tmp_path, rows(), planned=8)
    address = (tmp_path / "report.html").as_uri()
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)

    def sorted_by(heading):
        page.locator("#runs th").get_by_text(heading, exact=True).click()
        column = page.locator("#runs th").all_inner_texts().index(heading) + 1
        return page.locator(f"#runs td:nth-child({column})").all_inner_texts()

    ascending = list(map(str, sorted([*WEIGHTS, 2])))
    assert sorted_by("Weight") == [*ascending, "-"]
    assert sorted_by("Weight") == [*reversed(ascending), "-"]
    assert sorted_by("Graph") == [MARKUP, *(f"g{i}.col" for i in (1, 1, 2, 3, 4, 4))]

    assert page.locator(".cactus polyline").count() == 3
    assert page.locator(".cactus .mark").count() == 6
    assert page.locator(".progress").count() == len(WEIGHTS)
    assert page.locator(".progress polyline").count() == 2 * 6
    for plot in page.locator(".plot").all():
        assert plot.bounding_box()["height"] > 150
    assert page.locator(".progress .plot").first.get_attribute("aria-label") == "g1.col"

    text = page.inner_text("body")
    assert "gecode (hybrid) wins" in text
    assert "runtimes are mixed" in text
    assert "Only 7 of 8 runs" in text
    assert "claims the optimum 2." in page.inner_text("#conflicts")
    assert page.inner_text("#failed dd") == MARKUP
    assert page.locator("details p").nth(1).text_content() == MARKUP
    assert page.locator("img").count() == 0
    assert page.evaluate("window.ran") is None

    with page.expect_download() as download:
        page.locator(".cactus .save").click()
    saved = ElementTree.parse(download.value.path()).getroot()
    assert saved.tag == "{http://www.w3.org/2000/svg}svg"
    assert "chuffed, hybrid" in saved.itertext()
    assert errors == []
    assert requests == [address]


#: The elements that stick out of the window, or hide or spill some of their content.
MISFITS = """elements => elements.filter(element => {
    const box = element.getBoundingClientRect();
    const outside = box.left < 0 || box.right > document.documentElement.clientWidth;
    return outside || !box.width || element.scrollWidth > element.clientWidth + 1;
}).map(element => element.outerHTML.slice(0, 200))"""


@needs_chromium
def test_who_won_fits_a_wide_and_a_narrow_window(tmp_path, page):
    solvers = ["gecode", "org.minizinc.mip.coin-bc", "cp_sat_" * 15 + ".msc", MARKUP]
    models = ["stock", "at_most_" * 15 + ".mzn + " + MARKUP]
    grid = [
        made_row(made_identity("long_" * 20, solver, method=method, model=model), seconds=3600.0)
        for solver, method, model in itertools.product(solvers, ["hybrid", "paper", "cp"], models)
    ]
    grid[4].seconds = grid[13].seconds = 1.0
    for row in grid:
        row.stats.update(nodes=10**10, backtracks=10**10, solve_time=36000.0, sdp_time=3600.0)
    write_reports(tmp_path, grid, len(grid))
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("#who-won h3").all_inner_texts() == models
    assert page.locator("#who-won tbody tr").count() == len(grid)
    assert page.locator("#effort tbody tr").count() == len(grid)
    assert page.locator("img").count() == 0
    for width in (1280, 901, 900, 400):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.locator("#who-won *, #effort *").evaluate_all(MISFITS) == [], width
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize(
    "answer",
    [
        {"status": "infeasible", "weight": None, "upper_bound": None, "vertices": None},
        {"status": "unknown", "weight": None, "vertices": None, "gap": None},
        {"weight": 0, "upper_bound": 0, "vertices": [], "history": []},
        {"weight": 10**290, "upper_bound": 10**290},
        {"weight": 1e-290, "upper_bound": 1e-290, "history": []},
        {"status": "feasible", "weight": -3},
    ],
)
@pytest.mark.parametrize("limit", [None, 1e-6, 10])
def test_any_answer_can_be_drawn(answer, limit):
    row = made_row(made_identity(options={"time_limit": limit}), seconds=0, **answer)
    plots = html_text([row], 1).split("<h2>")[2:4]
    assert ("<polyline" in plots[0]) == (answer.get("status") != "unknown")
    assert not any(word in plot for word in ("nan", "inf,", ",inf") for plot in plots)


def test_a_comparison_with_no_run_yet_says_so():
    assert "Only 0 of 4 runs" in html_text([], 4)


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1"])
def test_a_name_is_never_a_formula_and_a_negative_weight_stays_a_number(name):
    text = csv_text([made_row(made_identity(name), weight=-5, vertices=["=1"])])
    (record,) = csv.DictReader(io.StringIO(text))
    assert (record["graph"], record["vertices"]) == ("'" + name, '["=1"]')
    assert ",-5," in text


def test_separators_and_line_ends_stay_inside_their_cell():
    text = csv_text([Row.of(made_identity('é;=1,"x"'), None, "one\n=two", "host")])
    assert len(text.splitlines()) == 2
    (record,) = csv.DictReader(io.StringIO(text.encode().decode("utf-8-sig")))
    assert (record["graph"], record["error"]) == ('é;=1,"x"', "one\\n=two")
    assert text.startswith("\ufeff")
