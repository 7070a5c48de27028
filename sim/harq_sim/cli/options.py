"""Options that several commands take, and the parsing of comma lists."""

import re
from typing import Annotated

import typer

from harq_golden import HarqError

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
TargetOption = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="golden, or icarus or verilator to have the RTL do its part."
    ),
]


def whole_numbers(option: str, text: str) -> list[int]:
    items = text.split(",")
    if not all(re.fullmatch(r"\s*[+-]?[0-9]{1,18}\s*", item) for item in items):
        raise HarqError(f"{option} takes whole numbers, not {text!r}")
    return [int(item) for item in items]
