"""Measured scans of people, from a quarter of their lines.

They have no true contours. The reference is Canny's sub-pixel detector on the plain image of the
whole scan, which favours a method that ends with the same detector.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.ndimage import zoom
from scipy.spatial import KDTree

from fourier_edges.api.files import read
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.images import IMAGES, collect_pictures
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.metrics import score_points
from fourier_edges.benchmark.records import Answer, Draw
from fourier_edges.benchmark.tables import Case, Index
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, save_records
from fourier_edges.detectors.image.fourier import backproject
from fourier_edges.detectors.rivals.subpixel_canny import locate_edges
from fourier_edges.problems.trajectories import choose_lines

PEOPLE_FILES = {  # in the folder of measured data; docs/images.md gives their sources
    "head": "mri/se_t1_sag_data.mat",
    "coronal-knee": "mri/coronal_fatsat_2D_knee.mat",
    "coronal-head": "mri/MR_realbrain_cor2_cc.mat",
    "knee": "mri/rawkneedata.mat",
    "brain": "mri/brainksp.mat",
    "coil-head": "mri/full.cfl",
}
LARGEST_SIZE = 256  # pixels on a side, so that the scans are alike in cost
LEAST_SAMPLED = 0.95  # of the grid: a whole scan lacks only the samples that were rounded to zero
REFERENCE = {"blur": 1.0, "high": 0.1, "low": 0.05}  # Canny's settings, at a brightness of 1


def read_person(output: str, labels: Labels, file: str, seed: int) -> None:
    """Scale a Cartesian scan's central square to a brightness of 1, find its edges, drop lines."""
    recording = read(file, axes=("x", "y", "coil") if file.endswith(".cfl") else None)
    size = min(*recording.shape, LARGEST_SIZE)
    index = recording.frequencies + size // 2
    is_central = np.all((index >= 0) & (index < size), axis=1)
    if is_central.sum() < LEAST_SAMPLED * size**2:
        raise InputError(f"{file} is undersampled, so its plain image is no reference")
    frequencies = recording.frequencies[is_central]
    samples = recording.samples.reshape(is_central.size, -1)[is_central]
    image = size**2 * np.linalg.norm(backproject(frequencies, samples.T, (size, size)), axis=0)
    brightness = np.quantile(image, 0.99)
    reference = locate_edges(image / brightness, **REFERENCE)
    lines = choose_lines(size, size // 4, seed_generator(seed, "lines", labels["person"]))
    kept = np.isin(frequencies[:, 1], lines)
    draw = Draw(frequencies[kept], samples[kept] / brightness, size=size, true_location=reference)
    save_records(output, labels, [draw])


def score_people(grid: Grid, cases: Iterable[Case]) -> xr.Dataset:
    """One solver's agreement with each scan's reference, and its picture."""
    _, draws, answers = zip(*cases, strict=True)
    if reasons := [answer.reason for answer in answers if answer.status != "ok"]:
        raise InputError(f"a scan of a person failed: {reasons[0]}")
    scores = [
        score_points(answer.location, KDTree(draw.true_location), 2 / draw.size)
        | {"cpu_time": answer.cpu_time}
        for draw, answer in zip(draws, answers, strict=True)
    ]
    size = max(draw.size for draw in draws)
    pictures: dict[Index, Answer] = {(i,): _enlarge(each, size) for i, each in enumerate(answers)}
    return (
        collect_pictures("person", len(answers), pictures)
        .assign_coords(person=list(grid.axes["person"]))
        .assign({name: ("person", [each[name] for each in scores]) for name in scores[0]})
    )


def _enlarge(answer: Answer, size: int) -> Answer:
    """The pictures share one grid over [-1, 1]², so a smaller one has its pixels repeated."""
    image = zoom(answer.image, size / len(answer.image), order=0, mode="nearest", grid_mode=True)
    return replace(answer, image=image)


PEOPLE = Kind(
    name="people",
    place="people/{person}",
    in_blocks=False,
    takes="images",
    adapters=IMAGES.adapters,
    score=score_people,
    solve_rule="solve_people",
    pool=IMAGES.pool,
)
