"""The small options, groups of options, and the parsing of comma lists."""

import functools
import inspect
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any

import typer

from harq_golden import HarqError

_Command = Callable[..., None]

_NUMBER = re.compile(r"\s*[+-]?([0-9]{1,18}\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?\s*")
_LONGEST_RANGE = 1000

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
TargetOption = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="golden, or icarus, verilator or board to have the RTL do its part."
    ),
]
PortOption = Annotated[
    str | None, typer.Option(metavar="PORT|sim", help="The serial port of --target board.")
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="Seeds all randomness.")]
WorkersOption = Annotated[int | None, typer.Option(metavar="N", help="Default: every core.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
]


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def takes_options(group: type) -> Callable[[_Command], _Command]:
    """Show Typer the fields of a dataclass in place of the command's parameter of that type."""
    shared = inspect.signature(group).parameters

    def decorate(command: _Command) -> _Command:
        own = inspect.signature(command).parameters.values()
        (slot,) = (each for each in own if each.annotation is group)
        parameters = [
            each.replace(kind=each.KEYWORD_ONLY)
            for parameter in own
            for each in (shared.values() if parameter is slot else [parameter])
        ]

        @functools.wraps(command)
        def gathered(**given: Any) -> None:
            options = group(**{name: given.pop(name) for name in shared})
            command(**{slot.name: options}, **given)

        vars(gathered)["__signature__"] = inspect.Signature(parameters)
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate


def whole_numbers(name: str, text: str) -> list[int]:
    items = text.split(",")
    if not all(re.fullmatch(r"\s*[+-]?[0-9]{1,18}\s*", item) for item in items):
        raise HarqError(f"{name} takes whole numbers, not {text!r}")
    return [int(item) for item in items]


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
