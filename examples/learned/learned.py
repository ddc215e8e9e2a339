"""A small learned detector.

Its candidates are the peaks of a smoothed derivative. Each is described by the derivative at several
scales, on it and beside it. A logistic regression learns which candidates are edges, and a linear one
their heights.
"""

import numpy as np

BANDS = [0.8, 0.4, 0.2, 0.1]  # widths of the Gaussian windows, as shares of the highest frequency
OFFSETS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])  # in units of the shortest wavelength of each band
CANDIDATES = 20


def describe_peaks(frequencies, samples):
    """The candidates' places, and for each a row of the curves' values around it."""
    N = int(np.abs(frequencies).max())
    k = np.arange(-N, N + 1)
    psi = np.sinc(frequencies[:, None] - k)
    derivative = (
        1j * np.pi * k * np.linalg.solve(psi.T @ psi + 1e-4 * np.eye(k.size), psi.T @ samples)
    )

    def smooth(band, x):
        window = np.exp(-((k / (band * N)) ** 2))
        return (
            (np.exp(1j * np.pi * x[..., None] * k) @ (window * derivative)).real * 2 / window.sum()
        )

    x = np.linspace(-0.95, 0.95, 4 * N)
    size = np.abs(smooth(BANDS[2], x))
    peaks = 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
    places = x[np.sort(peaks[np.argsort(-size[peaks])[:CANDIDATES]])]
    return places, np.hstack(
        [smooth(band, places[:, None] + OFFSETS / (band * N)) for band in BANDS]
    )


def expand(values):
    """Features that do not depend on a candidate's sign."""
    sign = np.sign(values[:, [2 * OFFSETS.size + OFFSETS.size // 2]])
    return np.hstack([sign * values, np.abs(values), np.ones_like(sign)])


def train(examples, seed):
    """Return the weights of both regressions. This fit needs no random numbers."""
    rows, heights = [], []
    for example in examples:
        places, values = describe_peaks(example["frequencies"], example["samples"])
        rows.append(values)
        heights.append((np.abs(places[:, None] - example["location"]) < 0.02) @ example["height"])
    values, height = np.concatenate(rows), np.concatenate(heights)
    features, is_edge = expand(values), height != 0
    weights = np.zeros(features.shape[1])
    for _ in range(20):  # Newton's method, with a ridge
        p = (1 + np.tanh(features @ weights / 2)) / 2
        curvature = features.T * (p * (1 - p)) @ features + 0.1 * np.eye(weights.size)
        weights += np.linalg.solve(curvature, features.T @ (is_edge - p) - 0.1 * weights)
    return {"edge": weights, "height": np.linalg.lstsq(values[is_edge], height[is_edge], 1e-3)[0]}


def detect(frequencies, samples, model):
    places, values = describe_peaks(frequencies, samples)
    probability = (1 + np.tanh(expand(values) @ model["edge"] / 2)) / 2
    kept = probability > 0.5
    return {
        "location": places[kept],
        "height": values[kept] @ model["height"],
        "probability": probability[kept],
    }
