"""The ranking, the comparison of runs, and the page in a real browser."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import sync_playwright

from fourier_edges.report.folders import report
from fourier_edges.report.ranking import collect, finest, rank
from workflow import Project

pytestmark = pytest.mark.slow

RELEASE = Path(__file__).parent / "release-1"
MARKUP = "</script><b id=bold>x</b>"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def sweep(means, seed=0, trials=40):
    """Solvers whose errors are `means`, plus a large part that each draw shares."""
    rng = np.random.default_rng(seed)
    errors = np.add.outer(list(means.values()), rng.uniform(0, 0.5, trials))
    errors = errors + 0.01 * rng.normal(size=errors.shape)
    axes = {"signal": ["f1"], "sampling": ["jittered"], "J": [8], "noise": [0.1]}
    values = xr.DataArray(errors, {"solver": list(means), "trial": range(trials)}).expand_dims(axes)
    status = xr.full_like(values, "ok", object)
    result = xr.Dataset(
        {
            "edge_error": values,
            "f1": 1 - values,
            "cpu_time": values,
            "status": status,
            "reason": status,
        },
        {"M": 8},
    )
    facts = {
        "format_version": 1,
        "seed": "0",
        "preset": "none",
        "versions": "{}",
        "cpu": "",
        "created": "",
    }
    return result.assign_attrs(facts, sections="leaderboard", configuration="{}")


def test_pairing_separates_close_solvers_and_equals_are_tied():
    table = rank(finest(collect({"s": sweep({"a": 0.1, "twin": 0.1, "b": 0.12})}, [])))
    assert table["rank"].to_dict() == {"a": 1, "twin": 1, "b": 3}
    assert table.high["a"] > table.low["b"]


def test_each_half_weighs_the_same():
    halves = {"few": sweep({"a": 0.0}, trials=4), "many": sweep({"a": 0.4}, trials=100)}
    expected = np.mean([each.edge_error.mean() for each in halves.values()])
    assert rank(collect(halves, [])).loss["a"] == pytest.approx(expected, abs=0.002)


def test_a_comparison_names_only_real_changes(tmp_path):
    for name, seed, b in ("old", 0, 0.4), ("new", 1, 0.1):
        (tmp_path / name).mkdir()
        sweep({"a": 0.2, "b": b}, seed).to_netcdf(tmp_path / name / "s.nc")
    lines = report([tmp_path / "old", tmp_path / "new"], tmp_path / "page/index.html")
    assert lines[0].startswith("1 of 2")
    assert lines[1].startswith("b in s is better")


def test_the_first_releases_results_feed_a_report(tmp_path):
    (tmp_path / "reports/figures").mkdir(parents=True)
    (mine := tmp_path / "reports/figures/mine.png").touch()
    subprocess.run(
        [sys.executable, "-m", "fourier_edges", "report", RELEASE], cwd=tmp_path, check=True
    )
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    for title in "Leaderboard", "Data files", "Images", "Speed", "Sweeps":
        assert f">{title}</h2>" in page
    assert mine.exists()


def test_tuning_uses_other_draws_and_freezes_the_best_setting(tmp_path):
    project = Project(tmp_path, solver=["omp"], M=32, J=32, tuned=True)
    project.config["solvers"] = {"omp": {"method": "omp", "options": {"threshold": 0.99}}}
    spaces = {"omp": {"degree": None, "floor": None, "threshold": [0.999, 0.1, 0.2]}}
    project.config["tuning"] = {"budget": 3, "signal": "random", "trials": 3, "spaces": spaces}
    project.solve()
    tried = xr.load_dataset(tmp_path / "data/tuning/omp/M32/sigma0.01.nc")
    assert tried.options.size == 3
    [solver] = json.loads(project.numbers().configuration)["solvers"]
    assert solver["tuned"] == {"M 32, noise 0.01": '{"threshold": 0.1}'}
    blocks = {path.name for path in tmp_path.glob("data/samples/**/*.nc")}
    assert blocks == {"trials0-1.nc", "trials100000000-100000002.nc"}


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    stored = xr.load_dataset(RELEASE / "results/sweep.nc").drop_encoding()
    stored.assign_coords(solver=[MARKUP, *stored.solver.values[1:]]).to_netcdf(folder / "sweep.nc")
    report([folder], folder / "index.html")
    return folder / "index.html"


@pytest.mark.xdist_group("browser")
@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_works_offline_in_a_browser(page_file, width):
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs chromium on the path")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda each: each.url.startswith("http") and faults.append(each.url))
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
        assert not page.locator("#bold").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert not faults
