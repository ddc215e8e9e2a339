"""The memory and time that a job asks of a cluster: a few times what it takes on one core."""

from math import ceil

BASE_MEGABYTES = 1000  # Snakemake and the numerical libraries
BASE_MINUTES = 2
DENSE_LIMIT = 4097  # the size from which methods are linear in it, or refuse


def estimate(stage: str, cases: int, size: int) -> tuple[int, int]:
    """Megabytes and minutes. `size` is a case's samples or grid points, or an image's side."""
    scale = size / 257
    if stage in ("solve_cases", "design_factors", "assemble_model", "measure_speed"):
        seconds = cases * 0.5 * scale * min(size, DENSE_LIMIT) / 257
        megabytes = (100 * min(size, DENSE_LIMIT) ** 2 + 20_000 * size + 100 * cases * size) / 1e6
    elif stage in ("solve_images", "solve_scan"):
        seconds, megabytes = cases * 300 * scale**2, 500 * scale**2
    else:
        seconds, megabytes = cases * 0.005 * scale, cases * (1000 + 100 * size) / 1e6
    return BASE_MEGABYTES + ceil(megabytes), BASE_MINUTES + ceil(seconds / 60)
