"""Edge points over an image."""

import numpy as np
from matplotlib.axes import Axes

from fourier_edges.api.plots import CONTOUR, show_image


def plot_edges(axes: Axes, image: np.ndarray, location: np.ndarray) -> None:
    show_image(axes, image, np.ones(2))
    dot = np.clip(250 / max(image.shape), 0.9, 3.2)
    axes.plot(*np.transpose(location), "o", color=CONTOUR, markersize=dot, markeredgewidth=0)
    axes.set(xlabel="x", ylabel="y", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
