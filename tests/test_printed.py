"""The paper's algorithms as printed, against a literal transcription, and their view of the report."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import PAPER, PATTERNS, modes_of, noisy

from fourier_edges import InputError, detect
from fourier_edges.core.types import Data
from fourier_edges.detectors.methods import METHODS
from fourier_edges.detectors.paper.printed import solve_printed_sbl
from fourier_edges.model.concentration import MU
from fourier_edges.model.printed import build_printed_model
from fourier_edges.model.waveform import design_waveform
from fourier_edges.report.published import NOISY, RECONSTRUCTION, SIGNALS, TABLE_1
from fourier_edges.report.replication.readings import draw_readings
from fourier_edges.report.section import write_section
from fourier_edges.report.statistics import geometric_mean
from workflow import Project

MODES = modes_of("quadratic", 32)


@pytest.mark.parametrize("beta", [None, 1e3])
def test_algorithm_3_is_the_papers_equations(beta):
    model = build_printed_model(MODES, 16, "s2", "splines", 100.0, 0)
    theta, y = model.theta, model.compute_y(noisy(PAPER[1], MODES, 0.01))
    a, b = np.ones(33), beta or 1.0
    for _ in range(5):
        sigma = np.linalg.inv(b * theta.T @ theta + np.diag(a))
        m = b * sigma @ theta.T @ y
        gamma = 1 - a * np.diag(sigma)
        a, b = gamma / m**2, beta or (2 * 32 + 1 - gamma.sum()) / np.sum((y - theta @ m) ** 2)
    assert solve_printed_sbl(theta, y, MODES.size, beta, 5).mean == pytest.approx(m, abs=1e-6)


def test_the_printed_model_has_every_row_and_column_of_the_page():
    model = build_printed_model(MODES, 16, "s2", "splines", 100.0, 0)
    assert model.theta.shape == (2 * (2 * model.order + 1), 33)
    assert model.theta[: 2 * model.order + 1, 16].sum() == pytest.approx(1)  # the kernel's height γ


@pytest.mark.parametrize("pattern", PATTERNS)
def test_three_departures_lead_from_the_printed_model_to_ours(pattern):
    modes = modes_of(pattern, 48)
    printed = build_printed_model(modes, 24, "s2", "splines", 100.0, 3)
    ours, samples = design_waveform(modes, "s2", MU, 0), noisy(PAPER[0], modes, 0.01)
    theta, inner = ours.compute_theta(np.arange(-23, 24) / 24), printed.theta[:, 1:-1]
    np.testing.assert_allclose(inner.T @ inner, theta.T @ theta, atol=1e-5)
    correlations = theta.T @ ours.compute_y(samples[:, None])[:, 0]
    np.testing.assert_allclose(inner.T @ printed.compute_y(samples), correlations, atol=1e-4)


def measure_table_1(method, m=128, **options):
    detector, errors = METHODS[method].bind(method, options), []
    for signal in PAPER:
        truth = np.zeros(2 * m + 1)
        truth[[m // 2, 3 * m // 2]] = signal.edges()[1]
        for modes in (modes_of(pattern, m) for pattern in PATTERNS):
            jump = detector(Data(modes, signal.transform(modes)[:, None]), m).jump[:, 0]
            errors.append(np.linalg.norm(jump - truth) / np.linalg.norm(truth))
    return np.array(errors)


def test_printed_l1_comes_near_the_published_errors_and_printed_sbl_does_not():
    assert geometric_mean(measure_table_1("l1-printed") / np.ravel(TABLE_1["l1"])) == pytest.approx(
        1, abs=0.5
    )
    assert geometric_mean(measure_table_1("sbl-printed") / np.ravel(TABLE_1["sbl"])) > 5


def test_a_free_peak_is_of_no_use_on_uneven_modes():
    """This is why even the printed methods design their factor from splines."""
    assert measure_table_1("l1-printed", 32, peak="free").reshape(3, 3)[:, 1:].min() > 0.9


@pytest.mark.parametrize("option", [{"departures": 5}, {"peak": "flat"}, {"factor": "s3"}])
def test_a_bad_reading_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        detect(MODES, PAPER[0].transform(MODES), "sbl-printed", **option)


def test_the_search_finds_a_reading_that_was_planted_among_others(tmp_path):
    """Its errors are the published ones, at a sixteenth of the noise, and fall from J = 8 to J = 16."""
    axes = {
        "signal": list(SIGNALS),
        "sampling": [*PATTERNS, "logarithmic-v3"],
        "J": [8, 16],
        "noise": [0, 0.08, 0.02, 0.005, 0.00125],
        "solver": ["l1-printed", "sbl-printed"],
        "beta": [0, 100],
        "trial": [0],
    }
    errors = xr.DataArray(np.full(list(map(len, axes.values())), 9.0), axes)
    signals = errors.expand_dims(order=[1, 2, 3], axis=-1).copy()

    def plant(array, method, signal, pattern, noise, value, **more):
        sampling = pattern.replace("logarithmic", "logarithmic-v3")
        place = {
            "signal": signal,
            "sampling": sampling,
            "noise": noise / 16,
            "J": 16,
            "beta": 100,
        }
        array.loc[place | {"solver": f"{method}-printed"} | more] = value

    for method, table in TABLE_1.items():
        for (row, column), value in np.ndenumerate(table):
            plant(errors, method, SIGNALS[row], PATTERNS[column], 0, value)
        for key, values in NOISY.items():
            plant(errors, method, *key, values[method])
        for (signal, pattern, order), values in RECONSTRUCTION.items():
            plant(signals, method, signal, pattern, 0.02, values[method], order=order)
    status = xr.full_like(errors, "ok", object)
    result = xr.Dataset(
        {"relative_error": errors, "reconstruction_error": signals, "status": status}
    )
    with write_section(str(tmp_path / "part.zip")) as section:
        draw_readings(section, [result])
    finding = next(block["text"] for block in section.blocks if block["kind"] == "finding")
    for words in "misfit of 1:", "J 16", "logarithmic-v3", "divided by 16", "learned) 100":
        assert words in finding


@pytest.mark.slow
def test_the_view_judges_both_versions_and_climbs_the_ladder(tmp_path):
    rungs = ["mirror", "grid", "background", "rows", "units", "floor", "refit"]
    solvers = ["l1-printed", "sbl-printed", *(f"ladder-{rung}" for rung in rungs), "l1-fast", "sbl"]
    exact = {"signal": list(SIGNALS), "sampling": PATTERNS, "M": 32, "J": 32, "solver": solvers}
    pairs = {signal: pattern for signal, pattern, _ in NOISY}
    in_noise = {"noise": [0.02, 0.08], "pairs": pairs, "trials": 20, "keep": ["bounds"]}
    project = Project(tmp_path)
    project.config["solvers"] = {}
    project.config["sweeps"] = {
        "table1": exact,
        "noisy": exact | in_noise | {"solver": solvers[:2]},
    }
    project.run()

    def table(name):
        return pd.read_csv(tmp_path / f"reports/tables/{name}.csv")

    stored = xr.load_dataset(tmp_path / "data/results/table1.nc").relative_error
    ladder = table("ladder")
    expected = [geometric_mean(stored.sel(solver=name)) for name in ladder.solver]
    assert list(ladder["error on Table 1"]) == pytest.approx(expected)
    verdicts = table("verdicts").set_index("claim")
    assert set(verdicts.loc["On exact data SBL beats ℓ1."]) <= {"holds", "fails"}
    assert verdicts.loc["In noise SBL reaches the errors of Figures 9 and 10."].to_dict() == {
        "as printed": "fails",
        "as mended": "–",
    }
    bounds = table("noisy").set_index(["case", "solver"])["bound, rest of degree 12"]
    assert bounds["f1, logarithmic, σ = 0.08", "sbl-printed"] == pytest.approx(
        4 * bounds["f1, logarithmic, σ = 0.02", "sbl-printed"]
    )
    page = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    assert "<dt>Noise floor</dt>" in page


@pytest.mark.slow
def test_failed_cases_and_the_wrong_form_of_algorithm_4_give_no_verdict(tmp_path):
    """At M = 10 the uneven patterns allow no design. The sweep reconstructs as mended."""
    project = Project(tmp_path)
    noisy = {"signal": list(SIGNALS), "sampling": PATTERNS, "M": 10, "J": 10, "noise": [0.02, 0.08]}
    noisy |= {"solver": ["l1-printed", "sbl-printed"], "reconstruct": [1, 2, 3], "keep": ["curves"]}
    project.config |= {"solvers": {}, "sweeps": {"noisy": noisy}}
    project.run()
    verdicts = pd.read_csv(tmp_path / "reports/tables/verdicts.csv")
    assert set(verdicts["as printed"]) == {"failed cases"}
    assert not verdicts.claim.str.contains("Algorithm 4").any()
