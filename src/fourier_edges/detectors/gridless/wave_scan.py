"""Matched filters for waves that fill much of the domain: steady, swept, cut off, or with overtones.

`residual.py` defines ρ, and says how a filter's gain is approximated.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from fourier_edges.detectors.gridless.residual import (
    BINS,
    COARSE,
    Residual,
    find_peaks,
    integrate_to_end,
    sum_power,
)

PADDING = 16  # frequencies in a cycle, enough to keep the first harmonics of a train in step
PHASES = 32  # that are tried for a train
SWEEP_STEP = 1.5  # cycles in a unit of x: the phase is then about a radian off at the ends, at most
COMPONENTS = 4  # of the channels, in which a sweep is sought; more would only cost memory
ROUGH_ENDS = 65  # places at which both ends of a pulse are tried, before each is tried everywhere


class WaveScan:
    """These filters for one residual."""

    def __init__(self, residual: Residual) -> None:
        self.residual, self.points, self.x = residual, residual.points, residual.x

    @cached_property
    def _fourier(self) -> np.ndarray:
        """∫ρ·exp(-iπνx) dx at ν = 0, 1/PADDING, ..., for each part."""
        padded = np.zeros((len(self.residual.parts), 2 * PADDING * self.points))
        padded[:, np.arange(-self.points, self.points + 1)] = self.residual.parts
        return fft.rfft(padded)

    def match_steady(self, count: int) -> np.ndarray:
        """The best `count` frequencies of a sinusoid, in cycles.

        The domain's ends spread a sinusoid over its neighbouring frequencies, with the power sinc². In
        a gap between the samples, all the information on it comes from there.
        """
        up_to_band = self._fourier[:, : PADDING * self.points // COARSE + 1 : PADDING // BINS]
        power = sum_power(up_to_band)
        spread = np.sinc(np.arange(1 - power.size, power.size) / BINS) ** 2
        information = np.convolve(spread, self.residual.information[: power.size], "valid")
        return find_peaks(power / information, count) / BINS

    def match_swept(self) -> tuple[float, float]:
        """The frequency at x = 0, and the sweep, of the best wave whose frequency changes evenly."""
        _, sizes, components = np.linalg.svd(self.residual.parts, full_matrices=False)
        main = (sizes[:, None] * components)[:COMPONENTS]
        sweeps = np.arange(-self.points / COARSE, self.points / COARSE, SWEEP_STEP)
        unswept = main[:, None] * np.exp(-0.5j * np.pi * np.outer(sweeps, self.x**2))
        at_half_cycles = fft.fft(unswept, 4 * self.points)[..., : self.points]
        power = sum_power(at_half_cycles)
        row, column = np.unravel_index(power.argmax(), power.shape)
        return float(column / 2), float(sweeps[row])

    def match_onsets(self, cycles: float, count: int) -> np.ndarray:
        """The best `count` locations at which a sinusoid of this frequency begins."""
        to_end = integrate_to_end(self.residual.parts * np.exp(1j * np.pi * cycles * self.x))
        return find_peaks(sum_power(to_end), count) / self.points - 1

    def match_pulse(self, cycles: float, sweep: float = 0) -> np.ndarray:
        """The ends of the best pulse, of a period or more, of a wave that has `cycles` at x = 0.

        Over the pulse's length L, let b = ∫ρ·exp(iφ) and q = ∫exp(2iφ), for the wave's phase φ. Its
        cosine and sine together gain in proportion to (L·|b|² - Re(q*·b²))/(L² - |q|²).
        """
        phase = np.pi * self.x * (cycles + sweep * self.x / 2)
        wave = np.exp(1j * phase)
        to_end = integrate_to_end(np.vstack([self.residual.parts * wave, wave**2]))

        def choose(lefts: np.ndarray, rights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The best of all pairs of these points of the grid."""
            integrals = to_end[:, lefts, None] - to_end[:, None, rights]
            b, q, length = integrals[:-1], integrals[-1], rights - lefts[:, None]
            is_pulse = (length > 0) & (np.abs(phase[rights] - phase[lefts, None]) > 2 * np.pi)
            gain = length * sum_power(b) - np.sum(q.conj() * b**2, axis=0).real
            gain /= np.where(is_pulse, length**2 - np.abs(q) ** 2, np.inf)
            row, column = np.unravel_index(gain.argmax(), gain.shape)
            return lefts[[row]], rights[[column]]

        every = np.arange(self.x.size)
        some = np.linspace(0, every[-1], ROUGH_ENDS).astype(int)
        _, right = choose(some, some)
        left, _ = choose(every, right)
        return self.x[np.concatenate(choose(left, every))]

    def match_train(
        self, harmonics: np.ndarray, slowest: float, fastest: float
    ) -> tuple[float, float]:
        """The period and one edge's location of the best periodic signal Σ sin(2πk·t/period)/k.

        The sum is over the `harmonics` k, and its frequency lies between the two limits, in cycles.
        """
        cycles = np.arange(slowest * PADDING, fastest * PADDING + 1).astype(int)
        bins = np.outer(cycles, harmonics)
        inside = bins < PADDING * self.points / COARSE
        bins = bins * inside
        information = self.residual.information[bins * BINS // PADDING] * inside / harmonics**2
        turns = np.linspace(0, 1, PHASES, endpoint=False)
        waves = np.exp(2j * np.pi * np.outer(harmonics, turns)) / harmonics[:, None]
        sums = ((self._fourier[:, bins] * inside) @ waves).imag
        gain = sum_power(sums) / (information.sum(axis=1, keepdims=True) + 1e-300)
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        period = 2 * PADDING / cycles[row]
        return period, turns[column] * period
