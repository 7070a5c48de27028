"""From text to rows of values. Every token is a value, an address, a heading or a row's index."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import NamedTuple

from harq_golden import HarqError

from .cells import Fields, by_commas, by_either, cells_of
from .text import Line, Source, filled_lines, name_of, quoted, read_whole, uncommented
from .variables import literal, octave_rows, refuse_several

MAX_VALUES = 2**18
MAX_HEADINGS = 20

_CELL = re.compile(r"[^\s,;]+")
_INTEL_HEX = re.compile(r'^[ \t"]*:[0-9a-f]{10}', re.IGNORECASE | re.MULTILINE)
_ADDRESS = re.compile(r"@(?:0x)?([0-9a-f]{1,16})", re.IGNORECASE)
_LOOKALIKES = str.maketrans("OoIl", "0011")
_INDEX_NAME = re.compile(r"addr(?:ess)?|offset|index|idx|time|cycle", re.IGNORECASE)

# What a simulator or a failed calculation prints in place of a value, and so is no heading.
UNKNOWN = re.compile(r"(?:0x)?(?=.*[xzu?])[\da-fxzu?_]+", re.IGNORECASE)
NOT_FINITE = re.compile(
    r"[+-]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|#?n/?a|1\.#\w+)", re.IGNORECASE
)


class Syntax(NamedTuple):
    """How one kind of file writes its values."""

    value: re.Pattern[str]
    expected: str
    """Ends the sentence "… is not"."""
    decimals: bool = False
    addresses: bool = False
    joined: Callable[[str], str] = str
    """Makes one cell of a value that is written in several parts."""


class DoubtfulHeaderError(HarqError):
    """Only the number of values can tell the first row from pandas' header."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows of a file. Every cell is a value of the syntax that it was read with."""

    name: str
    headings: list[Row]
    rows: list[Row]
    preamble: list[Line] = field(default_factory=list)
    """The filled lines before the first value, comments included."""

    @property
    def cells(self) -> list[str]:
        return [cell for row in self.rows for cell in row.cells]

    @property
    def is_numbered(self) -> bool:
        """Whether the first of several columns counts the rows, their words or their bytes."""
        if any(len(row.cells) < 2 for row in self.rows):
            return False
        if self.headings and _INDEX_NAME.fullmatch(self.headings[-1].cells[0]):
            return True
        column = [row.cells[0].lower().removeprefix("0x").lstrip("0") for row in self.rows]
        _, *words = self.rows[0].cells
        size = len("".join(word.lower().removeprefix("0x") for word in words)) // 2
        return len(column) > 2 and any(
            all(cell == f"{start + n * step:{base}}".lstrip("0") for n, cell in enumerate(column))
            for base in "dx"
            for start, step in ((0, 1), (1, 1), (0, len(words)), (0, size or 1))
        )

    @property
    def may_lack_names(self) -> bool:
        """Whether the first row could be the 0, 1, 2 over columns that have no names in pandas."""
        first = self.rows[0]
        is_named = any(
            (line + 1, len(cells)) == (first.line, len(first.cells))
            for line, cells in self.headings
        )
        is_sheet = self.name.lower().endswith((".csv", ".tsv")) and len(self.rows) > 1
        return is_sheet and not is_named and _counts(first.cells, 0)

    def fault(self, line: int, cause: str) -> HarqError:
        return HarqError(f"{self.name}:{line}: {cause}")

    def wrong_length(self, found: int, needed: int, what: str) -> HarqError:
        cure = "check the file and the format options"
        if self.is_numbered:
            cure = "its first column seems to count the rows, so remove that"
        elif self.may_lack_names and found > needed:
            cure = (
                f"line {self.rows[0].line} seems to be the header of pandas; save with header=False"
            )
        elif self.headings and found < needed:
            cure += f" (line {self.headings[-1].line} was taken as a heading)"
        cause = f"the file ends after {found} {what}, but the format needs {needed}; {cure}"
        return self.fault(self.rows[-1].line, cause)


def read_table(source: Source, syntax: Syntax, *, counted: bool) -> Table:
    """Read a file of values. `counted` promises that the caller will check their number.

    That check exposes a line of values mistaken for a heading, or an index mistaken for a
    value. Without it, whatever could be either is refused.
    """
    table, whole = Table(name_of(source), [], []), read_whole(source)
    text = uncommented(whole, table.name)
    if next(islice(_CELL.finditer(text), MAX_VALUES, None), None):
        raise HarqError(
            f"{table.name}: more than the limit of {MAX_VALUES} values; give one block in each file"
        )
    if record := _INTEL_HEX.search(text):
        cause = "this is Intel HEX, with an address and a checksum in each record"
        raise table.fault(text.count("\n", 0, record.end()) + 1, f"{cause}; save the words alone")
    refuse_several(whole, text, table.fault)
    rows = octave_rows(whole, _split(syntax.joined(text), syntax, table), table.fault)
    _refuse_gaps(rows, table)
    table.rows.extend(Row(line, cells_of(fields)) for line, fields in rows)
    if syntax.addresses:
        _remove_addresses(table, counted)
    if not table.rows:
        skipped = ", only text that was taken as a heading" if table.headings else ""
        raise HarqError(f"{table.name}: holds no values{skipped}")

    before = enumerate(whole.split("\n", table.rows[0].line - 1)[:-1], 1)
    table.preamble.extend((line, text) for line, text in before if text.strip())
    for line, cells in table.rows:
        for cell in cells:
            if not syntax.value.fullmatch(cell):
                raise table.fault(line, objection(cell, syntax))
    if not counted:
        _refuse_doubts(table, syntax)
    return table


