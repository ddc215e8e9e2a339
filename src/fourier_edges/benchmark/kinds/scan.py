"""A measured MRI scan. It has no true contours, so its edges are compared with each other."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy.ndimage import binary_dilation, binary_fill_holes, gaussian_filter
from scipy.spatial import KDTree

from fourier_edges.api.files import read
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.images import IMAGES, collect_pictures
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.metrics import score_points
from fourier_edges.benchmark.records import Draw
from fourier_edges.benchmark.tables import Case, stack_padded
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, save_records
from fourier_edges.detectors.image.fourier import backproject
from fourier_edges.problems.trajectories import variable_density

SCAN_FILE = "mri/gre_image.npz"  # in the folder of measured data
BLUR = 2.0  # pixels, to outline the object in the plain inverse transform
OBJECT_LEVEL = 0.2  # of the 90th percentile of that image
MARGIN = 3  # pixels around the object that are not yet background


def read_scan(output: str, labels: Labels, file: str, seed: int) -> None:
    """A full Cartesian grid, or a third of it with variable density."""
    recording = read(file)
    modes, kept = recording.frequencies, np.arange(len(recording.frequencies))
    if labels["subset"] == "third":
        kept = variable_density(modes, kept.size // 3, seed_generator(seed, "scan"))
    size = round(np.ptp(modes, axis=0).max()) + 1
    samples = recording.samples.reshape(len(modes), -1)
    save_records(output, labels, [Draw(modes[kept], samples[kept], size=size, known=False)])


def score_scan(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """Compare the scan's edges with those from a third of its samples."""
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
    heights = stack_padded({(i,): answer.height[:, 0] for i, answer in enumerate(answers)}, [2])
    return (
        collect_pictures("subset", 2, {(i,): answer for i, answer in enumerate(answers)})
        .assign_coords(subset=list(grid.axes["subset"]), edge=np.arange(heights.shape[1]))
        .assign({name: ("subset", values) for name, values in by_subset.items()})
        .assign(score_points(answers[1].location, KDTree(answers[0].location), 2 / size))
        .assign(
            height=(("subset", "edge"), heights), frequencies=(("sample", "axis"), draws[1].modes)
        )
    )


def _background(draw: Draw) -> np.ndarray:
    """The pixels outside the object, found without the detector."""
    plain = np.linalg.norm(backproject(draw.modes, draw.samples.T, (draw.size, draw.size)), axis=0)
    plain = gaussian_filter(plain, BLUR)
    inside = binary_dilation(plain > OBJECT_LEVEL * np.quantile(plain, 0.9), iterations=MARGIN)
    return ~binary_fill_holes(inside)


SCAN = Kind(
    name="scan",
    place="scan/{subset}",
    in_blocks=False,
    takes="images",
    adapters=IMAGES.adapters,
    score=score_scan,
    solve_rule="solve_scan",
    pool=IMAGES.pool,
)
