"""Choose one S-parameter of a network, single-ended or mixed-mode, in one real reference impedance.

A pair of ports p and n, both with the reference R, carries the differential wave (a_p - a_n)/√2 in
the reference 2R and the common wave (a_p + a_n)/√2 in R/2 (Touchstone 2.0, mixed-mode concepts).
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers.pairs import Pairs, guess_pairs, name_pairs, parse_pairs

SIGNS = {"d": [1, -1], "c": [1, 1]}  # of a pair's two ports in each mode
MODE_FACTORS = {"s": 1.0, "d": 2.0, "c": 0.5}  # a mode's reference impedance over its ports'
USUAL_OHMS = 50.0
SAME_OHMS = 1e-6  # relative difference of two references that is only rounding
MATCHED = 0.1  # a port that reflects this share of the energy it would once renormalised is matched
GUIDE_MISFIT = 0.01  # share of its variation by which a waveguide's impedance may miss the law
GUIDE_BAND = 4.0  # top frequency over cut-off: far more than any guide carries in one mode


@dataclass(frozen=True)
class Network:
    """S-parameters as they are stored.

    Attributes:
        hertz: (frequency,).
        s: (frequency, port, port).
        ohms: (frequency, port), each port's reference. It may be complex, and is 0 if unknown.
        modes: if the ports are mixed modes already, each one's letter (s, d or c) and a number by
            which the pairs are counted.
        definition: of the waves, which matters for a complex reference: traveling, power or pseudo.
    """

    hertz: np.ndarray
    s: np.ndarray
    ohms: np.ndarray
    modes: tuple[tuple[str, int], ...] = ()
    definition: str = "traveling"


@dataclass(frozen=True)
class Parameter:
    samples: np.ndarray
    ohms: float | None  # the reference of the incoming wave, if it is known
    notes: tuple[str, ...]


def from_scikit_rf(network: Any) -> Network:
    """Its `z0` is each mode's own reference, if its ports are mixed modes."""
    letters = [str(mode).lower() for mode in getattr(network, "port_modes", ())]
    mixed = bool({"d", "c"} & {*letters})
    modes = tuple((letter, port) for port, letter in enumerate(letters, 1)) if mixed else ()
    definition = getattr(network, "s_def", None) or "power"
    return Network(network.f, network.s, np.asarray(network.z0), modes, definition)


def parse_modes(order: str, ohms: np.ndarray) -> tuple[tuple[tuple[str, int], ...], np.ndarray]:
    """The modes of an order such as "D1,2 C1,2 S3", and their references from the ports' `ohms`."""
    found = re.findall(r"([dcs])\s*(\d+)(?:\s*,\s*(\d+))?", order.lower())
    if not order.strip():
        return (), ohms
    count = ohms.shape[1]
    members = [[int(port) - 1 for port in ports if port] for _, *ports in found]
    if len(found) != count or {port for ports in members for port in ports} != {*range(count)}:
        raise InputError(f"the mixed-mode order {order.strip()!r} does not fit the {count} ports")
    modes = tuple((mode[0], min(ports) + 1) for mode, ports in zip(found, members, strict=True))
    references = [
        MODE_FACTORS[letter] * ohms[:, ports].mean(axis=1)
        for (letter, _), ports in zip(modes, members, strict=True)
    ]
    return modes, np.column_stack(references)


def is_reflection(name: str) -> bool:
    """Whether a wave leaves by the port and in the mode in which it came."""
    return bool(re.fullmatch(r"s(dd|cc)?(\d+)[,_]?\2", name.strip().lower()))


