"""One look for every figure, and a colour and a marker of its own for each method."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from fourier_edges.benchmark.tuned_names import strip_label

# Those of Okabe and Ito and of Tol, which colour-blind readers tell apart. Later ones do so less.
COLOURS = [
    "#D55E00", "#0072B2", "#009E73", "#777777", "#E69F00", "#117733", "#CC79A7", "#882255",
    "#44AA99", "#AA4499", "#332288", "#661100", "#56B4E9", "#999933", "#000000", "#CC6677",
    "#6699CC", "#DDCC77", "#EE3377", "#225555", "#99DDFF", "#BBCC33", "#997700", "#FFAABB",
]  # fmt: skip
MARKERS: list[Any] = [*"os^XdH*P<v>Dph8"]
# Each of these methods has the colour and the marker at its position.
METHODS = [
    "gridless", "sbl", "l1-fast", "concentration", "least-squares", "changepoint", "omp",
    "blasso", "esprit", "tv", "tgv", "gsbl", "fri", "ias",
]  # fmt: skip
RELATIVES = {
    "sbl-image": "gridless",
    "l1": "l1-fast",
    "tv-subpixel": "tv",
    "tv-image": "tv",
}  # take another's
TRUTH = "#111111"


def apply_theme() -> None:
    own = {
        "grid.color": "#e8e8e8",
        "lines.markeredgewidth": 0.9,
        "pdf.fonttype": 42,  # TrueType, since many publishers refuse Type 3
        "ps.fonttype": 42,
    }
    sns.set_theme("paper", "whitegrid", "colorblind", "DejaVu Sans", rc=own)


def assign_looks(methods: Iterable[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A colour and a marker for each of the methods in one figure. No two share either.

    The common methods keep theirs in every figure. Any other gets the free colour that is least like
    those in use.
    """
    names = list(dict.fromkeys(methods))
    count = max(len(names), len(COLOURS))
    colours = [*COLOURS, *sns.husl_palette(count, l=0.5).as_hex()][:count]
    markers = [*MARKERS, *((4 + n // 6, 1, 15 * (n % 6)) for n in range(count))]  # then stars
    shades = to_rgba_array(colours)
    places: dict[str, int] = {}
    for name in sorted(names, key=lambda name: _find_usual_place(name) is None):
        place, used = _find_usual_place(name), list(places.values())
        if place is None or place in used:
            avoided = np.vstack([shades[[0, *used]], np.ones(4)])  # also ours, and the white paper
            distances = np.linalg.norm(shades[:, None] - avoided, axis=2).min(axis=1)
            distances[used] = -1
            place = int(distances.argmax())
        places[name] = place
    return {name: colours[places[name]] for name in names}, {
        name: markers[places[name]] for name in names
    }


def _find_usual_place(method: str) -> int | None:
    name = strip_label(method)
    name = RELATIVES.get(name, name)
    return METHODS.index(name) if name in METHODS else None


def choose_colour(method: str) -> str:
    """For a figure that shows this method alone."""
    return assign_looks([method])[0][method]


def plot_shares(axes: Axes, table: pd.DataFrame) -> None:
    """A table of numbers from 0 to 1 as shaded cells, each with its number."""
    sns.heatmap(
        table.astype(float), vmin=0, vmax=1, cmap="Blues", cbar=False, annot=True, fmt=".2f",
        annot_kws={"size": 8}, xticklabels=False, yticklabels=False, ax=axes,
    )  # fmt: skip
    axes.set_xticks(np.arange(table.shape[1]) + 0.5, map(str, table.columns), parse_math=False)
    axes.set_yticks(np.arange(table.shape[0]) + 0.5, map(str, table.index), parse_math=False)
    axes.set(xlabel="", ylabel="")
