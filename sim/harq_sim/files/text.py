"""From a file's bytes to its text, whatever wrote it."""

import codecs
import os
import re
import sys
from pathlib import Path

from harq_golden import HarqError

Source = str | os.PathLike[str]
"""A path, or "-" for standard input."""

MAX_BYTES = 8 * 2**20

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}

# A word processor's minus, and the byte-order marks that joined files keep.
_PLAIN = str.maketrans({"\u2212": "-", "\ufeff": " "})

# Some broken values look like comments, and must stay to be refused: a spreadsheet's #N/A,
# Visual C's 1.#INF, 50% and --1.
_COMMENT = re.compile(
    r"""
      /\* (?s:.*?) (?: \*/ | (?P<unclosed>\Z) )
    | (?: // | (?<![\d.])% | (?<!\S)--(?![\d.])
        | (?<!\d\.) \# (?! N/A | DIV/0! | NUM! | VALUE! | REF! | NAME\? | NULL! )
      ) .*
    """,
    re.VERBOSE,
)


def name_of(source: Source) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def read_whole(source: Source) -> str:
    """The text with its comments. Lines end in a line feed."""
    text = decoded(read_bytes(source), name_of(source)).translate(_PLAIN).removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def uncommented(text: str, name: str) -> str:
    """The text of the file `name` without comments. Lines keep their numbers."""

    def blank(comment: re.Match[str]) -> str:
        if comment["unclosed"] is not None:
            line = text.count("\n", 0, comment.start()) + 1
            raise HarqError(f"{name}:{line}: this /* comment is never closed")
        return " " + "\n" * comment[0].count("\n")

    return _COMMENT.sub(blank, text)


def read_bytes(source: Source) -> bytes:
    try:
        if source != "-":
            with Path(source).open("rb") as file:
                data = file.read(MAX_BYTES + 1)
        else:
            data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
    except OSError as error:
        raise HarqError(f"cannot read {name_of(source)}: {error.strerror}") from None
    except ValueError:
        raise HarqError(f"{name_of(source)!r} cannot be the name of a file") from None
    if len(data) > MAX_BYTES:
        raise HarqError(
            f"{name_of(source)}: larger than the limit of {MAX_BYTES >> 20} MiB;"
            " a file holds one block or one scheme"
        )
    return data


def decoded(data: bytes, name: str) -> str:
    encoding = next((each for each, marks in _MARKS.items() if data.startswith(marks)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text: str | None = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Excel's usual code page. Values are ASCII, so another can spoil only a name or a comment.
        text = None if encoding else data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    if text is None or "\0" in text:
        raise HarqError(f"{name}: binary data or damaged text; save the values as plain text")
    return text