def choose_parameter(
    network: Network,
    name: str | None,
    pairs: str | Pairs | None = None,
    renormalise: bool | None = None,
) -> Parameter:
    """The parameter `name`, such as S21 or Sdd11. The default is S11.

    Args:
        pairs: the ports that make each pair. None takes them from the through paths.
        renormalise: whether to bring complex or varying references to real, constant ones.
            None does so unless a port has its line's own impedance, as a field solver's wave
            port has: there it would add a reflection that the line does not have.
    """
    count, notes = network.s.shape[1], list[str]()
    letters, outgoing, incoming = _parse_name(name or "S11", network)
    if count > 1 and not name:
        notes.append(f"Took S11 of the {count} ports; --parameter chooses another.")
    if pairs is not None and (network.modes or not letters):
        raise InputError(
            "--pairs applies where a mixed mode, such as --parameter Sdd11, is formed from "
            "single-ended ports"
        )
    references = np.median(network.ohms.real, axis=0)

    if letters and not network.modes:
        chosen = _choose_pairs(network, references, pairs, notes)
        if max(outgoing, incoming) >= len(chosen):
            raise InputError(f"--parameter {name} needs more pairs than {name_pairs(chosen)}")
        for pair in chosen:  # the modes are defined only where a pair shares its reference
            references[list(pair)] = references[list(pair)].mean()
        s = _renormalise_network(network, references, renormalise, notes).s
        block = s[:, chosen[outgoing]][:, :, chosen[incoming]]
        samples = block @ SIGNS[letters[1]] @ SIGNS[letters[0]] / 2
        ohms = references[chosen[incoming][0]] * MODE_FACTORS[letters[1]]
    else:
        if letters:
            outgoing = _list_ports_of_mode(network, letters[0])[outgoing]
            incoming = _list_ports_of_mode(network, letters[1])[incoming]
        if network.modes:
            listed = " ".join(letter.upper() for letter, _ in network.modes)
            notes.append(
                f"The ports are mixed modes already ({listed}): took row {outgoing + 1}, "
                f"column {incoming + 1}."
            )
        samples = _renormalise_network(network, references, renormalise, notes).s[
            :, outgoing, incoming
        ]
        ohms = references[incoming]
    return Parameter(samples, float(ohms) if ohms > 0 else None, tuple(notes))


def _parse_name(name: str, network: Network) -> tuple[str, int, int]:
    """The two modes' letters if it has any, and the outgoing and incoming port or pair from 0."""
    count = network.s.shape[1]
    pair_count = len(_list_ports_of_mode(network, "d")) if network.modes else count // 2
    if found := re.fullmatch(r"s([dc]{2})?(?:(\d)(\d)|(\d+)[,_](\d+))", name.strip().lower()):
        letters = found[1] or ""
        numbers = [int(number) - 1 for number in found.groups()[1:] if number]
        limits = [
            len(_list_ports_of_mode(network, letter)) if network.modes else pair_count
            for letter in letters
        ]
        if all(0 <= n < limit for n, limit in zip(numbers, limits or [count] * 2, strict=True)):
            return letters, numbers[0], numbers[1]
    known = f"S11 to S{count}{',' * (count > 9)}{count}" if count > 1 else "only S11"
    mixed = f", and mixed modes up to Sdd{pair_count}{pair_count}" if pair_count else ""
    raise InputError(f"--parameter {name} is not in the file, which has {known}{mixed}")


def _list_ports_of_mode(network: Network, letter: str) -> list[int]:
    """Where a mode stands in the matrix, for the first pair, the second, and so on."""
    numbered = [(number, at) for at, (mode, number) in enumerate(network.modes) if mode == letter]
    return [at for _, at in sorted(numbered)]


def _choose_pairs(
    network: Network, references: np.ndarray, given: str | Pairs | None, notes: list[str]
) -> Pairs:
    if given is not None:
        return parse_pairs(given, len(references))
    lowest = references.min()
    if lowest > 0 and np.isclose(references, 4 * lowest).sum() == len(references) / 2:
        raise InputError(
            f"the references of {4 * lowest:g} and {lowest:g} ohms look like those of mixed "
            "modes: choose one by its place, as with --parameter S11, or give --pairs if the "
            "ports are single-ended"
        )
    pairs = guess_pairs(network.hertz, network.s)
    remedy = "; --pairs sets others" if len(references) > 2 else ""
    notes.append(f"Took the ports in the pairs {name_pairs(pairs)}{remedy}.")
    return pairs


