"""Whether Cartesian k-space is of a centred image, or of one that `fftshift` has yet to centre.

The two differ by the factor (-1)^k along an axis, which moves the image by half the field of view.
Scanners and centred FFTs give the first, and a plain FFT of an image the second.

So along each axis there are two candidates for the true border of the field of view: the first line
of the image as it stands, called its side, and its middle line. An object leaves the true border
empty, or is cut off there. How bright the object is near the border says nothing, since a head's
scalp outshines its brain. Only proof shifts an image. Weaker evidence can only raise a question.
"""

from dataclasses import dataclass

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.preview import Preview

SHIFTS = ("none", "x", "y", "xy")
CLEARLY = 3.0  # times the background, or times the other candidate's measure, is clear evidence
WIDER = 1.25  # ratio of two widths at which they differ by more than the preview's blur


@dataclass(frozen=True)
class Evidence:
    """What one axis says, strongest first. True is for a shift, False against it, None is silent."""

    proof: bool | None = None  # one candidate for the side is empty, and the other cuts the object
    cut: bool | None = None  # one candidate cuts more of the object, or joins parts that differ
    gap: bool | None = None  # both candidates lie between parts, and one in a wider gap


def guess_shift(preview: Preview) -> str:
    """One of `SHIFTS`. An axis without proof follows the other, as programs shift both or neither."""
    x, y = (_weigh_axis(preview, axis) for axis in (0, 1))
    shifted = ""
    for name, own, other in ("x", x, y), ("y", y, x):
        if own.proof is not None:
            shifted += name * own.proof
            continue
        shift = bool(other.proof)
        # Two limbs side by side leave any gap between them, so gaps count only if nothing else does.
        objections = (own.cut, own.gap) if other.proof is None else (own.cut,)
        if any(each is not None and each != shift for each in objections):
            raise InputError(
                f"the object may be centred along {name}, or lie half a field of view away: give "
                "--shift none for a scanner's data or a centred FFT, --shift xy for a plain FFT "
                "of an image, or --shift x or y"
            )
        shifted += name * shift
    return shifted or "none"


def _weigh_axis(preview: Preview, axis: int) -> Evidence:
    """Compare the image's side with its middle, which would be the side after a shift."""
    # In units of the level that noise and ringing stay below, so a pixel above 1 is the object's.
    lines = np.moveaxis(preview.magnitude, axis, 0) / preview.background
    # The other axis may be shifted too. Start it where it is emptiest, so no line is cut in two.
    lines = np.roll(lines, -np.sum(lines > 1, axis=0).argmin(), axis=1)
    side, middle = 0, len(lines) // 2
    brightness = lines.max(axis=1)
    empty = brightness <= 1
    if empty.all():
        return Evidence()
    if empty[side] and empty[middle]:
        from_middle = np.abs(np.flatnonzero(~empty) - middle)
        return Evidence(gap=_compare_evidence(from_middle.min(), middle - from_middle.max(), WIDER))
    if empty[side] or empty[middle]:
        shift, clear = bool(empty[middle]), brightness[[side, middle]].max() > CLEARLY
        if shift and _has_waist(lines):  # two limbs that touch the sides, or one that is cut
            return Evidence(gap=True)
        return Evidence(proof=shift) if clear else Evidence(cut=shift)

    # The object fills the axis. A true side joins two of its ends, which seldom match.
    mismatch = np.abs(np.roll(lines, 1, axis=0) - np.roll(lines, -1, axis=0)).sum(axis=1)
    if mismatch[[side, middle]].max() > CLEARLY * np.median(mismatch):
        return Evidence(cut=_compare_evidence(mismatch[middle], mismatch[side], CLEARLY))
    wider = _compare_evidence(
        _measure_span(lines[side] > 1), _measure_span(lines[middle] > 1), WIDER
    )
    if wider and brightness[side] < brightness[middle]:  # aliasing or blur is wide, but faint
        return Evidence()
    return Evidence(cut=wider)


def _has_waist(lines: np.ndarray) -> bool:
    """Whether each half of the image has a line on which the object is wider than at the side."""
    level = max(1, lines[0].max() / 2)
    spans = np.array([_measure_span(line > level) for line in lines])
    before, after = np.array_split(spans, 2)
    return bool(min(before.max(), after.max()) > WIDER * spans[0])


def _measure_span(filled: np.ndarray) -> int:
    """From a line's first filled pixel to its last, so that a hollow object counts as full."""
    places = np.flatnonzero(filled)
    return int(np.ptp(places)) + 1 if places.size else 0


def _compare_evidence(for_shift: float, against: float, margin: float) -> bool | None:
    """Whether the measure for a shift wins by the factor `margin`, or loses by it. None if neither."""
    if for_shift > margin * against:
        return True
    return False if against > margin * for_shift else None
