"""Checks on the arrays and options that users pass in."""

import inspect
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name

MAY_BE_ZERO = {"noise", "floor", "threshold", "degree"}


def finite_array(name: str, values: ArrayLike) -> np.ndarray:
    """`values` as a contiguous array of finite doubles, real or complex."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values: drop them first")
    try:
        array = np.asarray(values)
        array = np.asarray(array, complex if np.iscomplexobj(array) else float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0, 0]
        raise InputError(f"{name} has a NaN or infinite value at index {index}")
    return array


def check_options(method: str, options: Mapping[str, Any], *functions: Callable[..., Any]) -> None:
    """Refuse options that are not keyword-only parameters of `functions`, or are out of range.

    An option's default tells its kind: a flag, a word, a count or a positive number.
    """
    if not options:  # reading a signature would add 3% to a small solve
        return
    defaults = {
        name: parameter.default
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    for name, value in options.items():
        check_name(f"option of {method}", name, defaults)
        default = defaults[name]
        if isinstance(default, bool):
            wanted, valid = "true or false", isinstance(value, bool | np.bool_)
        elif isinstance(default, str):
            wanted, valid = "a word", isinstance(value, str)
        elif isinstance(default, int):
            wanted, valid = (
                "a positive whole number",
                isinstance(value, Integral) and int(value) > -(name in MAY_BE_ZERO),
            )
        else:
            zero = name in MAY_BE_ZERO
            wanted = "zero or a positive number" if zero else "a positive number"
            valid = value is default or (
                isinstance(value, Real)
                and (0 < float(value) < np.inf or value == default or (zero and value == 0))
            )
        if not valid:
            raise InputError(f"the option {name} of {method} must be {wanted}, not {value!r}")
