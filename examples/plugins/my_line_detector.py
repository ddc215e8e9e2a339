"""A detector for cables: the distance at which the inverse transform of S11 is largest."""

import numpy as np
from scipy.constants import speed_of_light


def strongest_echo(frequencies, samples, permittivity, farthest=16.0):
    distance = np.linspace(0, farthest, 2000)
    delay = 2 * distance * np.sqrt(permittivity) / speed_of_light
    echo = np.abs(np.exp(2j * np.pi * np.outer(delay, frequencies)) @ samples)
    return [distance[echo.argmax()]]
