"""From the receivers' samples to a few channels with unit, independent noise, and their maps."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve
from scipy.ndimage import gaussian_filter

from fourier_edges.detectors.image.fourier import Shape, centres, forward, within
from fourier_edges.detectors.image.noise import fit_spectrum
from fourier_edges.detectors.image.pixels import Posed, descend, pose

MAX_CHANNELS = 8  # smooth sensitivities span few dimensions, and each costs as much as a coil
LEAST_SHARE = 3e-3  # of the strongest channel's signal: a channel with less is left out
CONDITION = 0.02  # of the strongest error: no combination of coils is trusted more than so
COARSE = 48  # pixels along a side of the image on which maps are learned
ORDER = 9  # half cycles across the field of view, of the fastest cosine in a map
ROUNDS, STEPS = 4, 12  # between the image and the maps, and of ADMM in each
DISTRUST = 0.03  # of a sample's power, which is put down to errors in the maps
FITTED = 2500  # samples, which are plenty for so few cosines
IMAGINARY = 0.03  # of the brightest pixel: errors leave less than this in a real object, ...
SMOOTH = 1.5  # ... once they are blurred over these pixels, which a phase survives


@dataclass(frozen=True)
class Channels:
    """`mixing @ samples` gives the receivers' samples back, but for noise."""

    samples: np.ndarray  # (channel, n)
    mixing: np.ndarray  # (coil, channel)
    unmixing: np.ndarray  # (channel, coil)


def whiten(frequencies: np.ndarray, samples: np.ndarray, covariance: np.ndarray | None) -> Channels:
    """Without a `covariance`, the noise is what remains of the outer samples beside the signal."""
    radius = np.linalg.norm(frequencies, axis=1)
    if covariance is None:
        outer = samples[:, radius >= np.median(radius)]
        total, axes = np.linalg.eigh(outer @ outer.conj().T / outer.shape[1])
        powers = np.abs(axes.conj().T @ samples) ** 2
        noise = np.array([fit_spectrum(radius, power).noise for power in powers])
        level = noise + CONDITION * np.max(np.abs(total - noise))
    else:
        level, axes = np.linalg.eigh(covariance)
    level = np.maximum(level, 1e-6 * level.max()) + np.finfo(np.float32).tiny
    white = axes.conj().T @ samples / np.sqrt(level)[:, None]
    inner = white[:, radius <= np.median(radius)]
    energy, principal = np.linalg.eigh(inner @ inner.conj().T)
    signal = energy - energy[0] * (len(energy) > 1)
    kept = principal[:, signal >= LEAST_SHARE * signal[-1]][:, ::-1][:, :MAX_CHANNELS]
    if len(energy) <= MAX_CHANNELS and energy[0] > max(
        LEAST_SHARE * energy[-1], 2 * inner.shape[1]
    ):
        kept = principal[:, ::-1]
    unmixing = kept.conj().T @ (axes / np.sqrt(level)).conj().T
    return Channels(kept.conj().T @ white, axes * np.sqrt(level) @ kept, unmixing)


def learn_maps(
    frequencies: np.ndarray, samples: np.ndarray, shape: Shape
) -> tuple[np.ndarray, bool]:
    """Maps (channel, x, y) of unit norm, and whether one real image explains the samples.

    A real image and smooth complex maps are fitted in turn (Ying and Sheng, 2007), so the maps take
    the object's phase too, and need no fully sampled centre.
    """
    coarse = tuple(min(side, COARSE) for side in shape)
    if within(frequencies, coarse).sum() < ORDER**2:
        coarse = shape
    used = within(frequencies, coarse)
    frequencies, samples = frequencies[used], samples[:, used]
    posed = pose(frequencies, samples, coarse, DISTRUST)
    images = descend(posed.problem(None, False), None, 2 * STEPS)
    phase = np.exp(0.5j * np.angle(np.sum(images**2)))
    upright = images / phase
    stray = np.abs(gaussian_filter(upright[0].imag, SMOOTH)).max()
    if len(images) == 1 and stray < max(1.0, IMAGINARY * np.abs(upright).max()):
        return np.full((1, *shape), phase * (np.sign(upright.real.sum()) or 1), np.complex64), True

    image = np.linalg.norm(images, axis=0, keepdims=True)
    for round_ in range(ROUNDS):
        weights = _fit_maps(posed, image[0])
        if round_ < ROUNDS - 1:
            image = descend(posed.problem(_maps(weights, coarse), False), image + 0j, STEPS)
            image = np.abs(image)
    return _maps(weights, shape), False


def unit_maps(maps: np.ndarray) -> np.ndarray:
    size = np.linalg.norm(maps, axis=0)
    return (maps / np.where(size > 0, size, 1)).astype(np.complex64)


def _cosines(size: int) -> np.ndarray:
    return np.cos(np.pi / 2 * np.outer(np.arange(ORDER + 1), centres(size) + 1))


def _maps(weights: np.ndarray, shape: Shape) -> np.ndarray:
    return unit_maps(_cosines(shape[0]).T @ weights @ _cosines(shape[1]))


def _fit_maps(posed: Posed, image: np.ndarray) -> np.ndarray:
    """The weights (channel, i, j) of the cosines, with a prior under which they fall as order⁻³."""
    order = np.hypot(*np.indices((ORDER + 1,) * 2))
    i, j = np.nonzero(order <= ORDER)
    rows = np.argsort(np.linalg.norm(posed.frequencies, axis=1), kind="stable")
    rows = rows[:: rows.size // FITTED + 1]
    basis = _cosines(image.shape[0])[i, :, None] * _cosines(image.shape[1])[j, None, :]
    spread = (1 + (order[i, j] / 2) ** 2) ** -1.5
    root = np.sqrt(posed.weights[rows])
    design = posed.unit * spread[:, None] * forward(posed.frequencies[rows], basis * image) * root
    gram = design.conj() @ design.T + len(posed.samples) * np.eye(spread.size)
    found = solve(gram, design.conj() @ (posed.samples[:, rows] * root).T, assume_a="her")
    weights = np.zeros((len(posed.samples), *order.shape), complex)
    weights[:, i, j] = (spread[:, None] * found).T
    return weights
