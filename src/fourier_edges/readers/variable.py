"""A column or an array of a file, described before it is loaded."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers import names


@dataclass(frozen=True, eq=False)
class Variable:
    """Its shape and name are known at once, so that nothing large is loaded unless it is chosen."""

    name: str  # "scan.freq" inside a struct or a group
    shape: tuple[int, ...]
    is_complex: bool
    load: Callable[[], np.ndarray]
    unit: str = ""
    column: int = 0  # counted from 1, in a table
    ignorable: bool = False  # text or row labels: used only if asked for
    block: int = 0  # which of a file's tables or sheets
    rows: Sequence[int] = ()  # in a table, the line of each value, counted from 0

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without axes of length 1, since MATLAB has no plain vectors."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def leaf(self) -> str:
        """The name without its struct or group."""
        return self.name if self.column else self.name.rpartition(".")[2]

    @property
    def title(self) -> str:
        """The name and the unit, from which the role is guessed."""
        return f"{self.leaf} {self.unit}"

    @cached_property
    def role(self) -> str:
        return names.find_role(self.title)

    def __str__(self) -> str:
        return repr(self.name[:40]) if self.name else f"column {self.column}"

    def numbers(self, missing: bool = False, single: bool = False) -> np.ndarray:
        """The values, of shape `axes`. They are finite, unless some may be `missing`.

        With `single`, complex values in single precision stay so, to spare memory.
        """
        values = self.load()
        if values.dtype.names and is_complex(values.dtype):
            real, imag = sorted(values.dtype.names, key=lambda name: name.lower()[0] == "i")
            values = values[real] + 1j * values[imag]
        if values.dtype.kind not in "biufc":
            raise InputError(f"{self} does not hold numbers")
        if not (single and values.dtype == np.complex64):
            values = np.asarray(values, complex if self.is_complex else float)
        values = values.reshape(self.axes)
        if not missing:
            self.refuse(~np.isfinite(values), "NaN, infinite or missing")
        return values

    def refuse(self, faulty: np.ndarray, fault: str) -> None:
        """Name the first value that is `faulty`, if any is."""
        if not faulty.any():
            return
        index = np.unravel_index(faulty.argmax(), faulty.shape or (1,))
        if self.rows:
            raise InputError(f"row {self.rows[int(index[0])] + 1}, column {self.column} is {fault}")
        raise InputError(f"{self} is {fault} at index {', '.join(map(str, index))} (from 0)")


@dataclass(frozen=True)
class Contents:
    """What a format finds in a file. `settings` holds what the format or its header settles."""

    variables: list[Variable]
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


def wrap_array(name: str, values: object, unit: str = "") -> Variable:
    """A variable that is in memory already."""
    array = np.asarray(values)
    return Variable(
        name,
        array.shape,
        is_complex(array.dtype),
        lambda: array,
        unit,
        ignorable=array.dtype.kind in "SUO",
    )


def is_complex(dtype: np.dtype) -> bool:
    """Whether a type is complex, or a compound of real and imaginary parts."""
    return dtype.kind == "c" or sorted(name.lower()[:1] for name in dtype.names or ()) == ["i", "r"]


def format_names(variables: list[Variable]) -> str:
    """The first few names, for a message."""
    return ", ".join(map(str, variables[:8])) + (", ..." if len(variables) > 8 else "")
