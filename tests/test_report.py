"""The ranking, the comparison of runs, and the page in a real browser."""

import json
import re
import shutil
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
from markupsafe import escape
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright
from scipy import stats

from fourier_edges.benchmark.presets import load_config
from fourier_edges.core.datasets import open_result, write_result
from fourier_edges.problems.signal import Signal
from fourier_edges.problems.testbed import CHOICES, LOOKED_AT, SET_ASIDE
from fourier_edges.report.folders import report_runs
from fourier_edges.report.jumps import outline_signal
from fourier_edges.report.labels import fit_labels
from fourier_edges.report.ranking import collect_draws, rank_solvers, select_finest_grid
from fourier_edges.report.words import SWEEP_TITLES
from workflow import Project, run_command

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
    table = rank_solvers(
        collect_draws(select_finest_grid({"s": sweep({"a": 0.1, "twin": 0.1, "b": 0.12})}), [])
    )
    assert table["rank"].to_dict() == {"a": 1, "twin": 1, "b": 3}
    assert table.high["a"] > table.low["b"]


def test_each_half_weighs_the_same():
    halves = {"few": sweep({"a": 0.0}, trials=4), "many": sweep({"a": 0.4}, trials=100)}
    expected = np.mean([each.edge_error.mean() for each in halves.values()])
    assert rank_solvers(collect_draws(halves, [])).loss["a"] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("seed", range(10))
def test_ranks_rise_with_the_loss_and_skip_only_after_a_tie(seed):
    rng = np.random.default_rng(seed)
    result = sweep({f"m{i}": rng.uniform(0.2, 0.3) for i in range(12)}, seed, trials=15)
    unsteadiness = xr.DataArray(rng.uniform(0, 0.2, 12), dims="solver")
    result["edge_error"] = result.edge_error + unsteadiness * result.f1.copy(
        data=rng.uniform(-1, 1, result.f1.shape)
    )
    table = rank_solvers(collect_draws({"s": result}, []))
    assert table.loss.is_monotonic_increasing
    assert table["rank"].tolist() == table["rank"].rank(method="min").tolist()
    errors = result.edge_error.squeeze().to_pandas()
    firsts = table.index[table["rank"].astype(int) - 1]
    for solver, above, own in zip(table.index[1:], firsts, firsts[1:], strict=False):
        beaten = stats.ttest_rel(errors.loc[solver], errors.loc[above]).pvalue < 0.05
        assert own == (solver if beaten else above)


def test_the_interval_is_students():
    result = sweep({"a": 0.2}, trials=6)
    expected = stats.ttest_1samp(result.edge_error.values.ravel(), 0).confidence_interval()
    assert list(
        rank_solvers(collect_draws({"s": result}, [])).loc["a", ["low", "high"]]
    ) == pytest.approx(expected)


def test_the_interval_of_two_halves_is_welchs():
    halves = {"few": sweep({"a": 0.1}, 1, trials=5), "many": sweep({"a": 0.4}, 2, trials=30)}
    few, many = (each.edge_error.values.ravel() for each in halves.values())
    expected = stats.ttest_ind(few / 2, -many / 2, equal_var=False).confidence_interval()
    interval = rank_solvers(collect_draws(halves, [])).loc["a", ["low", "high"]]
    assert list(interval) == pytest.approx(expected, abs=0.003)  # whole degrees of freedom


@pytest.mark.parametrize("preset", ["quick", "default", "large", "full"])
def test_every_sweep_of_a_preset_has_a_title_in_plain_words(preset):
    config = load_config(Path(__file__).parents[1] / "config", {"preset": preset})
    assert {*config.sweeps, *config.testbed, *config.images, *config.lines} <= set(SWEEP_TITLES)


def test_one_draw_gives_no_interval_and_separates_nobody():
    table = rank_solvers(collect_draws({"s": sweep({"a": 0.1, "b": 0.4}, trials=1)}, []))
    assert table["rank"].tolist() == [1, 1]
    assert table.low.isna().all()


def test_a_jump_is_drawn_upright_wherever_it_lies():
    """One lies on a grid point, and two share a cell."""
    pieces = [np.sin, lambda x: 2 + x, lambda x: x - 1, lambda x: 0.5 + x]
    signal, x = Signal([-0.5, 0.301, 0.304], pieces), np.linspace(-1, 1, 257)
    at, values = outline_signal(x, signal(x), *signal.edges())
    for jump, left, right in zip(signal.breaks, pieces, pieces[1:], strict=False):
        assert values[at == jump] == pytest.approx([left(jump), right(jump)], abs=1e-3)
    smooth = ~np.isin(at, signal.breaks)
    assert values[smooth] == pytest.approx(signal(at[smooth]))


def test_a_blurred_edge_is_drawn_as_it_is():
    x = np.linspace(-1, 1, 257)
    blurred = np.tanh((x - 0.3) / 0.03)
    assert outline_signal(x, blurred, np.array([0.3]), np.array([2.0]))[1] == pytest.approx(blurred)


