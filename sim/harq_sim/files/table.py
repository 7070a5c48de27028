"""From text to rows of values. Every token is a value, an address, a heading or a row's index."""

import re
from dataclasses import dataclass, field

from harq_golden import HarqError

from . import headings
from .cells import CELL, Row, Syntax, rows_of, with_points
from .text import Line, Source, check_count, filled_lines, name_of, quoted, read_whole, uncommented
from .variables import literal, octave_rows, refuse_several

_INTEL_HEX = re.compile(r'^[ \t"]*:[0-9a-f]{10}', re.I | re.M)
_UNKNOWN_NAME = re.compile(r"[xzu]_?\d*", re.I)


class DoubtfulHeaderError(HarqError):
    """Only the number of values can tell the first row from pandas' header."""


@dataclass
class Table:
    """The rows of a file. Every cell is a value of the syntax that it was read with."""

    name: str
    rows: list[Row] = field(default_factory=list)
    headings: list[Row] = field(default_factory=list)
    preamble: str = ""
    """The lines before the first value, comments included."""
    is_sheet: bool = False

    @property
    def cells(self) -> list[str]:
        return [cell for row in self.rows for cell in row.cells]

    @property
    def may_lack_names(self) -> bool:
        """Whether the first row could be the header of pandas."""
        first = self.rows[0]
        is_named = any(
            (line + 1, len(cells)) == (first.line, len(first.cells)) and cells != ["sep="]
            for line, cells in self.headings
        )
        is_open = self.is_sheet and len(self.rows) > 1 and not is_named
        return is_open and headings.are_default_names(first.cells)

    def fault(self, line: int, cause: str) -> HarqError:
        return HarqError(f"{self.name}:{line}: {cause}")

    def surplus(self) -> str:
        """What seems to stand among the values without being one, and its cure."""
        if headings.is_numbered(self.headings, self.rows):
            return "its first column seems to count the rows, so remove that"
        line = self.rows[0].line
        header = f"line {line} seems to be the header of pandas; save with header=False"
        return header if self.may_lack_names else ""

    def wrong_length(self, found: int, needed: int, what: str) -> HarqError:
        cure = self.surplus() if found > needed or not self.may_lack_names else ""
        if not cure:
            cure = "check the file and the format options"
            if self.headings and found < needed:
                cure += f" (line {self.headings[-1].line} was taken as a heading)"
        cause = f"the file ends after {found} {what}, but the format needs {needed}; {cure}"
        return self.fault(self.rows[-1].line, cause)


def read_table(source: Source, syntax: Syntax, *, counted: bool) -> Table:
    """Read a file of values. `counted` promises that the caller will check their number.

    That check exposes a line of values mistaken for a heading, or an index mistaken for a
    value. Without it, whatever could be either is refused.
    """
    table, whole = Table(name_of(source)), read_whole(source)
    text = uncommented(whole, table.name)
    table.is_sheet = table.name.lower().endswith((".csv", ".tsv"))
    check_count(CELL.subn("", text)[1], table.name)
    if record := _INTEL_HEX.search(text):
        cause = "this is Intel HEX, with an address and a checksum in each record"
        raise table.fault(text.count("\n", 0, record.end()) + 1, f"{cause}; save the words alone")
    refuse_several(whole, text, table.fault)
    table.rows = octave_rows(whole, _rows(syntax.joined(text), syntax, table, counted), table.fault)
    if syntax.addresses:
        _remove_addresses(table, counted)
    if not table.rows:
        skipped = ", only text that was taken as a heading; give the values alone, or as x = [0 1]"
        raise HarqError(f"{table.name}: holds no values{skipped if table.headings else ''}")

    table.preamble = whole.removesuffix(whole.split("\n", table.rows[0].line - 1)[-1])
    for line, cells in table.rows:
        for cell in cells:
            if not syntax.value.fullmatch(cell):
                surplus = table.surplus() if cell.isdecimal() else ""
                raise table.fault(line, surplus or syntax.objection(cell))
    if not counted:
        _refuse_doubts(table, syntax)
    return table


def _rows(text: str, syntax: Syntax, table: Table, counted: bool) -> list[Row]:
    """The rows of values. The headings go to the `table`."""
    lines, array = literal(text, table.fault) or (filled_lines(text), [])
    start = 0
    for count, (line, text) in enumerate(lines[: headings.MAX_HEADINGS], 1):
        if not (cells := CELL.findall(text)):
            continue
        # A column may be called x, but only the count tells that from an unknown value.
        is_header = counted and table.is_sheet and count == 1
        is_header = is_header and all(map(_UNKNOWN_NAME.fullmatch, cells))
        if not (is_header or headings.is_heading(cells, syntax)):
            break
        table.headings.append(Row(line, cells))
        start = count
    if array:
        if lines[start:]:
            cause = "these values stand outside the brackets; give one array"
            raise table.fault(lines[start][0], cause)
        table.is_sheet = False
        return array
    lines = _body(lines, start, table)
    return rows_of(
        with_points(lines, syntax, table.fault) if syntax.decimals else lines, table.fault
    )


def _body(lines: list[Line], start: int, table: Table) -> list[Line]:
    """The lines from `start`, without an index, or the header over one that passed for values."""
    for line, text in lines[start : start + 1]:
        cells = CELL.findall(text)
        is_header = headings.are_default_names(cells) or all(map(_UNKNOWN_NAME.fullmatch, cells))
        if cells and is_header and (rest := headings.without_index(text, lines[start + 1 :])):
            table.headings.append(Row(line, ["column"] * len(cells)))
            return rest
    return (start and headings.without_index(lines[start - 1][1], lines[start:])) or lines[start:]


def _remove_addresses(table: Table, counted: bool) -> None:
    """Drop the @ lines of a memory dump, which must not skip or repeat a word."""
    position = 0
    for line, cells in table.rows:
        words = []
        for cell in cells:
            if not (match := headings.ADDRESS.fullmatch(cell)):
                words.append(cell)
                position += 1
            elif counted and position == 0:
                position = int(match[1], 16)
            elif int(match[1], 16) != position:
                raise table.fault(
                    line, f"the address {cell} should be @{position:x}; dump every word, in order"
                )
        cells[:] = words
    table.rows = [row for row in table.rows if row.cells]


def _refuse_doubts(table: Table, syntax: Syntax) -> None:
    first = table.rows[0]
    for line, cells in table.headings:
        if headings.may_hold_values(cells, first.cells[0], syntax):
            cause = f"{quoted(' '.join(cells))} could be a heading or hold values"
            raise table.fault(line, f"{cause}; start a heading with #, or give the block size")
    if headings.is_numbered(table.headings, table.rows):
        cause = "the first column could be values or count the rows"
        raise table.fault(first.line, f"{cause}; remove it, or give the block size")
    if table.may_lack_names:
        raise DoubtfulHeaderError(
            f"{table.name}:{first.line}: this row could be values, or the header that"
            " pandas writes over columns without names; give the block size with --tb-size"
        )
