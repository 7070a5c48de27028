"""Results go to standard output and messages to standard error, both as plain text."""

import json
import logging
import sys

from harq_golden.arrays import Bits


def tell(message: str) -> None:
    """One line, even if a file's name holds a line feed or a terminal's control codes."""
    line = "".join(char if char.isprintable() else repr(char)[1:-1] for char in message)
    print(f"harq: {line}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


NOTES = _Notes()
"""Tells the user what the library logs."""


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def show(as_json: bool, fields: object, *lines: object) -> None:
    print_json(fields) if as_json else print(*lines, sep="\n")


def bit_string(bits: Bits) -> str:
    return "".join(map(str, bits.tolist()))
