"""What a sweep can tell of time: its unambiguous range, and the window in which to look for faults.

Frequencies on a grid with the step Δf cannot tell a delay t from t + 1/Δf. Within that range, the window
is chosen from the echoes that show in the inverse transform under a Hann window.
"""

import finufft
import numpy as np

from fourier_edges.core.wild import find_wild_samples

MIN_CYCLES = 30  # of the top frequency across the window, so that a fit has some line to go by
MAX_CYCLES = 300  # the same, up to which faint echoes may widen the window
FAINT = 0.005  # of the strongest echo: the least that counts within MAX_CYCLES
STRONG = 0.03  # the least that counts at any distance, and before the port
DOMINANT = 0.25  # the least in the range's last tenth, to which errors of calibration wrap around
MARGIN = 3  # resolutions around the echoes, since the Hann window's main lobe spans ±2
LEAD = 30  # resolutions before the port within which an echo is early, and no alias of a late one
SPARSEST = (
    16  # times the range of an even sweep with as many points: how far to search an uneven one
)
SUBGRIDS = 8  # grid steps that the smallest gap of a thinned sweep may span
ON_GRID = 0.03  # steps by which rounding may move a frequency off its grid
OVERSAMPLING = 4  # points of the transform in a resolution
MAX_ECHOES = 100  # that are subtracted one by one
MAX_WORK = 10_000_000  # points in all the transforms together: a second or two


def convert_guided_frequency(hertz: np.ndarray, cutoff: float) -> np.ndarray:
    """The frequency at which a free wave has the guide's wavelength."""
    return np.sign(hertz) * np.sqrt(hertz**2 - cutoff**2)


def unambiguous_delay(hertz: np.ndarray) -> float:
    """The delay after which a sweep's answers repeat: infinite unless its frequencies share a grid."""
    offsets = np.unique(hertz) - hertz.min()
    gaps = np.diff(offsets)
    for divisor in range(1, SUBGRIDS + 1):
        smallest = np.mean(gaps[gaps < 1.2 * gaps.min()])  # averaged, against rounding
        steps = np.r_[0, np.cumsum(np.round(gaps * divisor / smallest))]
        step = offsets[-1] / steps[-1]
        if np.abs(offsets / step - steps).max() < ON_GRID:
            return float(1 / step)
    return np.inf


def choose_window(hertz: np.ndarray, samples: np.ndarray, reach: float = 0) -> tuple[float, float]:
    """An interval from a little before 0 to `reach` or the last echo, within the alias-free range."""
    hertz, first = np.unique(hertz, return_index=True)
    samples = samples.reshape(len(samples), -1)[first]
    top, band = np.abs(hertz).max(), np.ptp(hertz)
    samples = np.where(find_wild_samples(hertz / band, samples)[:, None], 0, samples)
    period = min(unambiguous_delay(hertz), max(SPARSEST * hertz.size / band, 2 * reach))
    earliest = -min(0.1 * period, LEAD / band)
    found = [_find_echoes(hertz, channel, earliest, period) for channel in samples.T]
    times, sizes = (np.concatenate(part) for part in zip(*found, strict=True))
    near = (times >= 0) & ((times + 2 * MARGIN / band) * top < MAX_CYCLES)
    least = np.select([near, times > 0.9 * period], [FAINT, DOMINANT], STRONG)
    times = times[sizes >= least * sizes.max(initial=0)]
    cycles = MIN_CYCLES if times.size else MAX_CYCLES

    first_time, last_time = times.min(initial=0), times.max(initial=0)
    start = max(first_time - MARGIN / band, earliest)
    end = max(last_time + MARGIN / band, start + cycles / top, reach)
    step = 10 ** np.floor(np.log10(min(end - start, period)) - 1.5)  # for round numbers
    start = np.floor(start / step) * step
    end = min(np.ceil(end / step), np.floor((start + period) / step - 0.5)) * step
    return float(f"{start:.3g}"), float(f"{end:.3g}")


def widen_gate(
    gate: tuple[float, float], window: tuple[float, float], period: float
) -> tuple[float, float]:
    """The gate and the `window` that holds the echoes together, as far as the range of `period` allows."""
    start = min(gate[0], max(window[0], gate[1] - period))
    return start, max(gate[1], min(window[1], start + period))


def _find_echoes(
    hertz: np.ndarray, samples: np.ndarray, earliest: float, period: float
) -> tuple[np.ndarray, np.ndarray]:
    """The times and sizes of the peaks of the tapered inverse transform that stand above noise.

    Each peak is subtracted before the next is sought (matching pursuit): an uneven sweep gives
    every echo side lobes all over the range, which would pass for echoes too.
    """
    band, spacing = np.ptp(hertz), np.gradient(hertz)
    offset = hertz - (hertz[0] + band / 2)
    weights = np.minimum(spacing, 10 * np.median(spacing)) * np.cos(np.pi * offset / band) ** 2
    weights /= weights.sum()
    count = 2 * int(np.ceil(OVERSAMPLING * period * band / 2))
    step, middle = period / count, earliest + period / 2
    times = middle + step * (np.arange(count) - count // 2)
    plan = finufft.Plan(1, (count,), eps=1e-5, isign=1, nthreads=1)
    plan.setpts(2 * np.pi * step * offset)
    residual = samples * np.exp(2j * np.pi * middle * offset)
    sizes = np.zeros(count)
    for _ in range(int(np.clip(MAX_WORK // count, 1, MAX_ECHOES))):
        response = plan.execute(weights * residual)
        envelope = np.abs(response)
        # Rayleigh noise passes this level somewhere in the range once in about 300 sweeps.
        noise = np.median(envelope) * np.sqrt(np.log2(300 * count))
        level = max(noise, FAINT * sizes.max(initial=envelope.max()))
        peak = envelope.argmax()
        if envelope[peak] <= level:
            break
        sizes[peak] = max(sizes[peak], envelope[peak])
        residual = residual - response[peak] * np.exp(-2j * np.pi * (times[peak] - middle) * offset)
    else:
        sizes = np.maximum(sizes, np.where(envelope > level, envelope, 0))
    return times[sizes > 0], sizes[sizes > 0]
