"""The one exception for faults that the user can cure."""

import math
import operator
from numbers import Real
from textwrap import shorten
from typing import Any


class HarqError(ValueError):
    """Bad input or a missing tool. The message is one line that names the cause."""


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """Return `value` as an int, or refuse it unless it is a whole number in range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise HarqError(f"{name} must be a whole number, not {_brief(value)}") from None
    if not least <= number <= most:
        raise HarqError(f"{name} must be from {least} to {most}, not {number}")
    return number


def positive_number(name: str, value: Any) -> float:
    """Return `value` as a float, or refuse it unless it is one finite number above zero."""
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise HarqError(f"{name} must be one positive, finite number, not {_brief(value)}")
    return float(value)


def install_extra(name: str) -> str:
    """The cure for a missing optional package."""
    return f"in the project's folder, run `pip install '.[{name}]'`"


def _brief(value: Any) -> str:
    """One short line, even of an array."""
    return shorten(repr(value), 60)
