"""From the coils' samples to a few channels with unit, independent noise, and the channels' maps.

Channel c sees the image u times a smooth complex map s_c. The maps are sums of slow cosines. They and
a real image are fitted in turn on a coarse grid (Ying and Sheng, 2007), so the maps take the object's
phase too, and need no fully sampled centre.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.ndimage import gaussian_filter

from fourier_edges.detectors.image.fourier import Shape, is_resolved, list_centres, transform_images
from fourier_edges.detectors.image.reconstruction import (
    WeightedSamples,
    minimise_variation,
    weigh_samples,
)
from fourier_edges.detectors.image.spectrum import fit_spectrum

MAX_CHANNELS = 8  # smooth maps span few dimensions, and each channel costs as much as a coil
LEAST_SHARE = 3e-3  # of the strongest channel's power: a channel with less is left out
LEAKAGE = 0.02  # of the strongest signal in the outer samples, which every channel counts as noise
COARSE_SIDE = 48  # pixels of the grid on which the maps are learned, five to their fastest cosine
MAP_ORDER = 9  # half cycles of that cosine across the field of view
MAP_ROUNDS, MAP_STEPS = 4, 12  # fits of the maps, and steps of ADMM on the image before each
MAP_ERROR = 0.03  # of a sample's power, which is put down to errors in the maps
MAP_SAMPLES = 2500  # from which the maps are fitted: about thirty for each cosine
REAL_TOLERANCE = 0.03  # of the brightest pixel: the most imaginary part that a real object shows


@dataclass(frozen=True)
class Channels:
    """`mixing @ samples` gives the coils' samples back, but for noise."""

    samples: np.ndarray  # (channel, n)
    mixing: np.ndarray  # (coil, channel)
    unmixing: np.ndarray  # (channel, coil)


def compress_coils(
    frequencies: np.ndarray, samples: np.ndarray, covariance: np.ndarray | None
) -> Channels:
    """Whiten the `samples` (coil, n), and keep the principal components of the inner half."""
    radius = np.linalg.norm(frequencies, axis=1)
    variances, axes = (
        _estimate_noise(radius, samples) if covariance is None else np.linalg.eigh(covariance)
    )
    levels = np.sqrt(np.maximum(variances, 1e-6 * variances.max()) + np.finfo(np.float32).tiny)
    whitening = (axes / levels).conj().T
    white = whitening @ samples
    inner = white[:, radius <= np.median(radius)]
    energy, components = np.linalg.eigh(inner @ inner.conj().T)  # the weakest comes first
    # The weakest component measures the noise, unless it clearly holds signal too.
    weakest_has_signal = energy[0] > max(LEAST_SHARE * energy[-1], 2 * inner.shape[1])
    keeps_all = len(energy) == 1 or (len(energy) <= MAX_CHANNELS and weakest_has_signal)
    signal = energy if keeps_all else energy - energy[0]
    kept = components[:, signal >= LEAST_SHARE * signal[-1]][:, ::-1][:, :MAX_CHANNELS]
    return Channels(kept.conj().T @ white, axes * levels @ kept, kept.conj().T @ whitening)


def _estimate_noise(radius: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues and eigenvectors of the noise's covariance, from the outer samples."""
    outer = samples[:, radius >= np.median(radius)]
    total, axes = np.linalg.eigh(outer @ outer.conj().T / outer.shape[1])
    powers = np.abs(axes.conj().T @ samples) ** 2
    noise = np.array([fit_spectrum(radius, power).noise for power in powers])
    return noise + LEAKAGE * np.max(np.abs(total - noise)), axes


def learn_maps(
    frequencies: np.ndarray, samples: np.ndarray, shape: Shape
) -> tuple[np.ndarray, bool]:
    """Maps (channel, x, y) of unit norm, and whether one real image explains the samples."""
    coarse = tuple(min(side, COARSE_SIDE) for side in shape)
    if is_resolved(frequencies, coarse).sum() < MAP_ORDER**2:
        coarse = shape
    used = is_resolved(frequencies, coarse)
    weighted = weigh_samples(frequencies[used], samples[:, used], coarse, MAP_ERROR)
    images = minimise_variation(weighted.build_problem(None, False), None, 2 * MAP_STEPS)
    if len(images) == 1 and (phase := _find_constant_phase(images[0])):
        return np.full((1, *shape), phase, np.complex64), True

    image = np.linalg.norm(images, axis=0, keepdims=True)
    coefficients = _fit_maps(weighted, image[0])
    for _ in range(MAP_ROUNDS - 1):
        problem = weighted.build_problem(_sum_cosines(coefficients, coarse), False)
        image = np.abs(minimise_variation(problem, image + 0j, MAP_STEPS))
        coefficients = _fit_maps(weighted, image[0])
    return _sum_cosines(coefficients, shape), False


def _find_constant_phase(image: np.ndarray) -> complex | None:
    """The unit factor that times a real image gives this one, which is in standard errors."""
    phase = np.exp(0.5j * np.angle(np.sum(image**2)))
    upright = image / phase
    # A slight blur removes noise and streaks, and leaves a smooth phase.
    imaginary = np.abs(gaussian_filter(upright.imag, 1.5)).max()
    if imaginary >= max(1.0, REAL_TOLERANCE * np.abs(upright).max()):
        return None
    return phase * (np.sign(upright.real.sum()) or 1)


def normalise_maps(maps: np.ndarray) -> np.ndarray:
    size = np.linalg.norm(maps, axis=0)
    return (maps / np.where(size > 0, size, 1)).astype(np.complex64)


def _make_cosines(size: int) -> np.ndarray:
    """(order, pixel)."""
    return np.cos(np.pi / 2 * np.outer(np.arange(MAP_ORDER + 1), list_centres(size) + 1))


def _sum_cosines(coefficients: np.ndarray, shape: Shape) -> np.ndarray:
    return normalise_maps(_make_cosines(shape[0]).T @ coefficients @ _make_cosines(shape[1]))


def _fit_maps(weighted: WeightedSamples, image: np.ndarray) -> np.ndarray:
    """The cosines' coefficients (channel, i, j), with a prior under which they fall as order⁻³."""
    order = np.hypot(*np.indices((MAP_ORDER + 1,) * 2))
    i, j = np.nonzero(order <= MAP_ORDER)
    prior_std = (1 + (order[i, j] / 2) ** 2) ** -1.5
    basis = _make_cosines(image.shape[0])[i, :, None] * _make_cosines(image.shape[1])[j, None, :]

    rows = np.argsort(np.linalg.norm(weighted.frequencies, axis=1), kind="stable")
    rows = rows[:: rows.size // MAP_SAMPLES + 1]
    root_weights, channels = np.sqrt(weighted.weights[rows]), len(weighted.samples)
    design = transform_images(weighted.frequencies[rows], basis * image)
    design *= weighted.step_error * prior_std[:, None] * root_weights
    gram = design.conj() @ design.T + channels * np.eye(prior_std.size)
    target = design.conj() @ (weighted.samples[:, rows] * root_weights).T
    coefficients = np.zeros((channels, *order.shape), complex)
    coefficients[:, i, j] = (prior_std[:, None] * solve(gram, target, assume_a="her")).T
    return coefficients
