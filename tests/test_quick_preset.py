"""The quick preset from end to end, with the example's plug-ins and any measured data."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from workflow import ROOT, Snakemake, run_command

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("quick")]
SWEEPS = ["sweep", "foreign", "noisy", "calibration", "resolution"]  # that have several trials
ONE_TRIAL = {name: {"trials": 1} for name in SWEEPS}


def snakemake(folder, *arguments):
    Snakemake(folder, ["--snakefile", ROOT / "Snakefile", "--cores", 2, *arguments]).finish()


@pytest.fixture(scope="module")
def run(tmp_path_factory, request):
    folder = tmp_path_factory.mktemp("quick")
    shutil.copytree(ROOT / "examples/plugins", folder, dirs_exist_ok=True)
    assert run_command(folder, "example", "mine.csv")[0] == 0
    config = ["--configfile", "config.yaml", "--config", "data={mine: {path: mine.csv}}"]
    config.append(f"sweeps={json.dumps(ONE_TRIAL)}")
    try:
        config.append(f"measured={request.getfixturevalue('measured')}")
    except pytest.skip.Exception:
        print("running without measured data")
    snakemake(folder, *config)
    return folder, config


def test_the_main_dataset_opens_with_plain_xarray(run):
    with xr.open_dataset(run[0] / "data/results/sweep.nc") as sweep:
        assert sweep.relative_error.dims == ("signal", "sampling", "J", "noise", "solver", "trial")
        assert np.isfinite(sweep.relative_error).all()
        assert {"format_version", "configuration", "seed", "versions", "cpu"} <= set(sweep.attrs)


def test_the_page_stands_alone_and_has_every_figure_of_the_paper(run):
    page = (run[0] / "reports/index.html").read_text(encoding="utf-8")
    markup = re.sub("(?s)<script.*?</script>", "", page)
    assert not re.search(r'src="(?!data:)|<link[^>]*href="(?!data:)', markup)
    assert (
        page.index("Over all problems") < page.index(">Leaderboard</h2>") < page.index("Table 1:")
    )
    for figure in "1", "2-4", "5", "6-8", "9", "10", "11", "12", "13":
        assert re.search(f"Figures? {figure}:", page)
    assert "It holds if " in page
    verdicts = pd.read_csv(run[0] / "reports/tables/verdicts.csv", index_col="claim")
    table_1 = verdicts.loc["On exact data SBL reaches the errors of Table 1."]
    assert table_1.to_dict() == {"as printed": "fails", "as mended": "holds"}
    assert verdicts.loc["In noise SBL beats ℓ1.", "as mended"] == "too few trials"
    # Nothing crashes. The example's solver skips two cases of its own pattern, which has gaps.
    failures = pd.read_csv(run[0] / "reports/tables/failures.csv")
    assert failures[["solver", "status", "cases"]].values.tolist() == [
        ["hard-thresholding", "skipped", 2]
    ]
    assert re.search(r">2 of [\d,]+ cases failed", page)
    links = re.findall(r'href="(?!data:|#)([^"]+)"', markup)
    assert {Path(link).suffix for link in links} == {".pdf", ".png", ".csv", ".tex", ".nc"}
    assert all((run[0] / "reports" / unquote(link)).is_file() for link in links)
    drawn = [link for link in links if not link.endswith(".nc")]
    assert len(set(drawn)) == len(drawn), "one figure or table has replaced another"


def test_the_users_methods_signal_and_file_are_in_every_sweep_and_the_report(run):
    for name in "sweep", "table1", "noisy", "files":
        with xr.open_dataset(run[0] / f"data/results/{name}.nc") as result:
            mine = result.sel(solver=["hard-thresholding", "windowed-slope"])
            assert (mine.status.sel(signal="mine" if name == "files" else "pulse") == "ok").all()
    assert "windowed-slope" in (run[0] / "reports/tables/leaderboard.csv").read_text(
        encoding="utf-8"
    )
    assert (run[0] / "reports/figures/file-mine.png").is_file()


def test_the_stepped_line_shows_its_two_main_steps(run, measured):
    with xr.open_dataset(run[0] / "data/results/files.nc") as files:
        case = files.sel(signal="stepped-line", solver="sbl")
        assert case.modes.count() == 200
        steps = case.isel(edge=[case.height.argmin("edge"), case.height.argmax("edge")])
        assert steps.location.values == pytest.approx([0.69e-9, 0.96e-9], abs=0.03e-9)


def test_the_workflow_is_clean_and_has_snakemakes_own_report(run):
    snakemake(run[0], "--lint", *run[1])
    snakemake(run[0], "--report", "workflow.html", *run[1])
    assert "leaderboard.csv" in (run[0] / "workflow.html").read_text(encoding="utf-8")


def test_the_users_pattern_noise_metric_and_image_detector_run(run):
    mine = xr.load_dataset(run[0] / "data/results/mine.nc")
    assert mine.miscount.sel(solver="omp", sampling="jittered", noise_model="phase") == 0
    assert "chebyshev" in mine.sampling
    assert xr.load_dataset(run[0] / "data/results/images.nc").f1.sel(solver="steepest") > 0.2
