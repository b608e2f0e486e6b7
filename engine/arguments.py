"""Checks of the types of values that reach the Python API. `options` checks their ranges."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from engine.errors import OptionError, quoted


def _is_table(value: object) -> bool:
    """Whether a value is a data frame, of pandas or of another library."""
    return hasattr(value, "columns")


def wrong_type(name: str, wanted: str, value: object) -> OptionError:
    """The error for an argument of the wrong type. It says what is `wanted`."""
    if value is None:
        given = "None"
    elif type(value).__name__ == "DataFrame":
        library, _, _ = type(value).__module__.partition(".")
        given = "a data frame" if library == "pandas" else f"a table from {library}"
    elif isinstance(value, str | int | float | os.PathLike):
        given = quoted(value)
    else:
        given = f"a value of type {type(value).__name__}"
    return OptionError(f"{name} must be {wanted}, not {given}.", name)


def text(name: str, value: object, wanted: str = "text") -> str:
    """The value of an argument that must be a string."""
    if not isinstance(value, str):
        raise wrong_type(name, wanted, value)
    return str(value)


def is_collection(value: object) -> bool:
    """Whether a value stands for several, as a list, an array, a range or a generator does.

    Text and data frames do not, although Python can loop over them.
    """
    if isinstance(value, str | bytes) or _is_table(value):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", None) != 0


def several(value: Any) -> tuple[Any, ...]:
    """The values of an argument that takes either one value or a collection of them."""
    if is_collection(value):
        return tuple(value)
    return (value,)


def items(name: str, value: Any, wanted: str) -> list[Any]:
    """The items of an argument that must be a list, a flat array or the like. A set has no order to keep."""
    if (
        not is_collection(value)
        or isinstance(value, Mapping | set | frozenset)
        or getattr(value, "ndim", 1) != 1
    ):
        raise wrong_type(name, wanted, value)
    return list(value)
