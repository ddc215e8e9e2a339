"""A measured scan has no true contours: compare its edges with those from a third of its samples."""

import time

import numpy as np
import xarray as xr
from scipy.ndimage import binary_dilation, binary_fill_holes, gaussian_filter
from scipy.spatial import KDTree

from fourier_edges.benchmark.generate import generator
from fourier_edges.benchmark.images.scores import score_points
from fourier_edges.benchmark.provenance import provenance
from fourier_edges.imaging.api import detect_image
from fourier_edges.imaging.fourier import adjoint
from fourier_edges.problems.trajectories import variable_density
from fourier_edges.storage import atomic

BLUR = 2.0  # pixels, to outline the object in the plain inverse transform
OBJECT_LEVEL = 0.2  # of the 90th percentile of that image
MARGIN = 3  # pixels around the object that are not yet background


def solve_scan(inputs: list[str], output: str, path: str, seed: int) -> None:
    """`path` is an .npz file with the `frequencies` and `samples` of a full Cartesian grid."""
    with np.load(path) as file:
        frequencies, samples = file["frequencies"], file["samples"]
    samples = samples.reshape(len(frequencies), -1)
    size = round(np.ptp(frequencies, axis=0).max()) + 1
    third = variable_density(frequencies, len(frequencies) // 3, generator(seed, "scan"))
    background = _background(frequencies, samples, size)
    runs = [_run(frequencies[i], samples[i], background) for i in (slice(None), third)]
    scores = score_points(runs[1].location.values, KDTree(runs[0].location.values), 2 / size)
    result = xr.concat(runs, "subset", join="outer").assign_coords(subset=["all", "third"])
    result = result.assign(scores).assign(frequencies=(("sample", "axis"), frequencies[third]))
    result.attrs = provenance() | {"seed": str(seed)}
    with atomic(output) as scratch:
        result.to_netcdf(scratch, engine="netcdf4")


def _run(frequencies: np.ndarray, samples: np.ndarray, background: np.ndarray) -> xr.Dataset:
    start = time.process_time()
    found = detect_image(frequencies, samples, background.shape)
    elapsed = time.process_time() - start
    return (
        found[["location", "height"]]
        .assign_coords(edge=np.arange(found.sizes["edge"]))
        .assign(
            image=np.sqrt((abs(found.image) ** 2).sum("channel")).astype(np.float32),
            cpu_time=elapsed,
            samples=len(frequencies),
            edges=found.sizes["edge"],
            background_edges=np.count_nonzero(found.edge_map.values[background]),
        )
    )


def _background(frequencies: np.ndarray, samples: np.ndarray, size: int) -> np.ndarray:
    """The pixels outside the object, found without the detector."""
    plain = np.linalg.norm(adjoint(frequencies, samples.T, (size, size)), axis=0)
    plain = gaussian_filter(plain, BLUR)
    inside = binary_dilation(plain > OBJECT_LEVEL * np.quantile(plain, 0.9), iterations=MARGIN)
    return ~binary_fill_holes(inside)
