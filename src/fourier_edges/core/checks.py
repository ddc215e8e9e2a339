"""Checks on the arrays and options that users pass in."""

import inspect
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, Literal, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from fourier_edges.core.errors import InputError
from fourier_edges.core.naming import check_name

# Every other option must be positive.
MAY_BE_ZERO = {"noise", "floor", "threshold", "degree", "significance", "departures", "beta", "N"}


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

    A parameter that is annotated as a `Literal` takes only those values, and perhaps a function.
    """
    if not options:  # reading a signature would add 3% to a small solve
        return
    parameters = {
        name: parameter
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    for name, value in options.items():
        check_name(f"option of {method}", name, parameters)
        default, annotation = parameters[name].default, parameters[name].annotation
        forms = {get_origin(each): get_args(each) for each in (annotation, *get_args(annotation))}
        if Callable in forms and callable(value):
            continue
        wanted, valid = _judge_option(value, default, may_be_zero=name in MAY_BE_ZERO)
        if not valid:
            raise InputError(f"the option {name} of {method} must be {wanted}, not {value!r}")
        if Literal in forms:
            check_name(name, str(value), map(str, forms[Literal]))


def check_numbers(method: str, options: Mapping[str, Any], function: Callable[..., Any]) -> None:
    """Refuse anything but a number for a parameter of `function` whose default is one."""
    for name, parameter in inspect.signature(function).parameters.items():
        value = options.get(name, parameter.default)
        if isinstance(parameter.default, float) and not isinstance(value, Real):
            raise InputError(f"the option {name} of {method} must be a number, not {value!r}")


def _judge_option(value: Any, default: Any, may_be_zero: bool) -> tuple[str, bool]:
    """What an option must be, and whether `value` is that.

    Its default tells its kind: a flag, a word, a count or a positive number.
    """
    if isinstance(default, bool):
        return "true or false", isinstance(value, bool | np.bool_)
    if isinstance(default, str):
        return "a word", isinstance(value, str)
    if isinstance(default, int):
        least = 0 if may_be_zero else 1
        return "a positive whole number", isinstance(value, Integral) and int(value) >= least
    wanted = "zero or a positive number" if may_be_zero else "a positive number"
    if not isinstance(value, Real):
        return wanted, value is default  # such as None
    return wanted, 0 < float(value) < np.inf or value == default or (may_be_zero and value == 0)
