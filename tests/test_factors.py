"""Concentration factors of a user's own, the frame's order N, and the paper's posterior."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import box, modes_of
from hypothesis import given
from hypothesis import strategies as st

from fourier_edges import InputError, detect
from fourier_edges.benchmark.factors import name_designs, parse_design
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.presets import load_config
from fourier_edges.core.types import Data
from fourier_edges.detectors.methods import METHODS
from fourier_edges.model.concentration import MU
from fourier_edges.model.factors import OwnFactor, compute_factor
from fourier_edges.model.frame import sum_fourier_series
from fourier_edges.model.waveform import design_waveform
from fourier_edges.problems.noise import add_noise
from workflow import ROOT, Project

MODES, WHOLE = modes_of(m=48), np.arange(-64.0, 65)
BOX = box(MODES, -0.25, 0.5)
SURE = """
def find(matrix, y):
    g = y @ matrix
    g[abs(g) < abs(g).max()] = 0
    return {"mean": g, "std": 0 * g + 0.25}
"""
OWN = """
import numpy as np

def sine(frequencies):
    return np.sin(np.pi * np.abs(frequencies) / np.abs(frequencies).max()) ** 3

def hat(x):
    return (np.abs(x) - 1) / 2

def odd(frequencies):
    return frequencies

def short(frequencies):
    return [1.0]
"""


def test_a_users_hat_gives_the_design_of_the_papers():
    hat = OwnFactor(lambda x: (np.abs(x) - 1) / 2, is_template=True)
    ours, theirs = compute_factor(MODES, hat, MU, 0), compute_factor(MODES, "s1", MU, 0)
    assert ours == pytest.approx(theirs, abs=1e-4 * np.abs(theirs).max())


def test_the_regularised_kernel_is_the_bump_less_its_mean():
    x = np.arange(-256, 257) / 256
    bump = np.exp(-5 * (x / 0.07) ** 2)
    bump -= bump[1:].mean()
    kernel = sum_fourier_series(design_waveform(WHOLE, "regularised", MU, 0).kernel, 256)
    assert kernel == pytest.approx(bump / bump.max(), abs=1e-4)


def test_the_gain_in_noise_on_whole_frequencies_is_the_norm_of_the_factor():
    """A real curve keeps half of the noise's power."""
    model = design_waveform(WHOLE, "regularised", MU, 0)
    assert model.measure_noise_gain() == pytest.approx(
        np.linalg.norm(model.factor) / 2**0.5, rel=0.02
    )


@given(st.floats(1e-3, 1e3), st.sampled_from([1, -1, 1j]))
def test_a_factors_scale_and_convention_change_nothing(scale, unit):
    shape = np.sin(np.pi * np.abs(MODES) / 49) ** 3
    written = OwnFactor(lambda at: scale * unit * shape * (np.sign(at) if unit == 1j else 1))
    assert compute_factor(MODES, written, MU, 0) == pytest.approx(
        compute_factor(MODES, OwnFactor(lambda at: shape), MU, 0)
    )


@pytest.mark.parametrize("method", ["sbl", "l1-fast", "frame"])
def test_a_function_serves_as_a_factor_in_python(method):
    found = detect(MODES, BOX, method, factor=lambda at: np.sin(np.pi * np.abs(at) / 49) ** 2)
    assert found.location.values == pytest.approx([-0.25, 0.5], abs=0.01)
    assert found.height.values == pytest.approx([1, -1], abs=0.1)


def test_a_function_whose_values_change_is_called_again():
    widths = [20.0]

    def factor(at):
        return at**2 * np.exp(-((at / widths[0]) ** 2))

    before = detect(MODES, BOX, "sbl", factor=factor, posterior=True).y
    widths[0] = 10.0
    assert not np.allclose(before, detect(MODES, BOX, "sbl", factor=factor, posterior=True).y)


def test_n_sets_the_rows_of_the_model():
    assert detect(MODES, BOX, "sbl", N=20, posterior=True).sizes["row"] == 41
    with pytest.raises(InputError, match="cannot determine a frame with N = 500"):
        detect(MODES, BOX, "sbl", N=500)


@given(st.sampled_from(["s2", "my-factor.2"]), st.floats(1e-3, 1e6), st.integers(0, 99))
def test_a_designs_name_holds_its_options(factor, mu, order):
    [name] = name_designs({"factor": factor, "mu": mu, "N": order})
    assert parse_design(name) == (factor, mu, np.inf, order)


