"""Choose one S-parameter of a network, single-ended or mixed-mode."""

import re
from typing import NamedTuple

import numpy as np

from fourier_edges.core.errors import InputError

SIGNS = {"d": [1, -1], "c": [1, 1]}  # of a pair's two ports in each mode
OHMS = {"d": 2.0, "c": 0.5}  # the mode's reference impedance over a port's


class Parameter(NamedTuple):
    samples: np.ndarray
    ohms: float
    notes: tuple[str, ...]


def reflects(name: str) -> bool:
    """Whether a wave leaves by the port and in the mode in which it came."""
    return bool(re.fullmatch(r"s(dd|cc)?(\d+)[,_]?\2", name.strip().lower()))


def choose_parameter(
    matrix: np.ndarray, ohms: np.ndarray, name: str | None, order: str = ""
) -> Parameter:
    """`matrix` is (frequency, port, port). `order` lists its ports if they are mixed modes already."""
    ports, modes = matrix.shape[1], re.findall(r"([dcs])(\d+)", order.lower())
    found = re.fullmatch(r"s([dc]{2})?(?:(\d)(\d)|(\d+)[,_](\d+))", (name or "S11").strip().lower())
    kinds, (i, j) = (
        (found[1], (int(n) - 1 for n in found.groups()[1:] if n)) if found else (None, (-1, -1))
    )
    if not 0 <= min(i, j) <= max(i, j) < (ports // 2 if kinds else ports):
        known = (
            f"S11 to S{ports}{',' * (ports > 9)}{ports}, and Sdd11 and the like"
            if ports > 1
            else "only S11"
        )
        raise InputError(f"--parameter {name} is not in the file, which has {known}")
    notes = [f"Took S11 of the {ports} ports; --parameter chooses another."] * (
        ports > 1 and not name
    )
    if modes:
        if kinds:
            i, j = (
                [at for at, (m, _) in enumerate(modes) if m == kind][n]
                for kind, n in zip(kinds, (i, j), strict=True)
            )
        notes.append(f"The ports are the file's mixed modes, in order: {order.strip().upper()}.")
        reference = ohms[int(modes[j][1]) - 1] * OHMS.get(modes[j][0], 1)
        return Parameter(matrix[:, i, j], float(reference), tuple(notes))
    if not kinds:
        return Parameter(matrix[:, i, j], float(ohms[j]), tuple(notes))
    pairs = np.arange(ports // 2 * 2).reshape(-1, 2)
    if ports == 4 and np.abs(matrix[:, 1, 0]).mean() > np.abs(matrix[:, 2, 0]).mean():
        pairs = pairs.T  # port 1 leads through to port 2, so the two are no pair
    samples = matrix[:, pairs[i]][:, :, pairs[j]] @ SIGNS[kinds[1]] @ SIGNS[kinds[0]] / 2
    notes.append(f"Took the ports in the pairs {', '.join(f'{a + 1}-{b + 1}' for a, b in pairs)}.")
    return Parameter(
        samples,
        float(ohms[pairs[j, 0]] * OHMS[kinds[1]]),
        tuple(notes),
    )
