"""Problems and results that several test files use."""

import numpy as np
import xarray as xr

from fourier_edges.problems import paper, sampling
from fourier_edges.problems.noise import add_noise

PATTERNS = ["jittered", "quadratic", "logarithmic"]
PAPER = [paper.f1(), paper.f2(), paper.f3()]


def modes_of(pattern="jittered", m=128, seed=0):
    return getattr(sampling, pattern)(np.random.default_rng(seed), m)


def noisy(signal, modes, sigma, seed=0):
    return add_noise(signal.transform(modes), sigma, np.random.default_rng([seed, 1]))


def box(modes, left, right):
    """The transform of 1 on [left, right], in closed form."""
    width = right - left
    return width / 2 * np.sinc(modes * width / 2) * np.exp(-1j * np.pi * modes * (left + right) / 2)


def spikes(rows, columns, count, sigma, seed=0):
    """A Gaussian matrix, a sparse vector and their noisy product."""
    rng = np.random.default_rng(seed)
    matrix, g = rng.normal(size=(rows, columns)) / np.sqrt(rows), np.zeros(columns)
    at = rng.choice(columns, count, replace=False)
    g[at] = rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)
    return matrix, g, matrix @ g + sigma * rng.normal(size=rows)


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
