"""Reports and notebook displays, the former in a real browser."""

import shutil

import pytest

import dedkit
from tests.output.made_up import (
    AWKWARD_NAMES,
    comparison_of,
    even_result,
    front_of,
    grid_result,
    infeasible_result,
)

SCRIPT = AWKWARD_NAMES[0]
OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
LOW, HIGH = [100, 101, 102, 103, 104], [110, 111, 112, 113, 114]

# What to show, how its verdict starts, and how many pictures its report has.
SUBJECTS = {
    "result": (
        lambda: even_result(AWKWARD_NAMES, name=SCRIPT, notes=SCRIPT, period_labels=[SCRIPT, "b"]),
        "Feasible: every constraint holds, and the proven gap is 1.00 %.",
        4,
    ),
    "grid": (lambda: grid_result(name=SCRIPT), "Optimal: every constraint holds", 6),
    "no schedule": (lambda: infeasible_result(SCRIPT), f"Infeasible: {SCRIPT}.", 2),
    "front": (
        lambda: front_of([SCRIPT, "B"]),
        "3 feasible, non-dominated schedules. The best compromise costs 1,250.00 and emits 350.",
        2,
    ),
    "empty front": (
        lambda: dedkit.ParetoFront(problem=even_result().problem, points=(), reason=SCRIPT),
        f"No schedule: {SCRIPT}.",
        0,
    ),
    "comparison": (
        lambda: comparison_of({("c", SCRIPT): LOW, ("c", "de"): HIGH}),
        f"Best on average: {SCRIPT}. The rank test confirms its lead over 1 of 1",
        1,
    ),
    "failed comparison": (lambda: comparison_of({("c", SCRIPT): [None]}), "No run found", 0),
}


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.mark.parametrize("kind", SUBJECTS)
def test_a_report_stands_alone_and_opens_on_its_verdict(browser, tmp_path, kind):
    make, verdict, pictures = SUBJECTS[kind]
    path = tmp_path / "report.html"
    make().save(path)
    with browser.new_page(viewport={"width": 400, "height": 700}) as page:
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(path.as_uri())
        text = page.inner_text("body")
        assert text.startswith(verdict) and SCRIPT in text
        assert page.locator("script").count() == 0
        loaded = page.evaluate("[...document.images].map(image => image.naturalWidth > 0)")
        assert loaded == [True] * pictures
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        assert not complaints


@pytest.mark.parametrize("kind", SUBJECTS)
def test_a_notebook_shows_the_verdict_and_names_as_text(kind):
    make, verdict, _ = SUBJECTS[kind]
    html = make()._repr_html_()
    assert verdict.replace("<", "&lt;").replace(">", "&gt;") in html
    assert "&lt;script&gt;" in html and "<script" not in html


def test_a_notebook_shows_only_the_ends_of_a_long_schedule():
    html = even_result(demand=[100] * 1000)._repr_html_()
    assert "Not shown: 976 periods" in html and html.count("<tr>") == 26


@pytest.mark.parametrize(
    ("costs", "verdict"),
    [
        ({("c", "de"): [101], ("c", "pso"): [100]}, "pso. The rank test confirms its lead over 0"),
        ({("c", "de"): LOW, ("c", "pso"): LOW}, "de and pso, which tie"),
        ({("c", "de"): HIGH, ("c", "lucky"): [1, None, None]}, "Best on average: de."),
        ({("c", "de"): LOW}, "de averages 102.000"),
        ({("a", "de"): LOW, ("a", "pso"): HIGH, ("b", "de"): [5]}, "de on 2 cases."),
    ],
)
def test_a_comparisons_verdict_claims_no_more_than_the_runs_show(costs, verdict):
    assert verdict in comparison_of(costs)._repr_html_()
