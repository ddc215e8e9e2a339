"""Measured scans of people, from a quarter of their lines.

They have no true contours. The reference is Canny's sub-pixel detector on the plain image of the
whole scan, which favours a method that ends with the same detector.
"""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from fourier_edges.api.files import read
from fourier_edges.benchmark.experiments import Grid
from fourier_edges.benchmark.identity import seed_generator
from fourier_edges.benchmark.kinds.images import IMAGES, collect_pictures
from fourier_edges.benchmark.kinds.kind import Kind
from fourier_edges.benchmark.metrics import score_points
from fourier_edges.benchmark.records import Draw
from fourier_edges.benchmark.tables import Case
from fourier_edges.core.errors import InputError
from fourier_edges.core.records import Labels, save_records
from fourier_edges.detectors.image.fourier import backproject
from fourier_edges.detectors.rivals.subpixel_canny import locate_edges
from fourier_edges.problems.trajectories import choose_lines

PEOPLE_FILES = {"head": "mri/se_t1_sag_data.mat"}  # in the folder of measured data
REFERENCE = {"blur": 1.0, "high": 0.1, "low": 0.05}  # Canny's settings, at a brightness of 1


def read_person(output: str, labels: Labels, file: str, seed: int) -> None:
    """Scale a square Cartesian scan to a brightness of 1, find its reference, and drop lines."""
    recording = read(file)
    frequencies, size = recording.frequencies, recording.shape[0]
    samples = recording.samples.reshape(len(frequencies), -1)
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
    return (
        collect_pictures("person", len(answers), {(i,): answer for i, answer in enumerate(answers)})
        .assign_coords(person=list(grid.axes["person"]))
        .assign({name: ("person", [each[name] for each in scores]) for name in scores[0]})
    )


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
