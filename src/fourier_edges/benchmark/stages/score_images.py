"""Scores of edge points: against true contours, or for a measured scan against each other."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy.ndimage import binary_dilation, binary_fill_holes, gaussian_filter
from scipy.spatial import KDTree

from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.metrics import IMAGE_METRICS, contour_distance, score_points
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Index, Scores, padded, tabulate
from fourier_edges.core.errors import InputError
from fourier_edges.detectors.image.fourier import adjoint, centres

Z95 = 1.959964
BLUR = 2.0  # pixels, to outline the object in the plain inverse transform
OBJECT_LEVEL = 0.2  # of the 90th percentile of that image
MARGIN = 3  # pixels around the object that are not yet background


def score_images(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """`image` and `location` picture each phantom's case that is first on every other axis."""
    pictured: dict[Index, Answer] = {}

    def scores(position: dict[str, int], draw: Draw, answer: Answer) -> Scores:
        if answer.status != "ok":
            return {}
        if sum(position.values()) == position["phantom"]:
            pictured[position["phantom"],] = answer
        true = KDTree(draw.true_location)
        found: Scores = {"cpu_time": answer.cpu_time, "peak_memory": answer.peak_memory}
        if np.isfinite(answer.location_std).any():
            found["coverage"] = np.mean(
                contour_distance(answer.location, true) <= Z95 * answer.location_std
            )
        return found | score_points(answer.location, true, 2 / draw.size)

    result = tabulate(grid, IMAGE_METRICS, ((case, scores(*case)) for case in cases))
    return (
        result.assign(_pictures("phantom", result.sizes["phantom"], pictured))
        if pictured
        else result
    )


def _pictures(axis: str, count: int, answers: dict[Index, Answer]) -> xr.Dataset:
    image = padded({at: each.image.astype(np.float32) for at, each in answers.items()}, [count])
    location = padded({at: each.location.reshape(-1, 2) for at, each in answers.items()}, [count])
    return xr.Dataset(
        {"image": ((axis, "x", "y"), image), "location": ((axis, "edge", "axis"), location)},
        dict.fromkeys("xy", centres(image.shape[1])),
    )


def score_scan(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """A scan has no true contours: compare its edges with those from a third of its samples."""
    _, draws, answers = zip(*cases, strict=True)
    if reasons := [answer.reason for answer in answers if answer.status != "ok"]:
        raise InputError(f"the scan failed: {reasons[0]}")
    size, background = draws[0].size, _background(draws[0])
    pixels = [
        ((answer.location + 1) * size / 2).astype(int).clip(0, size - 1) for answer in answers
    ]
    by_subset = {
        "cpu_time": [answer.cpu_time for answer in answers],
        "samples": [len(draw.modes) for draw in draws],
        "edges": list(map(len, pixels)),
        "background_edges": [background[tuple(each.T)].sum() for each in pixels],
    }
    heights = padded({(i,): answer.height[:, 0] for i, answer in enumerate(answers)}, [2])
    return (
        _pictures("subset", 2, {(i,): answer for i, answer in enumerate(answers)})
        .assign_coords(subset=list(grid.axes["subset"]), edge=np.arange(heights.shape[1]))
        .assign({name: ("subset", values) for name, values in by_subset.items()})
        .assign(score_points(answers[1].location, KDTree(answers[0].location), 2 / size))
        .assign(
            height=(("subset", "edge"), heights), frequencies=(("sample", "axis"), draws[1].modes)
        )
    )


def _background(draw: Draw) -> np.ndarray:
    """The pixels outside the object, found without the detector."""
    plain = np.linalg.norm(adjoint(draw.modes, draw.samples.T, (draw.size, draw.size)), axis=0)
    plain = gaussian_filter(plain, BLUR)
    inside = binary_dilation(plain > OBJECT_LEVEL * np.quantile(plain, 0.9), iterations=MARGIN)
    return ~binary_fill_holes(inside)
