"""CITIfiles, which network analysers and circuit simulators write.

scikit-rf's parser is not used, because it cannot read frequencies that are given as segments.
"""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.core.units import MAX_VALUES
from fourier_edges.readers.formats.text import read_lines
from fourier_edges.readers.forms import combine_parts
from fourier_edges.readers.limits import check_size
from fourier_edges.readers.names import find_s_parameter
from fourier_edges.readers.recording import Options
from fourier_edges.readers.variable import Contents, Variable, wrap_array

FORMS = {"RI": "ri", "MAGANGLE": "ma", "DBANGLE": "db"}


def read_citi(path: Path, options: Options, files: ExitStack) -> Contents:
    """A file may hold several packages, such as a trace and its memory. Each is a block."""
    lines = [line.strip().upper() for line in read_lines(path)]
    text = "\n".join(line for line in lines if line and not line.startswith(("#", "!", "COMMENT")))
    packages = [_read_package(each) for each in re.split(r"(?m)^CITIFILE.*", text)[1:]]
    variables = [replace(v, block=block) for block, found in enumerate(packages) for v in found]
    if not variables:
        raise InputError("holds no S-parameters")
    reference = [v for v in variables if v.name == "z0"]
    if any(np.ptp(v.numbers()) or v.numbers().imag.any() for v in reference):
        raise InputError("has ports of different or complex impedances: save it as Touchstone")
    return Contents(variables)


def _read_package(text: str) -> list[Variable]:
    declared = re.findall(r"(?m)^DATA\s+(\S+)\s+(\S+)", text)
    arrays = re.findall(r"(?ms)^BEGIN$(.*?)^END$", text)
    if len(arrays) != len(declared):
        raise InputError(f"declares {len(declared)} arrays and has {len(arrays)}: is it truncated?")
    named = [("S11" if name == "S" else name, form) for name, form in declared]
    if not any(find_s_parameter(name) for name, _ in named):
        return []
    hertz = _read_frequencies(text)
    traces, ports = [], []
    for (name, form), array in zip(named, arrays, strict=True):
        if parameter := find_s_parameter(name):
            traces.append(wrap_array(parameter, _read_values(name, form, array, hertz.size)))
        elif name.startswith("PORTZ"):
            ports.append(_read_values(name, form, array, hertz.size))
    reference = [wrap_array("z0", ports)] if ports else []
    return [wrap_array("frequency", hertz, "Hz"), *traces, *reference]


def _read_frequencies(text: str) -> np.ndarray:
    """From a list, or from segments that each give their start, their stop and their count."""
    swept = re.findall(r"(?m)^VAR\s+(\S+)\s+\S+\s+(\d+)", text)
    if [name for name, _ in swept] != ["FREQ"]:
        varied = ", ".join(name for name, _ in swept) or "nothing"
        raise InputError(f"is a sweep over {varied}, and only one over FREQ alone is read")
    segments = re.findall(r"(?m)^SEG\s+(\S+)\s+(\S+)\s+(\d+)", text)
    check_size(sum(int(count) for _, _, count in segments), MAX_VALUES, "frequencies")
    parts = [np.linspace(float(start), float(stop), int(count)) for start, stop, count in segments]
    listed = re.findall(r"(?ms)^VAR_LIST_BEGIN$(.*?)^VAR_LIST_END$", text)
    hertz = np.concatenate([[], *parts, *(np.array(each.split(), float) for each in listed)])
    if hertz.size != int(swept[0][1]):
        raise InputError(f"declares {swept[0][1]} frequencies and gives {hertz.size}")
    return hertz


def _read_values(name: str, form: str, array: str, count: int) -> np.ndarray:
    if form not in FORMS:
        raise InputError(f"{name} has the form {form[:40]}, and not one of {', '.join(FORMS)}")
    parts = np.array(array.replace(",", " ").split(), float)
    if parts.size != 2 * count:
        raise InputError(
            f"{name} has {parts.size} numbers, and needs two for each of {count} frequencies"
        )
    return combine_parts(parts[::2], parts[1::2], FORMS[form])
