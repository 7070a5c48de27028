"""The keys of a design's file that describe a program."""

import shutil
from dataclasses import replace
from pathlib import Path

from harq_golden import HarqError
from harq_golden.errors import whole_number
from harq_tb.user_design import Program, UserDesign

from ...files.toml import Document, Entries, typed

PROGRAM_KEYS = ("command", "timeout")

_USUAL_TIMEOUT = 30
_LONGEST_TIMEOUT = 24 * 3600


def as_program(
    design: UserDesign, document: Document, entries: Entries, folder: Path
) -> UserDesign:
    """A program has no clock, so it can neither stall nor be reset."""
    place, command = entries["command"]
    with document.at(place):
        words = tuple(typed("each word", word, str) for word in typed("command", command, list))
        if not words or not words[0] or "\0" in "".join(words):
            raise HarqError('command names no program; write one as command = ["./model"]')
    place, timeout = entries.get("timeout", ((), _USUAL_TIMEOUT))
    with document.at(place):
        timeout = whole_number("timeout", typed("timeout", timeout, int), 1, _LONGEST_TIMEOUT)
    supports = replace(design.supports, stalls=False, reset=False)
    return replace(design, program=Program(words, folder.absolute(), timeout), supports=supports)


def executable(program: Program) -> Path:
    """Found as a shell would find it, from the folder of the design's file."""
    name = program.command[0]
    beside = program.folder / name
    if found := shutil.which(beside if "/" in name else name):
        return Path(found)
    if "/" not in name:
        cure = f'; write "./{name}" for the one in {program.folder}' * beside.is_file()
        raise HarqError(f"the command {name} is not on PATH{cure}")
    fault = "is not executable" if beside.exists() else "does not exist; build it first"
    raise HarqError(f"the command {beside} {fault}")