def test_long_names_stay_inside_a_figure_and_apart():
    figure = Figure((6, 2.5), layout="constrained")
    for axes in figure.subplots(1, 3):
        axes.imshow(np.eye(3))
        axes.set_xticks(range(3), ["piece-regular", "piece-polynomial", "phantom-line"])
        axes.set_title("shepp-logan, my $\\own$ detector (oracle): F1 0.987")
    box = fit_labels(figure).transformed(figure.dpi_scale_trans)
    titles = [axes.title.get_window_extent() for axes in figure.axes]
    assert all(box.contains(*title.min) and box.contains(*title.max) for title in titles)
    assert not any(one.overlaps(other) for one, other in combinations(titles, 2))
    assert all(label.get_rotation() for label in figure.axes[0].get_xticklabels())


def test_one_long_reason_does_not_multiply_the_memory_of_a_result(tmp_path):
    result = sweep({"a": 0.1}, trials=30_000).copy(deep=True)
    result.reason.values.flat[0] = "x" * 1000
    write_result(tmp_path / "s.nc", result)
    open_result(RELEASE / "results/sweep.nc")  # loads the libraries
    tracemalloc.start()
    opened = open_result(tmp_path / "s.nc")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * result.status.size  # bytes; padding each text to the longest takes 4,000
    xr.testing.assert_equal(opened.reason, result.reason)


def test_text_that_is_stored_in_pieces_opens_whole_in_plain_xarray(tmp_path, monkeypatch):
    monkeypatch.setattr("fourier_edges.core.datasets.TEXTS_AT_ONCE", 7)
    result = sweep({"a": 0.1, "b": 0.2, "c": 0.3}, trials=5)
    texts = np.array([f"é{i}" * (i % 3) for i in range(15)], object)
    result["reason"] = result.reason.copy(data=texts.reshape(result.reason.shape))
    write_result(tmp_path / "s.nc", result)
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "s.nc"), result)
    xr.testing.assert_identical(open_result(tmp_path / "s.nc"), result)


def test_a_comparison_names_only_real_changes(tmp_path):
    for name, seed, b in ("old", 0, 0.4), ("new", 1, 0.1):
        (tmp_path / name).mkdir()
        sweep({"a": 0.2, "b": b}, seed).to_netcdf(tmp_path / name / "s.nc")
    lines = report_runs([tmp_path / "old", tmp_path / "new"], tmp_path / "page/index.html")
    assert lines[0].startswith("1 of 2")
    assert lines[1].startswith("b in s is better")


def test_the_first_releases_results_feed_a_report(tmp_path):
    (tmp_path / "reports/figures").mkdir(parents=True)
    (mine := tmp_path / "reports/figures/mine.png").touch()
    assert run_command(tmp_path, "report", RELEASE)[0] == 0
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    for title in "Leaderboard", "Data files", "Images", "Speed", "Sweeps":
        assert f">{title}</h2>" in page
    assert mine.exists()
    prose = re.sub(r"(?s)<(script|style|code)\b.*?</\1>|<[^>]*>", " ", page)
    assert "1 trial of each setting" in prose
    assert not re.search(r"\w\(s\)|(?<![\d.,])1 (trial|draw|case|setting|kind)s|\bnan\b", prose)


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


def test_the_test_bed_joins_the_leaderboard_and_is_cut_by_each_choice(tmp_path):
    project = Project(tmp_path, solver=["omp"])
    project.config["solvers"] = {}
    project.config["testbed"] = {
        "bed": {"solver": ["omp", "gridless"], "trials": 4, "sections": ["leaderboard"]},
        "apart": {"solver": "omp", "trials": 3, "set_aside": True},
    }
    project.run()
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    bed = xr.load_dataset(tmp_path / "data/results/bed.nc")

    def table(name):
        return pd.read_csv(tmp_path / f"reports/tables/{name}.csv", index_col=0)

    assert "The ranking rests on 6 draws" in page
    assert table("wins").draws.to_dict() == {"random": 2, "test bed": 4}
    for score in "f1", "f1_detectable":
        means = bed[score].sel(solver="omp").groupby("edges").mean().to_series()
        cut = table(f"testbed-bed-{score}").omp
        assert list(cut["edges: " + means.index]) == pytest.approx(list(means))
    assert table("testbed-bed-f1").draws.sum() == 4 * len(CHOICES)
    counts = table("testbed-bed-gridless-warnings").loc["all draws"]
    assert counts["poor"] + counts["good"] == 4
    assert (
        counts["poor, warned"] + counts["good, warned"] == bed.warned.sel(solver="gridless").sum()
    )
    assert (
        page.index("were open for design")
        < page.index("were set aside")
        < page.index(escape(LOOKED_AT))
    )
    apart = [kind for kinds in SET_ASIDE.values() for kind in kinds]
    assert all(any(kind in row for kind in apart) for row in table("testbed-apart-f1").index)
    assert not any(kind in row for kind in apart for row in table("testbed-bed-f1").index)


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


def test_a_report_leaves_no_result_open(tmp_path, monkeypatch):
    """A cycle of references may keep a result alive, and the NetCDF library can crash on it later."""
    kept, open_dataset = [], xr.open_dataset

    def open_and_keep(*arguments, **options):
        kept.append(open_dataset(*arguments, **options))
        return kept[-1]

    monkeypatch.setattr(xr, "open_dataset", open_and_keep)
    shutil.copytree(RELEASE / "results", tmp_path / "results")
    report_runs([tmp_path], tmp_path / "index.html")
    assert kept
    assert not [file for file in psutil.Process().open_files() if str(tmp_path) in file.path]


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
