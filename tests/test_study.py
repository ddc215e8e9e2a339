"""A researcher's whole study: sweeps, merged runs, tidy frames, and figures and tables for a paper."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import box, modes_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fourier_edges import InputError, detect, to_frame
from fourier_edges.report.latex import write_latex
from fourier_edges.report.rates import fit_rates
from fourier_edges.report.style import METHODS, assign_looks
from workflow import COUNTING, ROOT, Project, Snakemake, run_command

slow = pytest.mark.slow
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
STORED = sorted(Path(__file__).parent.glob("release-*/*/*.nc"))


def compile_tables(folder, tables):
    """Fail if LaTeX stops, or if a table overflows a page of the class article."""
    body = "".join(f"\\input{{{path}}}\\clearpage\n" for path in tables)
    (folder / "paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"],
        cwd=folder,
        capture_output=True,
        stdin=subprocess.DEVNULL,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The commands of the manual's page, in a copy of the example."""
    folder = shutil.copytree(ROOT / "examples/study", tmp_path_factory.mktemp("study") / "study")
    page = (ROOT / "docs/study.md").read_text(encoding="utf-8")
    for line in re.findall(r"(?m)^(?:fourier-edges|python) .*", page):
        program, command, *arguments = shlex.split(line, comments=True)
        if command == "bench":
            Snakemake(folder, ["--snakefile", ROOT / "Snakefile", *arguments]).finish()
        elif program == "python":
            with chdir(folder), matplotlib.rc_context():
                runpy.run_path(command)
        else:
            assert run_command(folder, command, *arguments)[0] == 0
    return folder


@slow
@pytest.mark.xdist_group("study")
class TestTheWorkedStudy:
    def test_it_ranks_both_authors_methods_on_each_case_once(self, study):
        ranking = pd.read_csv(study / "both/reports/tables/leaderboard.csv", index_col="solver")
        assert {"greedy, factor=tapered", "sbl-fast, factor=s2", "tv", "omp"} <= set(ranking.index)
        assert len(ranking) == ranking["rank"].count() == 6
        assert "rests on 36 draws" in (study / "both/reports/index.html").read_text(
            encoding="utf-8"
        )
        theirs = xr.load_dataset(study / "theirs/data/results/sweep.nc")
        assert ranking.loss["tv"] == pytest.approx(
            theirs.edge_error.sel(solver="tv").clip(max=1).mean()
        )
        assert ranking.loss["greedy, factor=tapered"] < ranking.loss["greedy, factor=s2"]

    def test_the_grid_follows_m_and_the_frame_has_the_signal_to_noise_ratio(self, study):
        cases = to_frame(study / "mine/data/results/sweep.nc")
        assert (cases.J == cases.M).all()
        assert list((study / "mine/data/solutions").glob("greedy*/random/jittered/M64/*/*/J64"))
        exact = xr.load_dataset(
            study / "mine/data/signals/random/jittered/M64/trials0-11.nc"
        ).samples
        snr = 10 * np.log10(2 * (exact**2).mean().item() / 0.004**2)
        assert cases.snr[cases.M == 64].values == pytest.approx(snr)

    def test_every_pdf_embeds_its_fonts_and_none_is_of_type_3(self, study):
        for path in [study / "loss.pdf", *study.glob("both/reports/figures/*.pdf")]:
            assert b"/FontFile2" in path.read_bytes()
            assert b"/Type3" not in path.read_bytes()

    @needs_latex
    def test_every_table_compiles_within_a_page(self, study):
        compile_tables(study, [study / "loss.tex", *study.glob("both/reports/tables/*.tex")])

    def test_a_result_repeats_itself_from_what_it_records(self, study, tmp_path):
        first = xr.load_dataset(study / "mine/data/results/sweep.nc")
        assert {Path(path).name for path in json.loads(first.plugins)} == {
            "my_factor:tapered",
            "my_method:greedy",
        }
        (tmp_path / "again.json").write_text(first.repeat)
        flags = ["--snakefile", ROOT / "Snakefile", "--cores", 2, "--configfile", "again.json"]
        Snakemake(tmp_path, ["results", *flags]).finish()
        again = xr.load_dataset(tmp_path / "data/results/sweep.nc")
        xr.testing.assert_equal(again.drop_vars("cpu_time"), first.drop_vars("cpu_time"))


@slow
def test_merge_tells_namesakes_apart_keeps_shared_cases_and_refuses_other_draws(tmp_path):
    ann, bob = (Project(tmp_path / name, solver=["omp"], keep=["edges"]) for name in ("ann", "bob"))
    bob.add_plugin("first", COUNTING.replace("-0.5, ", "-0.25, "))
    bob.config["sweeps"] = {
        "theirs": bob.sweep | {"trials": 3, "noise": [0.02, 0.01], "M": [16, 20]}
    }
    for each in ann, bob:
        each.config["testbed"] = {
            "bed": {"solver": "omp", "trials": 2, "sections": ["leaderboard"]}
        }
        each.run("results")
    code, notes = run_command(tmp_path, "merge", "ann", "bob")
    assert code == 0
    assert "is now first.bob" in notes
    assert "keeps the 2 cases of 12" in notes
    merged = xr.load_dataset(tmp_path / "merged/data/results/sweep.nc")
    assert merged.solver.values.tolist() == ["omp", "first.ann", "first.bob"]
    assert (merged.location.sel(solver="first.bob").isel(edge=0) == -0.25).all()
    assert "rests on 4 draws" in (tmp_path / "merged/reports/index.html").read_text(
        encoding="utf-8"
    )
    assert (
        "holds a run of its own"
        in run_command(tmp_path, "merge", "ann", "merged", "--out", "bob")[0]
    )

    bob.config["signals"] = {"random": {"family": "random", "options": {"min_jumps": 5}}}
    bob.run("results")
    assert "the draws of ann and bob differ" in run_command(tmp_path, "merge", "ann", "bob")[0]


