"""Signs that a fit, however close, is not that of a line."""

import numpy as np

from fourier_edges.core.types import Data, Edges

PASSIVE = 1.2  # no reflection exceeds 1, but for errors in the loss
REACH, SHARE = 2.5, 0.08  # resolutions from the strongest edge, and of its height


def unphysical(data: Data, edges: Edges) -> str | None:
    """A reflection at a false delay has a false phase, which a crowd of edges then imitates."""
    size = np.abs(edges.height[:, 0])
    if not size.size:
        return None
    near = np.abs(edges.location - edges.location[size.argmax()]) < 2 * REACH / np.ptp(data.modes)
    if size.max() > PASSIVE * max(1, 2 * np.abs(data.samples).max()):
        sign = "an edge reflects more than it receives"
    elif np.sum(near & (size > SHARE * size.max())) > 3:
        sign = "the strongest reflection is a crowd of edges"
    else:
        return None
    return f"{sign}: check the sign convention, the calibration and any cut-off"