def _split(text: str, syntax: Syntax, table: Table) -> Fields:
    """The rows of values. The headings go to the `table`."""
    lines, array = literal(text, table.fault) or (filled_lines(text), [])
    first = (Row(line, cells_of(_CELL.findall(text))) for line, text in lines[:MAX_HEADINGS])
    above = list(takewhile(lambda row: not row.cells or _is_heading(row.cells, syntax), first))
    while above and not above[-1].cells:
        above.pop()
    table.headings.extend(row for row in above if row.cells)
    lines = lines[len(above) :]
    if array and lines:
        raise table.fault(lines[0][0], "these values stand outside the brackets; give one array")
    if array or not syntax.decimals:
        return array or _without_index(by_commas(lines), table)
    return _without_index(by_either(lines, syntax.value.fullmatch, table.fault), table)


def _without_index(rows: Fields, table: Table) -> Fields:
    """pandas numbers the rows, and gives that column no name."""
    body = [cells_of(fields) for _, fields in rows]
    is_unnamed = len(body) > 2 and len(body[0]) < len(body[1]) and _counts(body[0], 0)
    names = body.pop(0) if is_unnamed else table.headings[-1].cells if table.headings else []
    if not names or len(body) < 3 or any(len(cells) != len(names) + 1 for cells in body):
        return rows
    if not any(_counts([cells[0] for cells in body], start) for start in (0, 1)):
        return rows
    table.headings.extend([Row(rows[0][0], ["column"] * len(names))] * is_unnamed)
    return [(line, cells[1:]) for (line, _), cells in zip(rows[is_unnamed:], body, strict=True)]


def _counts(cells: list[str], start: int) -> bool:
    return all(re.fullmatch(rf"{n}(?:[.,]0+)?", cell) for n, cell in enumerate(cells, start))


def _is_heading(cells: list[str], syntax: Syntax) -> bool:
    """A heading does not start with a value, and holds a word or is a ruled line."""

    def is_value(cell: str) -> bool:
        return any(form.fullmatch(cell) for form in (syntax.value, UNKNOWN, NOT_FINITE, _ADDRESS))

    if cells[1:] == ["="]:  # MATLAB shows a variable's name so.
        return True
    if is_value(cells[0]):
        return False
    words = (cell for cell in cells if re.match(r"[([<*']*[^\W\d_]|[=*~]{3}", cell))
    return not all(map(is_value, words))


def _refuse_gaps(rows: Fields, table: Table) -> None:
    """Refuse empty cells. Those that pad every row, or the last one, hide no value."""
    widest = max((len(cells_of(fields)) for _, fields in rows), default=0)
    for count, (line, fields) in enumerate(rows, 1):
        if not (cells := cells_of(fields)):
            raise table.fault(line, "a value is missing between the quotes")
        filled = [bool(each.strip()) for each in fields]
        ends_early = len(cells) < widest <= len(fields) and count < len(rows)
        if ends_early or filled != sorted(filled, reverse=True):
            raise table.fault(line, "a value is missing beside a comma or semicolon")


def _remove_addresses(table: Table, counted: bool) -> None:
    """Drop the @ lines of a memory dump, which must not skip or repeat a word."""
    position = 0
    for line, cells in table.rows:
        words = []
        for cell in cells:
            if not (match := _ADDRESS.fullmatch(cell)):
                words.append(cell)
                position += 1
            elif counted and position == 0:
                position = int(match[1], 16)
            elif int(match[1], 16) != position:
                raise table.fault(
                    line, f"the address {cell} should be @{position:x}; dump every word, in order"
                )
        cells[:] = words
    table.rows[:] = [row for row in table.rows if row.cells]


def objection(cell: str, syntax: Syntax) -> str:
    if NOT_FINITE.fullmatch(cell):
        return f"{quoted(cell)} is not a finite number"
    if UNKNOWN.fullmatch(cell) and re.search(r"(?i)[xzu?]", cell.lower().removeprefix("0x")):
        return f"{quoted(cell)} holds an unknown value (x, z or u); dump only valid data"
    return f"{quoted(cell)} is not {syntax.expected}"


def _is_mistyped(cell: str, value: str, syntax: Syntax) -> bool:
    """Whether the first cell of a heading could be a damaged value, like the first `value`."""
    if len(cell) < 3 or not (re.search(r"\d", cell) or len(cell) == len(value) > 4):
        return False
    right = sum(char in "+-._" or bool(syntax.value.fullmatch(char)) for char in cell)
    return 3 * right >= 2 * len(cell)


def _refuse_doubts(table: Table, syntax: Syntax) -> None:
    for line, cells in table.headings:
        text = " ".join(cells)
        pieces = re.split(r"[\s=[\]{}()'\"]|(?<!\d):", text)
        if (
            any(map(syntax.value.fullmatch, pieces))
            or all(syntax.value.fullmatch(cell.translate(_LOOKALIKES)) for cell in cells)
            or _is_mistyped(cells[0], table.rows[0].cells[0], syntax)
        ):
            raise table.fault(
                line,
                f"{quoted(text)} could be a heading or hold values;"
                " start a heading with #, or give the block size",
            )
    if table.is_numbered:
        raise table.fault(
            table.rows[0].line,
            "the first column could be values or count the rows; remove it, or give the block size",
        )
    if table.may_lack_names:
        raise DoubtfulHeaderError(
            f"{table.name}:{table.rows[0].line}: this row could be values, or the header that"
            " pandas writes over columns without names; give the block size with --tb-size"
        )
