"""The report's page in a real browser."""

import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import sweep
from playwright.sync_api import sync_playwright

from fourier_edges.report.folders import report_runs
from fourier_edges.report.ranking import collect_draws, rank_solvers

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release-1"
MARKUP = "</script><b id=bold>x</b>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    stored = xr.load_dataset(RELEASE / "results/sweep.nc").drop_encoding()
    stored.assign_coords(solver=[MARKUP, *stored.solver.values[1:]]).to_netcdf(folder / "sweep.nc")
    report_runs([folder], folder / "index.html")
    return folder / "index.html"


@pytest.fixture(scope="module")
def crowded_run(tmp_path_factory):
    """Two sweeps of 16 methods that are close in loss and in time, and their page."""
    folder, rng = tmp_path_factory.mktemp("crowded"), np.random.default_rng(0)
    means = {f"a-method-{i}": rng.uniform(0.3, 0.34) for i in range(15)} | {"ours": 0.05}
    two_signals = [sweep(means, seed, 9).assign_coords(signal=[f"f{seed}"]) for seed in (1, 3)]
    results = {"sweep": xr.concat(two_signals, "signal"), "foreign": sweep(means, 2, trials=5)}
    for name, result in results.items():
        result.to_netcdf(folder / f"{name}.nc")
    report_runs([folder], folder / "index.html")
    return folder / "index.html", results


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs chromium on the path")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(params=[1280, 375])
def width(request):
    return request.param


@pytest.fixture
def page(browser, width):
    """A tab in which an error, or a request to the network, fails the test."""
    page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda each: each.url.startswith("http") and faults.append(each.url))
    yield page
    page.close()
    assert not faults


def read_board(page):
    rows = page.locator("#board tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    columns = ["rank", "solver", "loss", "low", "high", "F1", "seconds"]
    board = pd.DataFrame(rows, columns=columns).set_index("solver")
    return board.astype(dict.fromkeys(columns[2:], float))


@pytest.mark.xdist_group("browser")
def test_the_page_ranks_as_its_csv_file_does_and_filters_by_the_same_rule(page, crowded_run):
    path, results = crowded_run
    page.goto(path.as_uri())
    board = read_board(page)
    stored = pd.read_csv(path.with_name("tables") / "leaderboard.csv", index_col="solver")
    pd.testing.assert_frame_equal(board, stored[board.columns], rtol=0.005)
    for key, value, chosen in [
        ("signal", "f1", {name: each.sel(signal=["f1"]) for name, each in results.items()}),
        ("sweep", "foreign", {"foreign": results["foreign"]}),
    ]:
        page.select_option(f"#filter-{key}", value)
        board, expected = read_board(page), rank_solvers(collect_draws(chosen, []))
        board["rank"] = board["rank"].str.rstrip("=").astype(float)
        assert expected["rank"].nunique() > 2
        pd.testing.assert_frame_equal(
            board[expected.columns], expected, rtol=0.005, check_names=False
        )


@pytest.mark.xdist_group("browser")
def test_every_method_has_a_label_that_covers_no_other(page, crowded_run):
    page.goto(crowded_run[0].as_uri())
    boxes = page.locator("#front .annotation-text").evaluate_all(
        "texts => texts.map(text => text.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) == 16
    for one, other in combinations(boxes, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert min(across, down) <= 0


@pytest.mark.xdist_group("browser")
def test_each_view_stands_alone_behind_a_navigation_in_sight(page, width, crowded_run):
    page.goto(crowded_run[0].as_uri())
    titles = page.locator("nav a").all_text_contents()
    assert titles == ["Overview", "Glossary", "Failures", "Provenance"]
    for title in [*titles[1:], titles[0]]:
        if width > 1000:
            page.locator("nav").get_by_role("link", name=title).click()
        else:
            page.select_option("#view", label=title)
        page.locator(f"#{title}").wait_for()
        assert page.locator("main > section:visible").count() == 1
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        assert page.locator("nav").bounding_box()["y"] == pytest.approx(0, abs=1)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert "foreign" not in page.locator("#Overview").text_content()
    page.go_back()
    page.locator("#Provenance").wait_for()
    page.reload()
    assert page.locator("#Provenance").is_visible()


@pytest.mark.xdist_group("browser")
def test_the_page_works_offline_in_a_browser(page, page_file, width):
    page.goto(page_file.as_uri())

    def column(number):
        return page.locator(f"#board td:nth-child({number})").all_text_contents()

    stored = pd.read_csv(page_file.with_name("tables") / "leaderboard.csv", index_col="solver")
    assert MARKUP in column(2)
    assert list(map(float, column(3))) == pytest.approx(
        list(stored.loss[column(2)]), rel=0.01, abs=1e-4
    )
    page.get_by_role("button", name="method").click()
    assert column(2) == sorted(stored.index)
    everything = column(3)
    page.select_option("#filter-signal", "step")
    page.select_option("#filter-noise", "0.002")
    assert column(3) != everything
    assert page.locator("#count").text_content().startswith("4 draws")
    page.select_option("#case", index=1)
    assert MARKUP in page.locator("#answers").text_content()
    assert page.locator("#answers .point").count() > 5
    drawn = page.evaluate("document.getElementById('answers').data[0].x")
    assert (
        len(drawn) == len(set(drawn)) + 1
    )  # the one jump of this signal has two points, one above the other
    assert not page.locator("#bold").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