def _renormalise_network(
    network: Network, references: np.ndarray, wanted: bool | None, notes: list[str]
) -> Network:
    """The network as an analyser with these real `references` would measure it."""
    changing = ~np.isclose(network.ohms, references, rtol=SAME_OHMS, atol=0).all(axis=0)
    if not changing.any():
        return network
    if wanted is False:
        notes.append("Left the samples in references that are complex, unequal or varying.")
        return network
    reasons = {
        port: _find_reason_to_leave(network, port, references[port], forced=bool(wanted))
        for port in np.flatnonzero(changing).tolist()
    }
    for reason in filter(None, dict.fromkeys(reasons.values())):
        left = [port for port in reasons if reasons[port] == reason]
        changing[left] = False
        listed = ", ".join(str(port + 1) for port in left)
        notes.append(f"Did not renormalise port {listed}, as {reason}.")
    if not changing.any():
        return network
    from skrf.network import renormalize_s

    target = np.where(changing, references, network.ohms)
    # A solver may give no impedance at 0 Hz. Such rows cannot be converted, and become missing.
    usable = np.isfinite(network.s).all(axis=(1, 2)) & network.ohms[:, changing].all(axis=1)
    s = np.full(network.s.shape, np.nan, complex)
    s[usable] = renormalize_s(
        network.s[usable], network.ohms[usable], target[usable], network.definition
    )
    listed = ", ".join(dict.fromkeys(f"{ohms:.5g}" for ohms in references[changing]))
    notes.append(
        f"Renormalised complex, unequal or varying references to {listed} ohms; "
        "--no-renormalise leaves the samples as they are."
    )
    return replace(network, s=s, ohms=target)


def _find_reason_to_leave(network: Network, port: int, reference: float, forced: bool) -> str:
    """Why a port's samples are better left in its own impedance, or "" if they are not."""
    ohms = network.ohms[:, port]
    if reference <= 0:
        return "it carries no power"
    if forced:
        return ""
    if cutoff := _fit_cutoff(network.hertz, ohms):
        return f"it is a waveguide with --cutoff {cutoff:.4g}; --renormalise does"
    own = np.isclose(reference, np.median(ohms.real))  # and not the mean of a pair
    reflection, mismatch = network.s[:, port, port], (ohms - reference) / (ohms + reference)
    as_stored = _measure_energy_at_port(network.hertz, reflection)
    if own and as_stored < MATCHED * _measure_energy_at_port(network.hertz, reflection + mismatch):
        return "its impedance is the line's own; --renormalise does"
    return ""


def _measure_energy_at_port(hertz: np.ndarray, reflection: np.ndarray) -> float:
    """Of the impulse response within one resolution of time 0, tapered to keep later echoes out."""
    order = np.argsort(hertz)
    place = (hertz[order] - hertz.min()) / (np.ptp(hertz) or 1)
    weights = np.sin(np.pi * place) ** 4 * np.diff(place, prepend=0)
    response = np.exp(2j * np.pi * np.outer([-1, 0, 1], place)) @ (weights * reflection[order])
    return float(np.sum(np.abs(response) ** 2))


def _fit_cutoff(hertz: np.ndarray, ohms: np.ndarray) -> float | None:
    """The cut-off f_c, if the impedance follows a TE mode's law Z = Z_∞ / √(1 - (f_c/f)²)."""
    usable = (hertz != 0) & (ohms != 0)
    if usable.sum() < 3:
        return None
    top = np.abs(hertz).max()
    x, y = (top / hertz[usable]) ** 2, (ohms[usable] ** -2.0).real  # the law is linear in these
    slope, offset = np.polyfit(x, y, 1)
    misfit = np.abs(y - slope * x - offset).max()
    if offset <= 0 or -slope < offset / GUIDE_BAND**2 or misfit > GUIDE_MISFIT * np.ptp(y):
        return None
    return float(top * np.sqrt(-slope / offset))
