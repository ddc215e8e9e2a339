"""The multiple echoes of a circuit, found by following a step through it as in a bounce diagram."""

import heapq
from dataclasses import dataclass

import numpy as np

MAX_BOUNCES = 5000  # that are followed, those with the fewest crossings first


@dataclass(frozen=True)
class Echo:
    """All the paths that cross each section equally often, and so return together."""

    crossings: np.ndarray  # round trips through the section before each event
    height: np.ndarray  # without loss, for each set of reflections


def trace_echoes(
    delay: np.ndarray, forward: np.ndarray, backward: np.ndarray, end: float, least: float
) -> list[Echo]:
    """The echoes that return before `end` with at least the height `least`.

    `forward` and `backward` are each event's reflection of a wave from the port and of one towards it,
    as (event, set). The first set decides which paths are followed, and the others serve for errors.
    """
    lengths = np.diff(delay, prepend=0)
    through = np.sqrt(1 - np.minimum(np.abs(forward) ** 2, 1))
    waves: dict[tuple[int, int, tuple[int, ...]], np.ndarray] = {}
    queue: list[tuple[float, tuple[int, int, tuple[int, ...]]]] = []
    returned: dict[tuple[int, ...], np.ndarray] = {}

    def send(section: int, direction: int, passes: tuple[int, ...], wave: np.ndarray) -> None:
        """Start a wave across a section, away from the port if `direction` is 1."""
        if section == delay.size or abs(wave[0]) < least / 2:
            return
        passes = (*passes[:section], passes[section] + 1, *passes[section + 1 :])
        key, time = (section, direction, passes), float(lengths @ passes) / 2
        if time < end:
            if key not in waves:
                heapq.heappush(queue, (sum(passes), key))
            waves[key] = waves.get(key, 0) + wave

    send(0, 1, (0,) * delay.size, np.ones(forward.shape[1], complex))
    for _ in range(MAX_BOUNCES):
        if not queue:
            break
        section, direction, passes = key = heapq.heappop(queue)[1]
        wave = waves.pop(key)
        if direction == 1:
            send(section, -1, passes, wave * forward[section])
            send(section + 1, 1, passes, wave * through[section])
        elif section > 0:
            send(section, 1, passes, wave * backward[section - 1])
            send(section - 1, -1, passes, wave * through[section - 1])
        elif max(passes) > 2:  # a path that crosses no section twice is a fault's own reflection
            returned[passes] = wave
    return [
        Echo(np.array(passes) / 2, wave)
        for passes, wave in returned.items()
        if abs(wave[0]) >= least
    ]
