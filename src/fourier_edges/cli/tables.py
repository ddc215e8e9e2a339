"""A result as a table, as text, as JSON, and in the form that NetCDF can hold."""

import json
import math

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.core.provenance import provenance

COLUMNS = ["location", "location_std", "height", "height_std", "normal", "evidence", "width"]
COLUMNS += ["probability"]
SHOWN_POINTS = 10  # of an image's edge points


def edge_table(result: xr.Dataset) -> pd.DataFrame:
    """One row per edge. A complex or multi-channel `height` is its size, followed by its parts."""
    columns: dict[str, np.ndarray] = {}
    for name in COLUMNS:
        if name in result and "axis" in result[name].dims:
            columns |= dict(zip((f"{name}_x", f"{name}_y"), result[name].values.T, strict=True))
        elif name in result:
            columns[name] = result[name].values
    heights, errors = columns["height"], columns["height_std"]
    if heights.ndim == 2 or np.iscomplexobj(heights):
        heights, errors = (np.column_stack([values]) for values in (heights, errors))
        columns["height"] = np.linalg.norm(heights, axis=1)
        shares = np.abs(heights) / np.maximum(columns["height"], np.finfo(float).tiny)[:, None]
        columns["height_std"] = np.linalg.norm(shares * errors, axis=1)
        for channel, values in enumerate(heights.T, 1):
            columns[f"height_real_{channel}"] = values.real
            columns[f"height_imag_{channel}"] = values.imag
    return pd.DataFrame(columns)


def as_json(result: xr.Dataset, table: pd.DataFrame, notes: list[str], warnings: list[str]) -> str:
    """What a method does not estimate is null. In 2-D, `location` and `normal` are pairs."""
    edges = table.astype(object).where(np.isfinite(table), None).to_dict("records")
    for name in ("location", "normal") if "axis" in result.dims else ():
        for edge in edges:
            edge[name] = [edge.pop(f"{name}_x"), edge.pop(f"{name}_y")]
    facts = {name: np.asarray(value).tolist() for name, value in result.attrs.items()}
    facts["noise"] = result.noise.values.tolist() if "noise" in result else None
    return json.dumps({"edges": edges, **facts, "notes": notes, "warnings": warnings}, indent=1)


def as_text(result: xr.Dataset, table: pd.DataFrame, unit: str) -> str:
    count = f"{len(table):,} edge{' point' * ('axis' in result.dims)}{'s' * (len(table) != 1)}"
    noise = f", noise {np.sqrt(np.mean(result.noise.values**2)):.2g}" if "noise" in result else ""
    if "axis" in result.dims:
        title = f"{count} in [-1, 1]² on {result.sizes['x']} × {result.sizes['y']} pixels{noise}"
        if len(table) > SHOWN_POINTS:
            title += f". The {SHOWN_POINTS} highest (--out and --json give all)"
        table = table.nlargest(SHOWN_POINTS, "height")
        places = {"x": "location_x", "y": "location_y"}
    else:
        start, end = result.domain
        kind = "real" if result.attrs["real"] else "complex"
        title = (
            f"{count} of a {kind} signal on [{start:.4g}, {end:.4g}]{unit and ' '}{unit}, by "
            f"{result.method}, convention {result.convention}{noise}"
        )
        places = {f"location ({unit})" if unit else "location": "location"}
    limit = ""
    if "smallest_jump" in result:
        limit = f"\nJumps below about {np.median(result.smallest_jump):.2g} may not show in these samples."
    if table.empty:
        return title + limit
    shown = {
        label: list(map(_with_error, table[name], table.location_std))
        for label, name in places.items()
    }
    height = "|height|" if "height_real_1" in table else "height"
    shown[height] = list(map(_with_error, table.height, table.height_std))
    if "probability" in table:
        shown["probability"] = [f"{value:.3f}" for value in table.probability]
    widths = {label: 2 + max(map(len, [label, *cells])) for label, cells in shown.items()}
    text = pd.DataFrame(shown).to_string(index=False, col_space=widths)
    return f"{title}:\n{text}" + ("\n± is one standard deviation." if "±" in text else "") + limit


def _with_error(value: float, std: float) -> str:
    """The value down to the second digit of its error."""
    if not 0 < std < np.inf:
        return f"{value:.5g}"
    last = math.floor(math.log10(std)) - 1
    if -12 <= last <= 0 and max(abs(value), std) >= 1e-4:
        return f"{value:.{-last}f} ± {std:.{-last}f}"
    digits = math.floor(math.log10(max(abs(value), std))) - last
    return f"{value:.{min(digits, 15)}e} ± {std:.1e}"


def storable(result: xr.Dataset, unit: str) -> xr.Dataset:
    stored = result.assign_attrs(provenance())
    for name in {"location", "location_std", "width", "x"} & set(stored.variables) if unit else ():
        stored[name] = stored[name].assign_attrs(unit=unit)  # xarray would decode `units` as time
    return stored
