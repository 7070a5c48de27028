"""From lines to cells. A comma may separate or mark decimals, and only one reading may fit."""

import csv
import re
from collections.abc import Callable
from typing import NamedTuple

from .text import MAX_BYTES, Fault, Line, quoted

csv.field_size_limit(MAX_BYTES)

CELL = re.compile(r'[^\s,;"]+')

# What a simulator or a failed calculation prints in place of a value, and so is no heading.
UNKNOWN = re.compile(r"(?:0x)?(?=.*[xzu?])[\da-fxzu?_]+", re.I)
NOT_FINITE = re.compile(r"[+-]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|#?n/?a|1\.#\w+)", re.I)

_OTHER_SEPARATOR = re.compile(r'\w\s*[;\t]\s*\S|"')
_BESIDE_QUOTE = re.compile(r'", *\S|\S, *"')
_ONLY_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+)")
_SPACED = re.compile(r"(?<![\d,])[1-9]\d{0,2}[^\S\t]\d{3}(?!\d)")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Syntax(NamedTuple):
    """How one kind of file writes its values."""

    value: re.Pattern[str]
    expected: str
    """Ends the sentence "… is not"."""
    decimals: bool = False
    addresses: bool = False
    joined: Callable[[str], str] = str
    """Makes one cell of a value that is written in several parts."""

    def objection(self, cell: str) -> str:
        if NOT_FINITE.fullmatch(cell):
            return f"{quoted(cell)} is not a finite number"
        if UNKNOWN.fullmatch(cell) and re.search(r"[xzu?]", cell.lower().removeprefix("0x")):
            return f"{quoted(cell)} holds an unknown value (x, z or u); dump only valid data"
        return f"{quoted(cell)} is not {self.expected}"


def rows_of(lines: list[Line], fault: Fault) -> list[Row]:
    """No cell may be empty, but those that pad every row, or the last one, hide no value."""
    lines = [(line, part) for line, text in lines for part in _parted(text)]
    rows = [Row(line, CELL.findall(text)) for line, text in lines]
    widest = max((len(row.cells) for row in rows), default=0)
    records = csv.reader(text.replace(";", ",").replace('"', " ") for _, text in lines)
    for row, fields in zip(rows, records, strict=True):
        if not row.cells:
            raise fault(row.line, "a value is missing between the quotes")
        filled = list(map(bool, map(str.strip, fields)))
        ends_early = len(row.cells) < widest <= len(fields) and row is not rows[-1]
        if ends_early or filled != sorted(filled, reverse=True):
            raise fault(row.line, "a value is missing beside a comma or semicolon")
    return rows


def _parted(text: str) -> list[str]:
    """Semicolons between equal groups of values end rows, as in MATLAB."""
    parts = text.rstrip("; ").split(";")
    width = len(parts) > 1 and len(CELL.findall(parts[0]))
    is_matrix = width > 1 and all(len(CELL.findall(part)) == width for part in parts)
    return parts if is_matrix else [text]


def with_points(lines: list[Line], syntax: Syntax, fault: Fault) -> list[Line]:
    """The lines with a point for each decimal comma. Refuses what can be read both ways."""

    def fits(lines: list[Line]) -> bool:
        return all(syntax.value.fullmatch(cell) for _, text in lines for cell in CELL.findall(text))

    # Where commas separate quoted cells, only those within the quotes can be marks.
    is_quoted = any(_BESIDE_QUOTE.search(text) for _, text in lines)
    span = re.compile(r'"[^"]*"' if is_quoted else ".+")
    doubts = [
        (line, number)
        for line, text in lines
        for piece in re.findall(r'[^\s;"]+', " ".join(span.findall(text)))
        if "," in (number := piece.strip(","))
    ]
    if not doubts:
        return lines
    marked = [(n, span.sub(lambda each: each[0].replace(",", "."), text)) for n, text in lines]
    is_separated = any(_OTHER_SEPARATOR.search(text) for _, text in lines)
    if not fits(marked):
        if is_separated or not all("," in text for _, text in lines):
            _refuse_thousands(doubts, fault)
        return lines
    has_points = any("." in text for _, text in lines)
    are_thousands = all(_ONLY_THOUSANDS.fullmatch(number) for _, number in doubts)
    if (has_points or are_thousands or not is_separated) and fits(lines):
        raise fault(
            doubts[0][0],
            f"the comma in {quoted(doubts[0][1])} could be a decimal comma or a separator;"
            " write decimals with a point, or put a space after a separator",
        )
    for line, text in lines:
        if spaced := _SPACED.search(text):
            cause = f"the space in {quoted(spaced[0])} could be for thousands or a separator"
            raise fault(line, f"{cause}; leave it out, or write a semicolon")
    return marked


def _refuse_thousands(doubts: list[Line], fault: Fault) -> None:
    for line, number in doubts:
        if _GROUPED.fullmatch(number):
            cause = f"{quoted(number)} could be two values, or have a mark for thousands"
            raise fault(line, f"{cause}; leave the mark out, or put a space after a separator")
