"""Options that several commands take, and the parsing of comma lists."""

import re
from pathlib import PurePath
from typing import Annotated

import typer

from harq_golden import HarqError
from harq_golden.formats.names import look_up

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


def file_type(path: str, given: str | None, types: tuple[str, ...]) -> str:
    """One of `types`: the one given, or else the one that the suffix names, or else the first."""
    if given is not None:
        return look_up("file type", given, {name: name for name in types})
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    if suffix in types:
        return suffix
    if suffix in ("bits", "hex", "llr", "iq"):
        wanted = " or ".join(f".{name}" for name in types)
        raise HarqError(f"{path}: this command reads {wanted} files, not .{suffix}")
    return types[0]
