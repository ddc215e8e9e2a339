"""Results as text for a terminal."""

import math

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.cli.fitting import Analysis
from fourier_edges.cli.line_table import format_faults, format_line_title, state_line_limits
from fourier_edges.cli.tables import join_tables, tabulate_contours, tabulate_edges

SHOWN = 10  # of an image's contours


def format_text(analyses: list[Analysis], with_echoes: bool = False) -> str:
    """A line on each result, one table, and what the samples could not show."""
    several = len(analyses) > 1
    titles = [
        f"{each.title}: " * several + _format_title(each.result, each.recording.unit)
        for each in analyses
    ]
    limits = [
        f"{each.title}: " * several + line
        for each in analyses
        for line in _state_limits(each.result, with_echoes)
    ]
    unit = analyses[0].recording.unit
    table = join_tables(analyses, lambda result: _format_rows(result, unit, with_echoes))
    if table.empty:
        return "\n".join(titles + limits)
    table = table.fillna("").astype(str)
    widths = {label: 2 + max(map(len, [label, *table[label]])) for label in table}
    text = table.to_string(index=False, col_space=widths)
    return "\n".join(
        [
            *titles[:-1],
            titles[-1] + ":" * (not several),
            text,
            *["± is one standard deviation."] * ("±" in text),
            *limits,
        ]
    )


def _format_rows(result: xr.Dataset, unit: str, with_echoes: bool) -> pd.DataFrame:
    if "image" in result:
        return _format_contours(result)
    return format_faults(result, with_echoes) if "echo" in result else _format_edges(result, unit)


def _format_count(result: xr.Dataset, name: str, more: str = "") -> str:
    return f"{result.sizes[name]:,} {name}{more}{'s' * (result.sizes[name] != 1)}"


def _format_title(result: xr.Dataset, unit: str) -> str:
    if "echo" in result:
        return format_line_title(result)
    noise = f", noise {_measure_rms(result.noise.values):.2g}" if "noise" in result else ""
    if "image" in result:
        field = (
            "{:g} × {:g} mm".format(*result.field_of_view)
            if "field_of_view" in result.attrs
            else "[-1, 1]²"
        )
        return (
            f"{_format_count(result, 'contour')} of {_format_count(result, 'edge', ' point')} in "
            f"{field} on {result.sizes['x']} × {result.sizes['y']} pixels{noise}"
        ) + f". The {SHOWN} longest (--out and --json give all)" * (result.sizes["contour"] > SHOWN)
    start, end = result.domain
    kind = "real signal" if result.attrs["real"] else "complex signal"
    return (
        f"{_format_count(result, 'edge')} of a {kind} on [{start:.4g}, {end:.4g}]{unit and ' '}{unit}, "
        f"by {result.method}, convention {result.convention}{noise}"
    )


def _state_limits(result: xr.Dataset, with_echoes: bool) -> list[str]:
    if "echo" in result:
        return state_line_limits(result, with_echoes)
    lines, facts = [], result.attrs
    if facts.get("off_resonance"):
        lines.append(f"Removed an off-resonance of {facts['off_resonance']:.3g} Hz.")
    if "smallest_jump" in result:
        lines.append(
            f"Jumps below about {np.median(result.smallest_jump):.2g} may not show in these samples."
        )
    if "smallest_contrast" in facts:
        lines.append(
            f"Contrasts below about {facts['smallest_contrast']:.2g} may not show in these samples."
        )
    return lines


def _format_column(table: pd.DataFrame, name: str, std: str = "") -> list[str]:
    return list(map(_format_with_error, table[name], table[std or f"{name}_std"]))


def _format_edges(result: xr.Dataset, unit: str) -> pd.DataFrame:
    table = tabulate_edges(result)
    shown = {f"location ({unit})" if unit else "location": _format_column(table, "location")}
    shown["|height|" if "height_real_1" in table else "height"] = _format_column(table, "height")
    if "probability" in table:
        shown["probability"] = [f"{value:.3f}" for value in table.probability]
    return pd.DataFrame(shown)


def _format_contours(result: xr.Dataset) -> pd.DataFrame:
    table = tabulate_contours(result).nlargest(SHOWN, "length")
    mm, mm2, unit, square = (
        ("_mm", "_mm2", " (mm)", " (mm²)") if "length_mm" in table else ("",) * 4
    )
    area = _format_column(table, f"area{mm2}", f"area_std{mm2}")
    return pd.DataFrame(
        {
            "contour": table.contour.tolist(),
            **{
                f"{axis}{unit}": [f"{value:.3f}" for value in table[f"centre{mm}_{axis}"]]
                for axis in "xy"
            },
            f"length{unit}": _format_column(table, f"length{mm}", f"length_std{mm}"),
            f"area{square}": ["open" if text == "nan" else text for text in area],
            "contrast": _format_column(table, "contrast"),
            f"width{unit}": [f"{value:.2g}" for value in table[f"width{mm}"]],
        }
    )


def _format_with_error(value: float, std: float) -> str:
    """The value down to the second digit of its error."""
    if not 0 < std < np.inf:
        return f"{value:.5g}"
    last = math.floor(math.log10(std)) - 1
    if -12 <= last <= 0 and max(abs(value), std) >= 1e-4:
        return f"{value:.{-last}f} ± {std:.{-last}f}"
    digits = math.floor(math.log10(max(abs(value), std))) - last
    return f"{value:.{min(digits, 15)}e} ± {std:.1e}"


def _measure_rms(values: np.ndarray) -> float:
    """Without squares, which may overflow."""
    return float(np.hypot.reduce(values.ravel()) / np.sqrt(values.size))