@slow
def test_merge_joins_the_same_methods_on_different_cases(tmp_path):
    for name, noise in ("low", 0.01), ("high", 0.02):
        Project(tmp_path / name, noise=[noise]).run("results")
    assert run_command(tmp_path, "merge", "low", "high")[0] == 0
    merged = xr.load_dataset(tmp_path / "merged/data/results/sweep.nc")
    assert (merged.status == "ok").sum() == merged.status.size == 4


@slow
@pytest.mark.parametrize("release", ["release-1", "release-2", "release-3"])
def test_a_releases_run_merged_with_its_copy_is_itself(tmp_path, release):
    for name in "one", "other":
        shutil.copytree(ROOT / "tests" / release / "results", tmp_path / name)
    assert run_command(tmp_path, "merge", "one", "other")[0] == 0
    stored, merged = (
        xr.load_dataset(tmp_path / place / "sweep.nc") for place in ("one", "merged/data/results")
    )
    xr.testing.assert_equal(merged.f1, stored.f1)


def test_runs_with_different_seeds_are_not_merged(tmp_path):
    runs = [ROOT / "tests" / release for release in ("release-2", "release-3")]
    assert "since their seed is" in run_command(tmp_path, "merge", *runs)[0]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", STORED, ids=lambda path: "/".join(path.parts[-3:]))
def test_every_stored_result_becomes_a_tidy_frame(path):
    stored, frame = xr.load_dataset(path), to_frame(path)
    if "status" in stored:
        assert len(frame) == (stored.status != "").sum()
        assert frame.cpu_time.sum() == pytest.approx(stored.cpu_time.sum().item())
    else:
        assert len(frame) == stored.sizes["edge"]


def test_a_frame_can_have_a_row_for_each_edge():
    modes = modes_of(m=32)
    assert to_frame(detect(modes, box(modes, -0.25, 0.5))).location.tolist() == pytest.approx(
        [-0.25, 0.5]
    )
    path = ROOT / "tests/release-3/results/sweep.nc"
    assert len(to_frame(path, "edge")) == xr.load_dataset(path).location.count()
    with pytest.raises(InputError, match="did you mean 'edge'"):
        to_frame(path, "edges")


def test_a_rate_is_the_mean_of_the_trials_slopes_with_students_interval():
    rng, x = np.random.default_rng(0), np.array([16, 32, 64, 256])
    errors = rng.lognormal(0, 0.3, (9, 4)) * rng.lognormal(0, 2, (9, 1)) * x**-1.5
    frame = pd.DataFrame(
        {"M": np.tile(x, 9), "loss": errors.ravel(), "trial": np.repeat(range(9), 4)}
    )
    [[rate, low, high]] = fit_rates(
        frame.assign(signal="a", method="m"), "M", "loss", ["method"]
    ).values
    slopes = np.polyfit(np.log(x), np.log(errors).T, 1)[0]
    assert (low, high) == pytest.approx(tuple(stats.ttest_1samp(slopes, 0).confidence_interval()))
    assert low < -1.5 < high
    assert rate == pytest.approx(slopes.mean())
    copies = frame.assign(signal="a", method="m", loss=np.tile(errors[0], 9))
    assert fit_rates(copies, "M", "loss", ["method"])[["low", "high"]].isna().all(axis=None)


@given(
    st.lists(
        st.sampled_from([*METHODS, "sbl (tuned)", "l1"]) | st.text(max_size=3),
        unique=True,
        max_size=60,
    )
)
def test_no_two_methods_share_a_colour_or_a_marker(names):
    colours, markers = assign_looks(names)
    assert len(set(colours.values())) == len(set(markers.values())) == len(names)


@needs_latex
def test_a_wide_and_long_table_of_any_text_fits_pages_and_loses_nothing(tmp_path):
    texts = ["[a]_b & 5% #$ \\input{x} ~^", "σ ≤ Ω 名", "*", "WWWW MMMM " * 9, "0.123"]
    table = pd.DataFrame(
        {f"method number {n}": [f"r{row}c{n}" for row in range(130)] for n in range(20)}
    )
    table.insert(0, "reason", texts * 26)
    (tmp_path / "wide.tex").write_text(latex := write_latex(table, 1), encoding="utf-8")
    compile_tables(tmp_path, [tmp_path / "wide.tex"])
    assert len(re.findall(r"r\d+c\d+", latex)) == 20 * 130