@pytest.mark.parametrize("method", ["sbl", "sbl-fast", "sbl-printed"])
@pytest.mark.filterwarnings("ignore::fourier_edges.FitWarning")
def test_the_posterior_obeys_the_papers_equations(method):
    """m = βΣΘᵀy, and Σ⁻¹ - βΘᵀΘ is diagonal, for one and the same β."""
    samples = add_noise(BOX, 1e-3, np.random.default_rng(0))
    options = {"max_iterations": 5, "beta": 100.0} if method == "sbl-printed" else {}
    found = detect(MODES, samples, method, J=24, posterior=True, **options)
    theta, mean = (
        found.theta.sel(x=found.support).values,
        found.posterior_mean.sel(x=found.support).values,
    )
    covariance = found.posterior_covariance.values
    direction = covariance @ theta.T @ found.y.values
    beta = mean @ direction / (direction @ direction)
    assert mean == pytest.approx(beta * direction, abs=1e-6)
    prior = np.linalg.inv(covariance) - beta * theta.T @ theta
    assert prior - np.diag(np.diag(prior)) == pytest.approx(0, abs=1e-5 * np.abs(prior).max())
    assert found.posterior_std.sel(x=found.support).values ** 2 == pytest.approx(
        np.diag(covariance)
    )


def test_a_posterior_of_several_solves_is_refused():
    with pytest.raises(InputError, match="posterior needs one channel"):
        detect(MODES, BOX, "sbl", factor="both", posterior=True)


def test_the_error_bars_of_sbl_follow_the_noise_and_hold():
    detector, rng = METHODS["sbl-fast"].bind("sbl-fast", {}), np.random.default_rng(0)
    bars = []
    for level in 2e-4, 2e-3:
        found = [detector(Data(MODES, add_noise(BOX, level, rng)[:, None]), 48) for _ in range(30)]
        errors = np.array([each.height[:, 0] - [1, -1] for each in found])
        stated = np.array([each.height_std[:, 0] for each in found])
        assert np.mean(np.abs(errors) < 1.96 * stated) > 0.88
        assert np.sqrt(np.mean(stated**2)) < 2.5 * np.sqrt(np.mean(errors**2))
        bars.append(np.median(stated))
    assert bars[1] > 5 * bars[0]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"function": "own.py:odd"}, "factors.mine: the factor gives no peak"),
        ({"function": "own.py:short"}, "one finite σ for each frequency"),
        ({"template": "own.py:short"}, "one finite real value for each x"),
        ({"function": "own.py:sine", "template": "own.py:hat"}, "give exactly one of"),
        ({"family": "regularised", "options": {"epsilon": -1}}, "epsilon must be a positive"),
    ],
)
def test_a_bad_factor_starts_no_job(tmp_path, entry, message):
    (tmp_path / "own.py").write_text(OWN)
    with pytest.raises(InputError, match=message):
        Plan(
            load_config(
                ROOT / "config", {"preset": "quick", "factors": {"mine": entry}}, [tmp_path]
            )
        )


@pytest.mark.slow
def test_a_sweep_varies_the_factor_and_keeps_the_posterior(tmp_path):
    options = {"factor": ["s1", "sine", "hat", "wide"], "N": [12, 16]}
    project = Project(
        tmp_path,
        signal="f3",
        solver=["sbl-fast"],
        options=options,
        keep=["posterior", "edges"],
        trials=1,
    )
    (tmp_path / "own.py").write_text(OWN)
    project.config["factors"] = {
        "sine": {"function": "own:sine"},
        "hat": {"template": "own:hat"},
        "wide": {"family": "regularised", "options": {"epsilon": 0.2}},
    }
    project.config["solvers"] = {}
    project.add_plugin(
        "sure",
        SURE,
        "solver",
    )
    project.config["solvers"]["sure"]["options"] = {"significance": 0}
    model = "data/models/jittered/M16/sine-N12"
    project.run("all", f"{model}/y/f3/white/sigma0.01/trials0-0.nc")
    result = project.numbers().squeeze()
    assert (result.status == "ok").all()
    assert (result.height_std.sel(solver="sure").isel(edge=0) == 0.25).all()

    ours = result.sel(solver="sbl-fast", N=12)
    assert ours.posterior_mean.sel(factor="hat").values == pytest.approx(
        ours.posterior_mean.sel(factor="s1").values, abs=1e-3
    )
    y = xr.load_dataset(tmp_path / model / "y/f3/white/sigma0.01/trials0-0.nc").y.squeeze()
    assert ours.y.sel(factor="sine").dropna("row").values == pytest.approx(y.values)
    assert xr.load_dataset(tmp_path / model / "J16/theta.nc").sizes["row"] == y.size == 25
    factors = pd.read_csv(tmp_path / "reports/tables/factors.csv", index_col="factor")
    assert len(factors) == 8
    assert factors.width["wide-N16"] > factors.width["s1-N16"]
    assert factors["gain in noise"]["wide-N16"] < factors["gain in noise"]["s1-N16"]

    (tmp_path / "own.py").write_text(OWN.replace("** 3", "** 4"))
    project.solve()
    assert not np.allclose(
        project.numbers().squeeze().y.sel(solver="sbl-fast", N=12, factor="sine")[:25], y
    )
