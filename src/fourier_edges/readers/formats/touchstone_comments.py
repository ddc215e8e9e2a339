"""The reference impedances that field solvers and analysers write into Touchstone's comments.

HFSS and scikit-rf follow each frequency with `! Port Impedance`, then a real and an imaginary part
for each port, or for each entry of a matrix. The numbers may run on over further comments.
Analysers write one line such as `! PortZ Port1:100+j0 Port2:50+j0` or `! PORTZ: Port1:50`.
"""

import re

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.formats.text import parse_number

_PORT_IMPEDANCE = re.compile(r"\s*port\s*impedances?[\s:=!]*(.*)", re.I)
_PORT_Z = re.compile(
    r"port\s*\d+\s*:\s*(\d[\d.,]*(?:e[+-]?\d+)?)(?:\s*([+-])\s*j\s*([\d.,]*\d))?", re.I
)


def read_port_impedances(comments: list[str], frequencies: int, ports: int) -> np.ndarray | None:
    """As (frequency, port), or None if the comments give none. `comments` has one for each line."""
    blocks = _find_blocks(comments) or _find_port_z(comments, ports)
    if not blocks:
        return None
    are_resistances = all(len(values) in (1, ports) and all(values) for _, values in blocks)
    if are_resistances:  # of each port or of all, without imaginary parts
        blocks = [
            (row, np.resize(reals, ports).astype(complex).view(float).tolist())
            for row, reals in blocks
        ]
    if len(blocks) == 1 and len(blocks[0][1]) == 2:  # one impedance for all
        blocks = [(row, values * ports) for row, values in blocks]
    for row, values in blocks:
        if len(values) not in (2 * ports, 2 * ports**2) or not np.isfinite(values).all():
            raise InputError(
                f"row {row} must give a real and an imaginary port impedance for {ports} port(s)"
            )
    ohms = np.array([_take_diagonal(values, ports) for _, values in blocks])
    if len(ohms) == frequencies:
        return ohms
    if (ohms != ohms[0]).any():
        raise InputError(
            f"has {len(ohms)} comments of port impedance for {frequencies} frequencies: is it "
            "truncated?"
        )
    return np.tile(ohms[0], (frequencies, 1))


def read_wave_definition(comments: list[str]) -> str:
    """scikit-rf names its definition. Field solvers use travelling waves."""
    found = re.search(r"uses the (power|pseudo|traveling) definition", "\n".join(comments), re.I)
    return found[1].lower() if found else "traveling"


def says_not_renormalised(comments: list[str]) -> bool:
    return any(re.search(r"not\s+renormali[sz]ed", comment, re.I) for comment in comments)


def _find_blocks(comments: list[str]) -> list[tuple[int, list[float]]]:
    """Each `Port Impedance` with its row, and the numbers that follow it."""
    blocks: list[tuple[int, list[float]]] = []
    running = False
    for row, comment in enumerate(comments, 1):
        if keyword := _PORT_IMPEDANCE.match(comment):
            values = _parse_numbers(keyword[1])
            if running := values is not None:  # or else it is prose
                blocks.append((row, values or []))
        elif running and (values := _parse_numbers(comment)):
            blocks[-1][1].extend(values)
        else:
            running = False
    return [block for block in blocks if block[1]]


def _find_port_z(comments: list[str], ports: int) -> list[tuple[int, list[float]]]:
    """An analyser may list ports that are not in the file. Then the line settles nothing."""
    for row, comment in enumerate(comments, 1):
        if comment.strip().lower().startswith("portz"):
            found = _PORT_Z.findall(comment)
            parts = [f"{real.rstrip(',')} {sign}{imag or 0}" for real, sign, imag in found]
            values = _parse_numbers(" ".join(parts)) or []
            return [(row, values)] if len(values) == 2 * ports else []
    return []


def _parse_numbers(text: str) -> list[float] | None:
    """None if any word but a unit is no number."""
    text = re.sub(r"ohms?|Ω", "", text, flags=re.I)
    cells = re.findall(r"[^\s;,]+" if "." in text else r"[^\s;]+", text)
    values = [parse_number(cell.replace(",", ".")) for cell in cells]
    reals = [value.real for value in values if value is not None and not value.imag]
    return reals if len(reals) == len(cells) else None


def _take_diagonal(values: list[float], ports: int) -> np.ndarray:
    """A matrix, as a terminal solution has, holds the ports' references on its diagonal."""
    ohms = np.array(values, float).view(complex)
    return ohms if ohms.size == ports else ohms.reshape(ports, ports).diagonal()
