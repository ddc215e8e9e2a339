"""Which of an ISMRMRD file's acquisitions make one image, by their flags and counters."""

from collections.abc import Mapping

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name
from fourier_edges.readers.cartesian import choose_slice
from fourier_edges.readers.formats.mrd_header import Encoding
from fourier_edges.readers.geometry import SAME_POSITION
from fourier_edges.readers.recording import Options

# Flags, by their numbers in the standard
NOISE, CALIBRATION, CALIBRATION_AND_IMAGING, REVERSE = 19, 20, 21, 22
NOT_IMAGING = (NOISE, 23, 24, 26, 27, 28, 29, 30, 31)  # navigators, phase correction, ...
COUNTERS = ("contrast", "phase", "repetition", "set")  # each value is another image
USER_COUNTERS = tuple(f"user{index}" for index in range(8))  # likewise, as for diffusion


def is_flagged(heads: np.ndarray, *flags: int) -> np.ndarray:
    return heads["flags"] & np.uint64(sum(1 << (flag - 1) for flag in flags)) != 0


def choose_image(
    heads: np.ndarray, encoding: Encoding, options: Options, notes: list[str]
) -> tuple[np.ndarray, int]:
    """Which acquisitions make the wanted image of a slice, and the number of slices."""
    keep = ~is_flagged(heads, *NOT_IMAGING)
    if encoding.text("parallelImaging/calibrationMode") not in ("embedded", "interleaved"):
        keep &= ~is_flagged(heads, CALIBRATION) | is_flagged(heads, CALIBRATION_AND_IMAGING)
    if not keep.any():
        raise InputError("has no imaging acquisitions, only noise, calibration or navigators")
    if not keep.all():
        notes.append(f"Set aside {np.sum(~keep)} noise, calibration or navigator acquisitions.")
    wanted = _parse_counters(options.counters)
    labels = _label_slices(heads, keep, notes)
    slices = np.unique(labels[keep])
    keep &= labels == slices[choose_slice(options.slice, slices.size, notes)]
    for name, counter in (
        {"encoding": heads["encoding_space_ref"]} | _list_counters(heads, keep)
    ).items():
        found = np.unique(counter[keep])
        if wanted.get(name, found[0]) not in found:
            raise InputError(f"has no {name} {wanted[name]}, only {', '.join(map(str, found))}")
        keep &= counter == wanted.get(name, found[0])
        if found.size > 1 and name not in wanted:
            notes.append(
                f"Took {name} {found[0]}, the first of {found.size}; --counters {name}=N chooses another."
            )
    return keep, slices.size


def _list_counters(heads: np.ndarray, imaging: np.ndarray) -> dict[str, np.ndarray]:
    """The counters that tell images apart.

    Some converters keep other things in a user's counter, such as the line or the echo's place in its
    train. So such a counter counts only if its values repeat some line.
    """
    counters = heads["idx"]
    found = {name: counters[name] for name in COUNTERS}
    lines = counters["kspace_encode_step_1"][imaging]
    for name, counter in zip(USER_COUNTERS, counters["user"].T, strict=True):
        pairs = np.unique(np.column_stack([lines, counter[imaging]]), axis=0)
        found[name] = counter * (len(pairs) > np.unique(lines).size)
    return found


def _parse_counters(given: str | Mapping[str, int] | None) -> dict[str, int]:
    """From a mapping, or from text such as "contrast=1,repetition=2"."""
    if isinstance(given, str):
        items = [item.partition("=")[::2] for item in given.split(",")]
    else:
        items = [(name, str(value)) for name, value in (given or {}).items()]
    for name, value in items:
        check_name("--counters name", name.strip(), ("encoding", *COUNTERS, *USER_COUNTERS))
        if not value.strip().isdecimal():
            raise InputError(f"--counters needs a whole number, as in {name.strip()}=1")
    return {name.strip(): int(value) for name, value in items}


def _label_slices(heads: np.ndarray, imaging: np.ndarray, notes: list[str]) -> np.ndarray:
    """Each acquisition's slice counter, or its position's rank if only that tells slices apart."""
    counters = heads["idx"]
    if any(np.ptp(counters[name][imaging]) for name in ("slice", "average", *COUNTERS)):
        return counters["slice"]
    places = np.round(np.nan_to_num(heads["position"]) / SAME_POSITION)
    labels = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    counts = np.unique(labels[imaging], return_counts=True)[1]
    lines = np.unique(counters["kspace_encode_step_1"][imaging]).size
    if counts.size == 1 or lines == 1 or (counts != lines).any():  # no whole image at each position
        return counters["slice"]
    notes.append(f"Took the {counts.size} positions as slices, since the slice counter is not set.")
    return labels
