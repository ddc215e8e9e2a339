"""A line's faults as a table for a terminal, in an engineer's units."""

import numpy as np
import pandas as pd
import xarray as xr

from fourier_edges.api.line_text import END_NAMES, PARTS, choose_length_unit

MAX_DECIMALS = 4  # more would state a distance to a fraction of a micrometre


def format_line_title(result: xr.Dataset) -> str:
    count = int((~result.echo).sum())
    start, end = 1e9 * result.domain
    return (
        f"{count} fault{'s' * (count != 1)} of a line from {start:.4g} to {end:.4g} ns of round "
        f"trip, noise {result.noise.item():.2g}"
    )


def format_faults(result: xr.Dataset, with_echoes: bool) -> pd.DataFrame:
    """One row for each fault, and on request for each multiple echo."""
    rows = result if with_echoes else result.isel(edge=~result.echo.values)
    last = np.abs(rows.location.values).max(initial=0)
    table = {}
    if "distance" in rows:
        unit, metres = choose_length_unit(last * result.speed / 2)
        table[f"distance ({unit})"] = _format_column(rows, "distance", metres)
    unit, seconds = _choose_time_unit(last)
    table[f"round trip ({unit})"] = _format_column(rows, "location", seconds)
    table["fault"] = [_name_fault(rows.isel(edge=index)) for index in range(rows.sizes["edge"])]
    table["reflects"] = [f"{size:.3f}" for size in rows.magnitude.values]
    behind = zip(
        rows.echo.values, rows.impedance.values, _format_column(rows, "impedance", 1), strict=True
    )
    table["behind it (ohm)"] = [
        "" if is_echo or ohms in END_NAMES else "unknown" if np.isnan(ohms) else text
        for is_echo, ohms, text in behind
    ]
    table["probability"] = [f"{value:.3f}" for value in rows.probability.values]
    return pd.DataFrame(table)


def state_line_limits(result: xr.Dataset, with_echoes: bool) -> list[str]:
    """What the table leaves out, and what the sweep could not show."""
    lines = []
    if (count := int(result.echo.sum())) and not with_echoes:
        echoes = "1 multiple echo is" if count == 1 else f"{count} multiple echoes are"
        lines.append(f"{echoes} left out (--echoes lists them).")
    visible = result.smallest_jump.values[result.smallest_jump.values < 1]
    if visible.size and np.median(visible) > result.min_height:
        lines.append(
            f"Reflections below about {np.median(visible):.2g} may not show in this sweep."
        )
    else:
        lines.append(
            f"Reflections below {result.min_height:g} are left out (--min-height changes that)."
        )
    lines.append(f"Reference impedance {result.reference_impedance:.5g} ohm.")

    if "speed" in result.attrs:
        fine, far = (
            _format_amount(each, choose_length_unit(each))
            for each in (result.resolution, result.unambiguous_range)
        )
    else:
        fine, far = (
            _format_amount(each, _choose_time_unit(each)) + " of round trip"
            for each in (result.time_resolution, result.unambiguous_delay)
        )
    reach = f"{far}: a reflection from farther away shows at a false place"
    if result.unambiguous_delay == np.inf:
        reach = "unlimited, as the sweep is uneven"
    lines.append(f"Resolution {fine}. Unambiguous range {reach}.")
    if "speed" not in result.attrs:
        lines.append("--velocity-factor or --permittivity gives metres.")
    return lines


def _choose_time_unit(seconds: float) -> tuple[str, float]:
    return ("ps", 1e-12) if seconds < 1e-9 else ("ns", 1e-9)


def _format_amount(value: float, unit: tuple[str, float]) -> str:
    name, size = unit
    return f"{np.format_float_positional(value / size, 4, fractional=False, trim='-')} {name}"


def _format_column(rows: xr.Dataset, name: str, size: float) -> list[str]:
    values, errors = rows[name].values / size, rows[f"{name}_std"].values / size
    return [_format_plainly(value, std) for value, std in zip(values, errors, strict=True)]


def _format_plainly(value: float, std: float) -> str:
    """The value down to the second digit of its error, and never with an exponent."""
    if not 0 < std < np.inf:
        return f"{value:.4g}"
    decimals = int(np.clip(1 - np.floor(np.log10(std)), 0, MAX_DECIMALS))
    return f"{value:z.{decimals}f} ± {max(std, 10.0**-decimals):.{decimals}f}"


def _name_fault(fault: xr.Dataset) -> str:
    if fault.echo:
        return "echo"
    if fault.impedance.item() in END_NAMES:
        return END_NAMES[fault.impedance.item()]
    for name, unit, size in PARTS:
        if np.isfinite(fault[name]):
            return f"{_format_plainly(fault[name].item() / size, fault[f'{name}_std'].item() / size)} {unit}"
    return "reflection" if np.isnan(fault.impedance) else "step"
