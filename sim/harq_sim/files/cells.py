"""From lines to cells. A comma may separate or mark decimals, and only one reading may fit."""

import csv
import re
from collections.abc import Callable, Iterator

from .text import MAX_BYTES, Fault, Line, quoted

csv.field_size_limit(MAX_BYTES)

# A semicolon before several values ends a row, as in MATLAB.
_ROW_END = re.compile(r"(?<=[^\s,;])\s*;(?=\s*[^\s,;]+[\s,]+[^\s,;])")
_OTHER_SEPARATOR = re.compile(r'\w\s*[;\t]\s*\S|"')
_BESIDE_QUOTE = re.compile(r'", *\S|\S, *"')
_ONLY_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+)")
_SPACED = re.compile(r"(?<![\d,])[1-9]\d{0,2}[^\S\t]\d{3}(?!\d)")

Fields = list[tuple[int, list[str]]]
"""Each row's line, and what stands between its delimiters. White space may part that further."""


def by_commas(lines: list[Line]) -> Fields:
    """The reading in which commas and semicolons separate."""
    rows = ((line, row) for line, text in lines for row in _ROW_END.split(text))
    return [(line, _fields(row.replace(";", ",").replace('"', " "), ",")) for line, row in rows]


def by_either(lines: list[Line], is_value: Callable[[str], object], fault: Fault) -> Fields:
    """That reading or the one with decimal commas, whichever accounts for every cell."""

    def fits(rows: Fields) -> bool:
        return all(is_value(cell) for _, fields in rows for cell in cells_of(fields))

    plain, doubts = by_commas(lines), list(_with_commas(lines))
    if not doubts:
        return plain
    delimiter = "," if any(_BESIDE_QUOTE.search(text) for _, text in lines) else ";"
    marked = [(n, [f.replace(",", ".") for f in _fields(text, delimiter)]) for n, text in lines]
    is_separated = any(_OTHER_SEPARATOR.search(text) for _, text in lines)
    if not fits(marked):
        if is_separated or not all("," in text for _, text in lines):
            _refuse_thousands(doubts, fault)
        return plain
    if fits(plain):
        if delimiter == ",":  # Then only those within quotes are in doubt.
            doubts = list(_with_commas([(n, ";".join(t.split('"')[1::2])) for n, t in lines]))
        has_points = any("." in text for _, text in lines)
        are_thousands = all(_ONLY_THOUSANDS.fullmatch(number) for _, number in doubts)
        if doubts and (has_points or are_thousands or not is_separated):
            raise fault(
                doubts[0][0],
                f"the comma in {quoted(doubts[0][1])} could be a decimal comma or a separator;"
                " write decimals with a point, or put a space after a separator",
            )
    for line, text in lines if doubts else ():
        if spaced := _SPACED.search(text):
            cause = f"the space in {quoted(spaced[0])} could be for thousands or a separator"
            raise fault(line, f"{cause}; leave it out, or write a semicolon")
    return marked


def cells_of(fields: list[str]) -> list[str]:
    return " ".join(fields).replace('"', " ").split()


def _fields(text: str, delimiter: str) -> list[str]:
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])


def _with_commas(lines: list[Line]) -> Iterator[Line]:
    for line, text in lines:
        pieces = (piece.strip(",") for piece in re.split(r'[\s;"]+', text))
        yield from ((line, piece) for piece in pieces if "," in piece)


def _refuse_thousands(doubts: list[Line], fault: Fault) -> None:
    for line, number in doubts:
        if _GROUPED.fullmatch(number):
            cause = f"{quoted(number)} could be two values, or have a mark for thousands"
            raise fault(line, f"{cause}; leave the mark out, or put a space after a separator")
