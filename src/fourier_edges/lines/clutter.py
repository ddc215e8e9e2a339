"""What a circuit leaves of a real sweep: noise, spikes, and clutter.

Clutter is the sum of the many small echoes that no list of faults describes: those of an impedance
that wanders, of a connector that rings, or of a residue of the calibration. A fault is what stands
out from it. It is modelled as a complex Gaussian process, with the covariance

    C(ν, ν') = Σ θ[q, j] · (νν')^p[q] · exp(-2πi(ν - ν')t[j]) · sinc²((ν - ν')d) + noise.

The delays t[j] are d apart and cover the range of delays that is searched, and p[q] are the POWERS.
So each stretch of the line has its own level and spectrum.

Blocks of neighbouring frequencies count as independent, which makes the cost linear in their number.
Each block has its own level of white noise. A resolution is the delay 1/bandwidth.

The levels maximise the evidence, by the fixed-point rule of MacKay (1992).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import ztrtri

from fourier_edges.lines.sweep import Sweep

POWERS = np.array([-1, 0, 1.5, 5])  # of ν: slow drift, small steps, reactances, and resonances
DRIFT_CORNER = 0.03  # the frequency below which the spectrum of the drift is flat
# Frequencies in a block. More would locate the clutter better, at a cost that grows as their square.
BLOCK = 40
STRETCH = 10.0  # resolutions, the least d: clutter in a shorter stretch could stand for one fault
MAX_STRETCHES = 10  # a block cannot tell many more apart
REACH = 1.5  # windows that the stretches cover, since clutter has multiple echoes too
QUIETEST = 1e-5  # the least noise, over the rms of the samples. No line's model is more exact
POOLED = 8.0  # samples by which the whole sweep's noise weighs in that of each block
SPIKE_PENALTY = 9.0  # log-odds against a spike, so that noise passes for one in 100,000 samples
LEVELLING = 0.01  # of the mean power, added to each block's so that no one block decides a fit
FAINTEST = 1e-4  # of the noise: the least clutter, from which it can still grow in a few updates


class Blocks:
    """The parts of the covariance that depend on the frequencies alone."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.total = sweep, sweep.frequency.size
        self.count = -(-self.total // BLOCK)
        self.size = -(-self.total // self.count)
        self.used = self.fold(np.ones(self.total))
        frequency, weights = self.fold(sweep.frequency), self.fold(sweep.weights)

        stretches = int(np.clip(sweep.span / sweep.resolution / STRETCH, 1, MAX_STRETCHES))
        delays = sweep.start + sweep.span / stretches * np.arange(round(REACH * stretches) + 1)
        apart = frequency[:, :, None] - frequency[:, None]
        self.coherence = np.sinc(apart * sweep.span / stretches) ** 2
        spectra = np.hypot(frequency[..., None], DRIFT_CORNER * (POWERS < 0)) ** POWERS
        spectra *= weights[..., None]
        spectra /= np.sqrt(np.sum(spectra**2, axis=(0, 1)) / self.total)
        echoes = np.exp(-2j * np.pi * frequency[..., None] * delays)
        # (block, sample, power × delay), where the last axis is ordered like `Clutter.levels`.
        self.waves = (spectra[..., None] * echoes[:, :, None]).reshape(self.count, self.size, -1)

        self.power = float(np.mean(np.abs(sweep.samples * sweep.weights) ** 2))
        self.least_noise = max(QUIETEST**2 * self.power, sweep.stated_noise**2, 1e-30)

    def fold(self, values: np.ndarray) -> np.ndarray:
        """(sample, ...) as (block, sample of the block, ...), with zeros to fill the last block."""
        filled = np.zeros((self.count * self.size, *values.shape[1:]), values.dtype)
        filled[: self.total] = values
        return filled.reshape(self.count, self.size, *values.shape[1:])


@dataclass(frozen=True)
class Clutter:
    """The covariance of the residual, after each sample is multiplied by its weight."""

    blocks: Blocks
    levels: np.ndarray  # θ
    noise: np.ndarray  # the variance in each block
    spikes: np.ndarray  # (block, sample): a further variance, which is zero for most samples

    @staticmethod
    def as_noise(
        blocks: Blocks, residual: np.ndarray, spikes: np.ndarray | None = None
    ) -> "Clutter":
        """No clutter: all of the residual is noise, with the mean power that it has in each block."""
        spikes = 0 * blocks.used if spikes is None else spikes
        ordinary = blocks.used * (spikes == 0)
        power = np.abs(blocks.fold(residual * blocks.sweep.weights)) ** 2
        noise = np.sum(power * ordinary, axis=1) / np.maximum(ordinary.sum(axis=1), 1)
        noise = np.maximum(noise + LEVELLING * noise.mean(), blocks.least_noise)
        return Clutter(blocks, np.zeros(blocks.waves.shape[2]), noise, spikes)

    @staticmethod
    def guess(blocks: Blocks, residual: np.ndarray) -> "Clutter":
        """Half of the residual's power is clutter, and half is noise."""
        power = max(np.mean(np.abs(residual * blocks.sweep.weights) ** 2), 2 * blocks.least_noise)
        count = blocks.waves.shape[2]
        levels, noise = np.full(count, power / 2 / count), np.full(blocks.count, power / 2)
        return Clutter(blocks, levels, noise, 0 * blocks.used)

    @cached_property
    def whitener(self) -> np.ndarray:
        """L⁻¹ of each block, for the covariance LLᴴ."""
        blocks, diagonal = self.blocks, np.arange(self.blocks.size)
        covariance = (blocks.waves * self.levels) @ _adjoint(blocks.waves) * blocks.coherence
        covariance[:, diagonal, diagonal] *= 1 + 1e-11  # against rounding errors
        covariance[:, diagonal, diagonal] += np.where(
            blocks.used, self.noise[:, None] + self.spikes, 1
        )
        return np.array([ztrtri(lower, lower=True)[0] for lower in np.linalg.cholesky(covariance)])

    @property
    def score(self) -> float:
        """-ln det C, and the ln prior of the spikes."""
        log_det = -2 * np.log(self.whitener.diagonal(axis1=1, axis2=2).real).sum()
        return float(-log_det - SPIKE_PENALTY * np.count_nonzero(self.spikes))

    @property
    def typical_noise(self) -> float:
        """σ of a sample of weight 1, in the median block."""
        return float(np.sqrt(np.median(self.noise)))

    @property
    def deviations(self) -> np.ndarray:
        """σ of each weighted sample's noise and spike, without the clutter."""
        return np.sqrt(self.noise[:, None] + self.spikes).ravel()[: self.blocks.total]

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        """(row, sample), transformed so that the residual becomes white with unit variance."""
        blocks = self.blocks
        if not self.levels.any():
            return rows * (blocks.sweep.weights / self.deviations)
        whitened = self.whitener @ blocks.fold((rows * blocks.sweep.weights).T)
        return np.ascontiguousarray(whitened.reshape(-1, len(rows))[: blocks.total].T)

    def update(self, residual: np.ndarray, fitted: np.ndarray) -> "Clutter":
        """One step of the fixed-point rule: each level is scaled by its observed over its expected power.

        `residual` is whitened. `fitted` holds the whitened directions that the circuit's parameters
        have taken out of it, as (direction, sample), so that no power is expected along them.
        """
        blocks, back = self.blocks, _adjoint(self.whitener)
        solved = back @ blocks.fold(residual[:, None])  # C⁻¹ times the residual
        taken = back @ blocks.fold(fitted.T)
        precision = back @ self.whitener - taken @ _adjoint(taken)

        # With K = ∂C/∂θ, the observed power is rᴴC⁻¹KC⁻¹r, and the expected one tr(precision·K).
        aligned = blocks.waves * solved.conj()
        smoothed = (blocks.coherence @ aligned.view(float)).view(complex)
        observed = _sum_products(aligned, smoothed)
        expected = _sum_products(blocks.waves, (precision * blocks.coherence) @ blocks.waves)
        levels = self.levels * observed / np.maximum(expected, 1e-3 * np.abs(expected) + 1e-300)

        power = np.abs(solved[..., 0]) ** 2
        own = np.maximum(precision.diagonal(axis1=1, axis2=2).real, 1e-300)
        spikes = self._find_spikes(power, own)
        ordinary = blocks.used * (spikes == 0) * (self.spikes == 0)
        # The noise is the squared error over the degrees of freedom, drawn towards the median block's.
        squares = self.noise**2 * np.sum(ordinary * power, axis=1)
        freedom = self.noise * np.sum(ordinary * own, axis=1) + 1e-9
        typical = np.median(squares / freedom)
        noise = np.maximum((squares + POOLED * typical) / (freedom + POOLED), blocks.least_noise)
        levels = np.clip(levels, FAINTEST * noise.min() / levels.size, 10 * blocks.power + 1e-30)
        return replace(self, levels=levels, noise=noise, spikes=spikes)

    def _find_spikes(self, power: np.ndarray, own: np.ndarray) -> np.ndarray:
        """The further variance of each sample that its neighbours predict too badly.

        `power` is |C⁻¹ residual|², and `own` the diagonal of C⁻¹ without the fitted directions.
        """
        error = power / np.maximum(own, 1e-100) ** 2  # squared, of the prediction from the others
        expected = np.maximum(1 / own - self.spikes, self.noise[:, None])
        ratio = np.maximum(error / expected, 1)
        return np.where(ratio - 1 - np.log(ratio) > SPIKE_PENALTY, error - expected, 0)


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(1, 2)


def _sum_products(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Re Σ conj(one)·other over the first two axes."""
    return np.einsum("bsk,bsk->k", one.view(float), other.view(float)).reshape(-1, 2).sum(axis=1)
