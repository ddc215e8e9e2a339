"""The files that `detect` writes, by their flag and suffix."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.cli.fitting import Analysis
from fourier_edges.cli.nifti import write_nifti
from fourier_edges.cli.tables import join_tables, list_rows, tabulate_contours, tabulate_edges
from fourier_edges.core.provenance import describe_provenance
from fourier_edges.core.storage import FORMULA_STARTS

Writer = Callable[[list[Analysis], Path], None]


def _write_netcdf(analyses: list[Analysis], path: Path) -> None:
    """Several results are the groups 0, 1, ... of one file."""
    several = len(analyses) > 1
    if several:
        xr.Dataset(
            {"source": ("group", [each.title for each in analyses])}, attrs=describe_provenance()
        ).to_netcdf(path, engine="netcdf4")
    for index, each in enumerate(analyses):
        stored, unit = each.result.assign_attrs(describe_provenance()), each.recording.unit
        lengths = {"location", "location_std", "width", "x"} & set(stored.variables)
        for name in lengths if unit else ():
            # xarray would decode an attribute `units` as time.
            stored[name] = stored[name].assign_attrs(unit=unit)
        stored.to_netcdf(
            path, "a" if several else "w", engine="netcdf4", group=str(index) if several else None
        )


def _write_csv(
    table_of: Callable[[xr.Dataset], pd.DataFrame], analyses: list[Analysis], path: Path
) -> None:
    table = join_tables(analyses, table_of)
    if "file" in table:
        table["file"] = [
            f"./{name}" if name.startswith(FORMULA_STARTS) else name for name in table.file
        ]
    table.to_csv(path, index=False, errors="backslashreplace")


def _write_geojson(analyses: list[Analysis], path: Path) -> None:
    """Closed contours are polygons, wound anticlockwise as RFC 7946 asks, and open ones are lines."""
    shapes, units = [], []
    for result in (each.result for each in analyses):
        points = result.get("location_mm", result.location).values
        for index, closed in enumerate(result["closed"].values):
            line = points[result.contour_index.values == index]
            ring = np.r_[line, line[:1]]
            signed_area = np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]) / 2
            ring = ring if signed_area > 0 else ring[::-1]
            kind, coordinates = (
                ("Polygon", [ring.tolist()]) if closed else ("LineString", line.tolist())
            )
            shapes.append({"type": kind, "coordinates": coordinates})
            units.append("mm" if "location_mm" in result else "half field of view")
    rows = list_rows(join_tables(analyses, tabulate_contours).assign(unit=units))
    features = [
        {"type": "Feature", "geometry": shape, "properties": row}
        for shape, row in zip(shapes, rows, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def _write_picture(kind: str, analyses: list[Analysis], path: Path) -> None:
    from fourier_edges.cli.picture import draw_picture

    draw_picture(analyses).savefig(path, format=kind, dpi=130)


def _list_nifti_writers(name: str) -> dict[str, Writer]:
    return {".nii": partial(write_nifti, name, False), ".nii.gz": partial(write_nifti, name, True)}


WRITERS: dict[str, dict[str, Writer]] = {
    "--out": {
        **_list_nifti_writers("image"),
        ".nc": _write_netcdf,
        ".csv": partial(_write_csv, tabulate_edges),
        ".geojson": _write_geojson,
    },
    "--contours": {".csv": partial(_write_csv, tabulate_contours), ".geojson": _write_geojson},
    "--edge-map": _list_nifti_writers("edge_map"),
    "--plot": {f".{kind}": partial(_write_picture, kind) for kind in ("png", "pdf", "svg")},
}
