"""A pulse whose frequency sweeps evenly, as in a radar, with an edge at either end.

Without it, bursts and cusps would draw such a pulse, and its edges would be lost.
"""

from collections.abc import Iterator
from functools import cached_property
from math import ceil

import numpy as np

from fourier_edges.detectors.gridless.basis import ENDS
from fourier_edges.detectors.gridless.features import WIDEST_BURST, Feature
from fourier_edges.detectors.gridless.knots import HEIGHT
from fourier_edges.detectors.gridless.onsets import SLOWEST
from fourier_edges.detectors.gridless.scan import Scan
from fourier_edges.detectors.gridless.shape import (
    LOCATION,
    WIDTH,
    Alternatives,
    Scale,
    Term,
    parameters_at,
)
from fourier_edges.model.legendre import expand_in_legendre, transform_legendre

OUTSIDE = 1.5  # where an end is put if the wave reaches the boundary, so that it stays outside
TERMS_STEP = 16  # between the lengths of Legendre series, since each length has its own tables
SHIFTS = np.r_[-4:0, 1:5] / 8  # periods by which an end is tried aside


class Chirp(Feature):
    """A wave from location - width to location + width, with an edge at each end inside the domain.

    Its frequency is `cycles` at its location, and changes by `sweep` cycles in a unit of x. With φ its
    phase and u = (x - location)/width, the terms are cos φ and sin φ, corrected by those times u.
    """

    name, abundance, is_edge, is_local, is_compact = "chirp", 0.05, True, False, False
    terms = (Term(HEIGHT),) * 2 + (Term(Scale("tilt of a chirp", median=0.05, spread=1.0)),) * 2

    @cached_property
    def limits(self) -> np.ndarray:
        band = max(SLOWEST, 1 / self.finest)
        return np.array([[-1, 1 / band, SLOWEST, -band], [1, 2, band, band]])

    def resolution(self, parameters: np.ndarray) -> np.ndarray:
        width = np.minimum(parameters[:, WIDTH], 1)
        return parameters_at(self.pixel, self.pixel, 0.15 / width, 0.3 / width**2)

    def log_cell(self, parameters: np.ndarray) -> np.ndarray:
        """An end is as likely to lie outside the domain, where its place does not matter."""
        outside = np.sum(~self._is_inside(parameters), axis=-1)
        return super().log_cell(parameters) + 2 * np.log(0.5) - outside * np.log(self.pixel / 2)

    def _is_inside(self, parameters: np.ndarray) -> np.ndarray:
        """For each end, along a new last axis."""
        ends = parameters[..., LOCATION, None] + ENDS * parameters[..., WIDTH, None]
        return np.abs(ends) < 1 - self.pixel / 2

    def steps(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offset, jumps = self._find_jumps(parameters)
        return offset, jumps.view(float)

    def step_slopes(self, parameters: np.ndarray) -> np.ndarray:
        """The phase at either end changes with the width, the frequency and the sweep."""
        _, width, cycles, sweep = parameters
        side, jumps = self._find_jumps(parameters)
        turns = parameters_at(0, side * cycles + sweep * width, side * width, width**2 / 2)
        return (1j * np.pi * turns[..., None] * jumps[:, None]).view(float)

    def _find_jumps(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The sides of the ends inside the domain, and the jumps of exp(iφ) and u·exp(iφ) at each."""
        is_inside = self._is_inside(parameters)
        jumps = -ENDS * _draw_chirp(parameters[LOCATION] + ENDS * parameters[WIDTH], parameters)
        return ENDS[is_inside], np.ascontiguousarray(jumps.T[is_inside])

    def transform_signal(self, modes: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        return np.array([_transform_chirp(modes, atom) for atom in parameters])

    def values(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        waves = np.array([_draw_chirp(x, atom) for atom in parameters])
        is_on = np.abs(x - parameters[:, LOCATION, None]) <= parameters[:, WIDTH, None]
        terms = np.stack([waves.real, waves.imag], axis=2).reshape(len(waves), 4, x.size)
        return terms * is_on[:, None]

    def propose(self, scan: Scan, count: int) -> np.ndarray:
        """No filter finds both the sweep and the ends, so chirps have a start of their own."""
        return np.zeros((0, 4))

    def joins(self, scan: Scan) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Each chirp alone, or a burst that is wider than the domain, with new ends or none."""
        atoms = scan.atoms
        is_flat_burst = atoms.is_named("burst") & (atoms.width > np.ptp(ENDS))
        for parts in np.argwhere(is_flat_burst | atoms.is_named(self.name)):
            wave = atoms.parameters[parts[0]]
            endless = _cut_wave(wave, -OUTSIDE, OUTSIDE)
            yield parts, np.vstack([self.cut(scan.without(parts), wave), endless])

    @staticmethod
    def cut(scan: Scan, wave: np.ndarray) -> np.ndarray:
        """The parameters of the best chirp that is a stretch of the wave with these parameters."""
        location, _, cycles, sweep = wave
        ends = scan.waves.match_pulse(cycles - sweep * location, sweep)
        is_open = np.abs(ends) > 1 - scan.atoms.dictionary.pixel
        return _cut_wave(wave, *np.where(is_open, OUTSIDE * ENDS, ends))

    def alternatives(self, parameters: np.ndarray) -> Alternatives:
        """The same wave without ends, or with an end aside: Gauss-Newton moves none past a zero."""
        location, width, cycles, sweep = parameters
        periods = 2 / np.maximum(cycles + sweep * width * ENDS, SLOWEST)
        changes = np.vstack([np.outer(SHIFTS, one_end) for one_end in np.diag(periods)])
        ends = location + width * ENDS + changes
        is_inside = np.abs(ends[changes != 0]) < 1
        shifted = [("chirp", _cut_wave(parameters, *pair)) for pair in ends[is_inside]]
        return [("burst", parameters_at(location, WIDEST_BURST, cycles, sweep)), *shifted]


def _cut_wave(wave: np.ndarray, left: float, right: float) -> np.ndarray:
    """The parameters, as (1, 4), of the chirp that is this stretch of a swept wave."""
    location, _, cycles, sweep = wave
    centre = (left + right) / 2
    return parameters_at(centre, right - centre, cycles + sweep * (centre - location), sweep)


def _draw_chirp(x: np.ndarray, atom: np.ndarray) -> np.ndarray:
    """exp(iφ) and u·exp(iφ) of one chirp, as (2, x). They are not cut off at its ends."""
    location, width, cycles, sweep = atom
    t = x - location
    wave = np.exp(1j * np.pi * t * (cycles + sweep * t / 2))
    return np.array([wave, t / width * wave])


def _transform_chirp(modes: np.ndarray, atom: np.ndarray) -> np.ndarray:
    """The samples of one chirp, as (term, mode).

    Without its carrier exp(iπνx), a chirp is a short Legendre series. The carrier shifts its spectrum.
    """
    location, width, cycles, sweep = atom
    left, right = np.clip(location + width * ENDS, -1, 1)
    turn = np.pi * abs(sweep) * ((right - left) / 2) ** 2 / 2  # radians, from the middle to an end
    needed = turn + 20 * np.cbrt(turn) + 10  # terms, after which only rounding errors remain
    count = TERMS_STEP * ceil(needed / TERMS_STEP)
    series = expand_in_legendre(
        lambda x: _draw_chirp(x, atom) * np.exp(-1j * np.pi * cycles * x), left, right, count
    )
    above = series @ transform_legendre(modes - cycles, left, right, count).T
    below = series.conj() @ transform_legendre(modes + cycles, left, right, count).T
    return np.stack([above + below, (above - below) / 1j], axis=1).reshape(4, modes.size) / 2
