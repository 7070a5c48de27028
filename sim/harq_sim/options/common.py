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
        first, last, step = map(Decimal, parts if len(parts) == 3 else (item, item, "1"))
        if step <= 0 or not 0 <= last - first < _LONGEST_RANGE * step:
            raise HarqError(
                f"the range {item} is FROM:TO:STEP, and must rise in 1 to {_LONGEST_RANGE} steps"
            )
        values += [float(first + n * step) for n in range(int((last - first) / step) + 1)]
    return values
