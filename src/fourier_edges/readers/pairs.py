"""Which single-ended ports make a differential pair. Touchstone 1 does not say."""

import re
from collections.abc import Sequence

import numpy as np

from fourier_edges.core.errors import InputError

Pairs = Sequence[tuple[int, int]]  # the positive and the negative port of each

LOW_BAND = 0.1  # share of the frequencies, the lowest, at which a through path has least loss
THROUGH_MARGIN = 2.0  # a through path passes at least this many times what any crosstalk does
BRIDGED = 0.6  # a resistor across a pair passes about a half from one wire to the other
ISOLATED = 0.01  # of the strongest path: less is no connection


def parse_pairs(given: str | Pairs, count: int) -> Pairs:
    """Pairs counted from 0, from "1-3,2-4" or [(1, 3), (2, 4)]."""
    ports = [int(number) - 1 for number in re.findall(r"\d+", _as_text(given))]
    if not ports or len(ports) % 2 or len({*ports} & {*range(count)}) < len(ports):
        raise InputError(
            f"--pairs must pair different ports from 1 to {count}, as in 1-3,2-4, not {given!r}"
        )
    return list(zip(ports[::2], ports[1::2], strict=True))


def _as_text(given: str | Pairs) -> str:
    return given if isinstance(given, str) else " ".join(map(str, np.ravel(given)))


def name_pairs(pairs: Pairs) -> str:
    return ",".join(f"{positive + 1}-{negative + 1}" for positive, negative in pairs)


def guess_pairs(hertz: np.ndarray, s: np.ndarray) -> Pairs:
    """Of the two usual numberings, the one in which port 1's wire does not end in its own pair."""
    count = s.shape[1]
    neighbours = [(port, port + 1) for port in range(0, count - 1, 2)]
    if count == 2:
        return neighbours
    low = np.abs(hertz) <= np.nanquantile(np.abs(hertz), LOW_BAND)
    passed = np.nanmean(np.abs(s[low, 1:, 0]), axis=0)  # from port 1 to ports 2, 3, ...
    runner_up, strongest = np.sort(passed)[-2:]
    far_end = int(passed.argmax()) + 2
    if strongest > THROUGH_MARGIN * runner_up:
        if far_end == 3 or (far_end > 3 and count > 4):
            return neighbours
        bridged = strongest < BRIDGED and runner_up < ISOLATED * strongest
        if far_end == 2 and count % 4 == 0 and not bridged:
            return [(port, port + 2) for port in range(count) if port % 4 < 2]
    raise InputError(
        "no clear through path shows which ports make a pair: give --pairs, such as "
        + ("1-2,3-4 or 1-3,2-4" if count > 3 else "1-2 or 2-3")
    )
