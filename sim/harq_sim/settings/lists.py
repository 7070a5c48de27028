"""Comma lists of numbers, and ranges."""

import re
from decimal import Decimal

from harq_golden import HarqError

_NUMBER = re.compile(r"\s*[+-]?([0-9]{1,18}\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?\s*")
_WHOLE_RANGE = re.compile(r"\s*([+-]?[0-9]{1,30})\s*(?:\.\.\s*([+-]?[0-9]{1,30})\s*)?")
_LONGEST_RANGE = 1000


def whole_numbers(name: str, text: str) -> list[int]:
    items = text.split(",")
    if not all(re.fullmatch(r"\s*[+-]?[0-9]{1,18}\s*", item) for item in items):
        raise HarqError(f"{name} takes whole numbers, not {text!r}")
    return [int(item) for item in items]


def whole_ranges(name: str, text: str) -> list[int]:
    """A comma list, in which FROM..TO stands for a range with both its ends."""
    values: list[int] = []
    for item in text.split(","):
        if not (ends := _WHOLE_RANGE.fullmatch(item)):
            raise HarqError(f"{name} takes whole numbers, or ranges such as 1..8, not {item!r}")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if first > last:
            raise HarqError(f"the range {item.strip()} of {name} is FROM..TO, and must rise")
        if len(values) + last - first >= _LONGEST_RANGE:
            raise HarqError(f"{name} takes at most {_LONGEST_RANGE} values")
        values += range(first, last + 1)
    return values


def numbers(name: str, text: str) -> list[float]:
    """A comma list, in which FROM:TO:STEP stands for a range with both its ends."""
    values: list[float] = []
    for item in text.replace("\u2212", "-").split(","):
        parts = item.split(":")
        if len(parts) not in (1, 3) or not all(map(_NUMBER.fullmatch, parts)):
            raise HarqError(f"{name} takes numbers, or ranges such as -2:4:0.5, not {item!r}")
        values += _range(item, *map(Decimal, parts)) if len(parts) == 3 else [float(item)]
    return values


def _range(given: str, first: Decimal, last: Decimal, step: Decimal) -> list[float]:
    # MATLAB has the step in the middle. Its reading is the likelier one if it has more steps,
    # or if it alone comes out even.
    steps, matlab_steps = _steps(first, last, step), _steps(first, step, last)
    if matlab_steps > max(steps, Decimal(0)) or (
        matlab_steps > 1 and _even(matlab_steps) > _even(steps)
    ):
        ends = sorted([first, step])
        raise HarqError(
            f"the range {given} reads as MATLAB's start:step:stop, but the order is FROM:TO:STEP;"
            f" write {ends[0]}:{ends[1]}:{abs(last)}, or list the values with commas"
        )
    if step <= 0 or not 0 <= steps < _LONGEST_RANGE:
        raise HarqError(
            f"the range {given} is FROM:TO:STEP, and must rise in 1 to {_LONGEST_RANGE} steps"
        )
    return [float(first + n * step) for n in range(int(steps) + 1)]


def _steps(first: Decimal, last: Decimal, step: Decimal) -> Decimal:
    return (last - first) / step if step else Decimal(-1)


def _even(steps: Decimal) -> bool:
    return steps == int(steps)
