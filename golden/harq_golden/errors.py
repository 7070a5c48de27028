"""The one exception for faults that the user can cure."""

import operator
from typing import Any


class HarqError(ValueError):
    """Bad input or a missing tool. The message is one line that names the cause."""


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """Return `value` as an int, or refuse it unless it is a whole number in range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise HarqError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most:
        raise HarqError(f"{name} must be from {least} to {most}, not {number}")
    return number
