"""Keep a figure's text legible, whatever the names in it: inside the figure, and apart."""

import textwrap
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import AutoLocator, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

MARGIN = 0.06  # inches around the outermost text
GAP = 4  # pixels between neighbouring tick labels
SLANT = 35  # degrees, of tick labels that do not fit side by side


def fit_labels(figure: Figure) -> Bbox:
    """Lay the figure out for good. Returns the box that holds all of its text, in inches.

    Titles are wrapped to the width of their axes, and tick labels that touch are moved apart.
    """
    names = [text for legend in figure.legends for text in legend.get_texts()]
    for text in *names, *(axes.title for axes in figure.axes):
        text.set_parse_math(False)  # a user's name may hold dollar signs
    for axes in figure.axes:
        _simplify_log_ticks(axes.xaxis)
        _simplify_log_ticks(axes.yaxis)
    layout = ConstrainedLayoutEngine()
    layout.execute(figure)
    for axes in figure.axes:
        _wrap_title(axes)
        _separate_ticks(axes)
    layout.execute(figure)
    return figure.get_tightbbox().padded(MARGIN)


def _simplify_log_ticks(axis: Axis) -> None:
    """On a short logarithmic axis, write 0.02 and 0.05 for 2×10⁻² and all of its neighbours."""
    if axis.get_scale() == "log" and isinstance(axis.get_major_locator(), LogLocator):
        low, high = axis.get_view_interval()
        if high < 300 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 6 * low else MaxNLocator(4))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_locator(NullLocator())


def _wrap_title(axes: Axes) -> None:
    title = axes.get_title()
    characters = len(title)
    while characters > 1 and axes.title.get_window_extent().width > axes.get_window_extent().width:
        characters -= 1
        axes.title.set_text(textwrap.fill(title, characters, break_on_hyphens=False))


def _separate_ticks(axes: Axes) -> None:
    """Where labels touch, a scale gets fewer ticks, and names are slanted."""
    labels = [label for label in axes.get_xticklabels() if label.get_text()]
    boxes = [label.get_window_extent() for label in labels]
    if any(left.x1 + GAP > right.x0 for left, right in pairwise(boxes)):
        if isinstance(axes.xaxis.get_major_locator(), AutoLocator):
            axes.locator_params("x", nbins=4)
            return
        for label in labels:
            label.set(rotation=SLANT, horizontalalignment="right", rotation_mode="anchor")
