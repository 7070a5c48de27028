"""From a file's bytes to its text, whatever wrote it."""

import json
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

from bs4 import UnicodeDammit

from harq_golden import HarqError

Source = str | os.PathLike[str]
"""A path, or "-" for standard input."""

Line = tuple[int, str]
"""A line's number, and its text."""

Fault = Callable[[int, str], HarqError]
"""Makes the error for a line and a cause."""

MAX_BYTES = 8 * 2**20
MAX_VALUES = 2**18

_FILLED_LINE = re.compile(r'^(?:.*?[^\s,;"].*|""$)', re.MULTILINE)

# A word processor's minus, and the byte-order marks that joined files keep.
_PLAIN = str.maketrans({"\u2212": "-", "\ufeff": " "})

# Some broken values look like comments, and must stay to be refused: a spreadsheet's #N/A,
# Visual C's 1.#INF, 50% and --1.
_COMMENT = re.compile(
    r"""
      /\* (?s:.*?) (?: \*/ | (?P<unclosed>\Z) ) | %\{[ ]*\n (?s:.*?) (?: %\} | \Z )
    | (?: // | (?<![\d.])% | (?<!\S)--(?![\d.])
        | (?<!\d\.) \# (?! N/A | NV\b | [A-Z/0]{3,9}[!?] )
      ) .*
    """,
    re.VERBOSE,
)


class ReadOnce(str):
    """A source that keeps its bytes for a second reading, which a pipe would not give."""

    data: bytes | None = None


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def check_count(count: int, name: str) -> None:
    if count > MAX_VALUES:
        raise HarqError(f"{name}: more than the limit of {MAX_VALUES} values, for one block")


def refuse_newer(what: str, version: object, newest: int) -> None:
    """Comes before any other check, because a newer file may have any shape."""
    if type(version) is int and version > newest:
        cause = f"is newer than this release, which reads up to {what.split()[-1]} {newest}"
        raise HarqError(f"{what} {version} {cause}; upgrade hspa-harq")


def read_whole(source: Source, limit: int = MAX_BYTES) -> str:
    """The text with its comments. Lines end in a line feed."""
    text = (
        decoded(read_bytes(source, limit), name_of(source)).translate(_PLAIN).removesuffix("\x1a")
    )
    return text.replace("\r\n", "\n").replace("\r", "\n")


def uncommented(text: str, name: str) -> str:
    """The text of the file `name` without comments. Lines keep their numbers."""

    def blank(comment: re.Match[str]) -> str:
        if comment["unclosed"] is not None:
            line = text.count("\n", 0, comment.start()) + 1
            raise HarqError(f"{name}:{line}: this /* comment is never closed")
        return " " + "\n" * comment[0].count("\n")

    plain = _COMMENT.sub(blank, text)
    if re.search("[\1-\6]", plain):  # Raw floats need not hold a zero byte.
        raise _not_text(name)
    return plain


def read_bytes(source: Source, limit: int = MAX_BYTES) -> bytes:
    try:
        if isinstance(source, ReadOnce):
            data = source.data = source.data or read_bytes(str(source), limit)
        elif source != "-":
            with Path(source).open("rb") as file:
                data = file.read(limit + 1)
        else:
            data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
    except OSError as error:
        raise HarqError(f"cannot read {name_of(source)}: {error.strerror}") from None
    except ValueError:
        raise HarqError(f"{name_of(source)!r} cannot be the name of a file") from None
    if len(data) > limit:
        raise HarqError(
            f"{name_of(source)}: larger than the limit of {limit >> 20} MiB;"
            " a file holds one block or one scheme"
        )
    return data


def decoded(data: bytes, name: str) -> str:
    encodings = [json.detect_encoding(data), "windows-1252"]  # UTF-8, 16 or 32, even unmarked
    text = UnicodeDammit(data or b" ", user_encodings=encodings).unicode_markup or ""
    if "\0" in text:
        raise _not_text(name)
    return text


def _not_text(name: str) -> HarqError:
    return HarqError(
        f"{name}: binary data or damaged text; save the values as plain text,"
        " or give the type of a raw file, as --file-type cf32"
    )


def filled_lines(text: str) -> list[Line]:
    """Without those that a spreadsheet writes for an empty row."""
    lines, line, position = [], 1, 0
    for match in _FILLED_LINE.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        lines.append((line, match[0].strip()))
    return lines
