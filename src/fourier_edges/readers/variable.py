"""A column or an array of a file, described before it is loaded."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fourier_edges.core.errors import InputError
from fourier_edges.readers import names


@dataclass(frozen=True, eq=False)
class Variable:
    name: str  # "scan.freq" inside a struct or a group
    shape: tuple[int, ...]
    is_complex: bool
    load: Callable[[], np.ndarray]
    unit: str = ""
    column: int = 0  # counted from 1, in a table
    ignorable: bool = False  # text or row labels: used only if asked for

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without axes of length 1, since MATLAB has no plain vectors."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def leaf(self) -> str:
        return self.name if self.column else self.name.rpartition(".")[2]

    @property
    def title(self) -> str:
        return f"{self.leaf} {self.unit}"

    @cached_property
    def role(self) -> str:
        return names.role(self.title)

    def __str__(self) -> str:
        return repr(self.name[:40]) if self.name else f"column {self.column}"

    def numbers(self) -> np.ndarray:
        """The values as finite doubles, of shape `axes`."""
        values = self.load()
        if values.dtype.names and is_complex(values.dtype):
            real, imag = sorted(values.dtype.names, key=lambda name: name.lower()[0] == "i")
            values = values[real] + 1j * values[imag]
        if values.dtype.kind not in "biufc":
            raise InputError(f"{self} does not hold numbers")
        values = np.asarray(values, complex if self.is_complex else float).reshape(self.axes)
        check_finite(values, str(self))
        return values


def held(name: str, values: object) -> Variable:
    """A variable that is in memory already."""
    array = np.asarray(values)
    return Variable(name, array.shape, is_complex(array.dtype), lambda: array)


def is_complex(dtype: np.dtype) -> bool:
    """Whether a type is complex, or a compound of real and imaginary parts."""
    return dtype.kind == "c" or sorted(name.lower()[:1] for name in dtype.names or ()) == ["i", "r"]


def check_finite(values: np.ndarray, what: str) -> None:
    if not (finite := np.isfinite(values)).all():
        index = ", ".join(map(str, np.unravel_index(finite.argmin(), values.shape or (1,))))
        raise InputError(f"{what} has a NaN, infinite or missing value at index {index} (from 0)")


def listing(variables: list[Variable]) -> str:
    return ", ".join(map(str, variables[:8])) + (", ..." if len(variables) > 8 else "")
