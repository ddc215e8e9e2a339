"""How much a file may hold. Sizes are checked as declared, before anything is allocated."""

from fourier_edges.core.errors import InputError

MAX_IMAGE_VALUES = 32 * 2**20  # samples times coils; units.MAX_VALUES is the limit in 1-D
MAX_IMAGE_SIDE = 4096
MAX_TEXT_BYTES = 400_000_000
MAX_TEXT_CELLS = 16_000_000  # four columns at the 1-D limit
MAX_ARRAY_BYTES = 2**31  # unpacked


def check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the {limit:,} allowed")
