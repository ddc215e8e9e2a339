"""Results as tables and as JSON."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.cli.fitting import Analysis

COLUMNS = ["location", "location_std", "height", "height_std", "normal", "evidence", "width"]
COLUMNS += ["probability", "distance", "distance_std", "corrected_height", "corrected_height_std"]
COLUMNS += ["echo", "reflection", "impedance", "impedance_std"]
COLUMNS += ["magnitude", "inductance", "inductance_std", "capacitance", "capacitance_std"]
COLUMNS += ["contour_index", "location_mm", "location_std_mm", "pixel"]
PAIRS = "location", "normal", "location_mm", "pixel"


def tabulate_edges(result: xr.Dataset) -> pd.DataFrame:
    """One row per edge. A complex or multi-channel `height` is its size, followed by its parts."""
    columns: dict[str, np.ndarray] = {}
    for name in COLUMNS:
        if name in result and "axis" in result[name].dims:
            columns |= dict(zip((f"{name}_x", f"{name}_y"), result[name].values.T, strict=True))
        elif name in result and "edge" in result[name].dims:
            columns[name] = result[name].values
    heights, errors = columns["height"], columns["height_std"]
    if heights.ndim == 2 or np.iscomplexobj(heights):
        heights, errors = (np.column_stack([values]) for values in (heights, errors))
        columns["height"] = np.hypot.reduce(np.abs(heights), axis=1)
        shares = np.abs(heights) / np.maximum(columns["height"], np.finfo(float).tiny)[:, None]
        columns["height_std"] = np.hypot.reduce(shares * errors, axis=1)
        for channel, values in enumerate(heights.T, 1):
            columns[f"height_real_{channel}"] = values.real
            columns[f"height_imag_{channel}"] = values.imag
    return pd.DataFrame(columns)


def tabulate_contours(result: xr.Dataset) -> pd.DataFrame:
    """One row per contour. Its centre is the mean of its points."""
    columns = {str(name): each.values for name, each in result.items() if each.dims == ("contour",)}
    table = pd.DataFrame({"contour": np.arange(result.sizes["contour"]), **columns})
    for name in sorted({"location", "location_mm"} & set(result.data_vars)):
        centres = pd.DataFrame(result[name].values).groupby(result.contour_index.values).mean()
        table[[f"{name.replace('location', 'centre')}_{axis}" for axis in "xy"]] = centres.values
    return table


def join_tables(
    analyses: list[Analysis], table_of: Callable[[xr.Dataset], pd.DataFrame]
) -> pd.DataFrame:
    """With several results, each row starts with its file and slice."""
    tables = [table_of(each.result) for each in analyses]
    if len(tables) > 1:
        for table, each in zip(tables, analyses, strict=True):
            for place, (name, value) in enumerate(_name_source(each).items()):
                table.insert(place, name, value)
    return pd.concat(tables, ignore_index=True)


def _name_source(each: Analysis) -> dict[str, Any]:
    return {"file": str(each.file)} | ({} if each.slice is None else {"slice": each.slice})


def list_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {str(name): _convert_for_json(value) for name, value in row.items()}
        for row in table.to_dict("records")
    ]


def _convert_for_json(value: Any) -> Any:
    """JSON has neither NaN nor infinity."""
    value = np.asarray(value).tolist()
    if isinstance(value, list):
        return list(map(_convert_for_json, value))
    return None if isinstance(value, float) and not np.isfinite(value) else value


def format_json(analyses: list[Analysis]) -> str:
    """What is unknown or infinite is null. Several results share `edges`, and are listed in `files`."""
    found: dict[str, Any] = {"edges": list_rows(join_tables(analyses, tabulate_edges))}
    for edge in found["edges"]:
        for name in (name for name in PAIRS if f"{name}_x" in edge):
            edge[name] = [edge.pop(f"{name}_x"), edge.pop(f"{name}_y")]
    if "image" in analyses[0].result:
        found["contours"] = list_rows(join_tables(analyses, tabulate_contours))
    facts = [
        {name: _convert_for_json(value) for name, value in each.result.attrs.items()}
        | {
            "noise": _convert_for_json(each.result.get("noise")),
            "notes": each.notes,
            "warnings": each.warnings,
        }
        for each in analyses
    ]
    listed = {
        "files": [_name_source(each) | fact for each, fact in zip(analyses, facts, strict=True)]
    }
    return json.dumps(found | (facts[0] if len(facts) == 1 else listed), indent=1)
