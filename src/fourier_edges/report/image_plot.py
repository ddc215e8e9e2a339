"""Edge points over an image."""

import numpy as np
from matplotlib.axes import Axes

EDGE_COLOUR = "#FF6A00"  # stands out on both black and white
WHITE = 0.995  # the quantile shown as white, so that a few bright pixels do not darken the rest


def plot_edges(axes: Axes, image: np.ndarray, location: np.ndarray) -> None:
    """`image` is (x, y[, channel]), drawn by its size with x to the right and y upwards."""
    size = np.linalg.norm(np.atleast_3d(image), axis=2)
    white = np.quantile(size, WHITE) or size.max() or 1.0
    axes.imshow(size.T, "gray", vmin=0, vmax=white, origin="lower", extent=(-1, 1, -1, 1))
    x, y = np.transpose(location)
    dot = np.clip(250 / max(size.shape), 0.9, 2.5)
    axes.plot(x, y, "o", color=EDGE_COLOUR, markersize=dot, markeredgewidth=0)
    axes.set(xlabel="x", ylabel="y", xticks=[-1, 0, 1], yticks=[-1, 0, 1])
    axes.grid(False)
