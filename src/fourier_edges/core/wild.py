"""Find wild samples, such as an instrument's code -999 for a missing value.

The detectors allow for outliers, but first they take the signal's size from the samples, and a sample
that towers above all others would decide that. A true spectrum can tower too, in two ways:

- Its peak may be broad, and then its samples are neighbours with different values.
- A constant or a steady wave is a peak of the shape sinc(d), at d cycles from its frequency. On whole
  cycles it shows in one sample alone. Such a peak counts as true at zero frequency, beside its mirror
  image, or among harmonics of other sizes.
"""

import warnings

import numpy as np

from fourier_edges.core.errors import WildSamples

TOWERING = 20.0  # times every other sample. The detectors' own outliers cover lesser ones
MOST = 0.25  # the share of the samples that may be wild
BLIND = 0.05  # of a peak's height: a sample that would show less says nothing about the peak
SAME_SIZE = 1.5  # the ratio within which samples may hold one code, in one part or in both


def find_wild_samples(modes: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Which samples are wild in some channel. `modes` are (n,) or (n, 2), in cycles over the domain."""
    is_wild, places = np.zeros(len(modes), bool), modes.reshape(len(modes), -1)
    for channel in samples.reshape(len(samples), -1).T:
        sizes = np.abs(channel)
        count = int(MOST * np.count_nonzero(sizes))
        largest = -np.sort(-sizes)[: count + 1]
        for least in largest[:-1][largest[:-1] / TOWERING > largest[1:]]:
            towering = np.flatnonzero((sizes >= least) & ~is_wild)
            is_wild[towering] = _are_wild(places, channel, towering, sizes >= least)
    return is_wild


def _are_wild(
    places: np.ndarray, samples: np.ndarray, chosen: np.ndarray, is_towering: np.ndarray
) -> bool:
    """Whether the `chosen` samples, which tower above the rest, can be no true peaks."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    if not chosen.size:
        return False
    tree, values, own = KDTree(places), samples[chosen], places[chosen]
    near = tree.query(own, min(2 * places.shape[1] + 1, len(places)))[1]
    shares_code = (samples[near].real == values.real[:, None]) & (values.real[:, None] != 0)
    shares_code |= (samples[near].imag == values.imag[:, None]) & (values.imag[:, None] != 0)
    if np.any(is_towering[near] & ~shares_code):
        return False
    shown = np.abs(np.sinc(places[near] - own[:, None]).prod(axis=2)) * ~is_towering[near]
    if np.any(shown > BLIND):
        return True
    distance, opposite = tree.query(-own)
    is_mirrored = (distance < 0.5) & is_towering[opposite]  # as zero frequency is, by itself
    sizes = np.abs(values)
    return bool(not is_mirrored.all() and sizes.max() / SAME_SIZE < sizes.min())


def report_wild_samples(indices: np.ndarray) -> dict[str, np.ndarray]:
    """Tell the caller of a public function which samples were wild. Returns its result's attributes."""
    if not indices.size:
        return {}
    warnings.warn(WildSamples(indices.tolist()), stacklevel=3)
    return {"wild_samples": indices}
