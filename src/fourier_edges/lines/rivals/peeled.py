"""A windowed inverse transform with loss correction and layer peeling, as a good reflectometer has.

The earliest peak of the transform is a fault with the reflection ρ at the delay t. The reference plane
then moves behind it, which removes its multiple echoes and its shadow on later faults:

    Γ = S11·exp(t·(2πif + γ(f))),    S11 ← (Γ - ρ)/(1 - ρΓ).

See Bruckstein and Kailath, Inverse scattering for discrete transmission-line models, SIAM Review 29
(1987). As on an instrument, the user gives the loss γ from the cable's data sheet.
"""

import numpy as np
from scipy.signal import find_peaks

FINE = 8  # points in the shortest period
FLOOR = 6.0  # times the median size of the transform: four standard deviations of noise
TOTAL = 0.9  # the reflection of an open or a short, behind which nothing is sought
MAX_LAYERS = 12
BLIND = 2  # points behind a fault in which what is left of its peak is no new one


def peel_layers(
    hertz: np.ndarray, s11: np.ndarray, loss: np.ndarray, end: float, beta: float, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """The delays up to `end` seconds, and the reflections of at least `least`, of a line's faults.

    `loss` is γ at each frequency, in nepers a second, and `beta` is the parameter of the Kaiser window.
    """
    share = hertz / hertz.max()
    window = np.i0(beta * np.sqrt(1 - share**2))
    lobes = 0.22 * beta / np.sinh(beta)  # the highest side lobe, by Kaiser and Schafer (1980)
    step = 1 / (FINE * hertz.max())
    times = step * np.arange(int(end / step))
    rate = 2j * np.pi * hertz + loss
    focus = np.exp(1j * np.outer(times, rate.imag)) * window

    delays: list[float] = []
    reflections: list[float] = []
    plane = 0.0  # the delay of the last fault
    for _ in range(MAX_LAYERS):
        size = np.abs((focus @ s11).real) / window.sum()
        floor = max(
            1.5 * lobes * size.max() + FLOOR * np.median(size),
            least * np.exp(-plane * rate.real.mean()),
        )
        peaks = find_peaks(size, height=floor, prominence=floor / 2)[0]
        peaks = peaks[(times[peaks] > plane + BLIND * step) | (not delays)]
        if not peaks.size:
            break
        before, peak, after = size[peaks[0] + np.array([-1, 0, 1])]
        delay = times[peaks[0]] + step * (after - before) / (2 * (2 * peak - before - after))
        passage = np.exp(-delay * rate)
        shown = window @ (s11 * np.exp(1j * delay * rate.imag)).real
        reflection = float(np.clip(shown / (window @ np.abs(passage)), -1, 1))
        delays.append(delay)
        reflections.append(np.sign(reflection) if abs(reflection) > TOTAL else reflection)
        if abs(reflection) > TOTAL:
            break
        # The loss is put back, so that the noise keeps its level and the same transform serves again.
        seen = s11 / passage
        s11, plane = passage * (seen - reflection) / (1 - reflection * seen), delay
    return np.array(delays), np.array(reflections)
