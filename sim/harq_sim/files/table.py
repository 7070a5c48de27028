"""From text to rows of values: headings, separators and memory addresses."""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from harq_golden import HarqError

from .commas import with_points
from .text import Source, name_of, quoted, read_whole, uncommented

MAX_VALUES = 2**18
MAX_HEADINGS = 20

_FILLED_LINE = re.compile(r'^(?:.*?[^\s,;"].*|""$)', re.MULTILINE)
_CELL = re.compile(r"[^\s,;]+")
_GAP = re.compile(r"(?:^|[,;])\s*(?:\"\"\s*)?[,;]")
_LIST = re.compile(r"(\s*)\[([^][]*)\][;\s]*")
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
    with_decimal_comma: re.Pattern[str] | None = None
    addresses: bool = False


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows of a file. Every cell is a value of the syntax that it was read with."""

    name: str
    headings: list[Row]
    rows: list[Row]
    preamble: list[tuple[int, str]] = field(default_factory=list)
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

    def fault(self, line: int, cause: str) -> HarqError:
        return HarqError(f"{self.name}:{line}: {cause}")

    def wrong_length(self, found: int, needed: int, what: str) -> HarqError:
        cure = "check the file and the format options"
        if self.is_numbered:
            cure = "its first column seems to count the rows, so remove that"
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
    lines = _filled_lines(uncommented(whole, table.name), table)
    for line, text in islice(lines.items(), MAX_HEADINGS):
        if cells := _cells(text):
            if not _is_heading(cells, syntax):
                break
            table.headings.append(Row(line, cells))
    last_heading = table.headings[-1].line if table.headings else 0
    lines = {line: text for line, text in lines.items() if line > last_heading}

    if syntax.with_decimal_comma:
        lines = with_points(lines, syntax.with_decimal_comma, table.fault)
    table.rows.extend(Row(line, _cells(text)) for line, text in lines.items())
    _refuse_gaps(lines, table)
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


def _filled_lines(text: str, table: Table) -> dict[int, str]:
    if bracketed := _LIST.fullmatch(text):
        text = bracketed[1] + bracketed[2]
    if next(islice(_CELL.finditer(text), MAX_VALUES, None), None):
        raise HarqError(
            f"{table.name}: more than the limit of {MAX_VALUES} values; give one block in each file"
        )
    lines, line, position = {}, 1, 0
    for match in _FILLED_LINE.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        lines[line] = match[0].strip()
    return lines


def _cells(text: str) -> list[str]:
    cells = (cell.strip('"') for cell in _CELL.findall(text))
    return [cell for cell in cells if cell]


def _is_heading(cells: list[str], syntax: Syntax) -> bool:
    """A heading does not start with a value, and holds a word or is a ruled line."""

    def is_value(cell: str) -> bool:
        return any(form.fullmatch(cell) for form in (syntax.value, UNKNOWN, NOT_FINITE, _ADDRESS))

    if is_value(cells[0]):
        return False
    words = (cell for cell in cells if re.match(r"[([<*']*[^\W\d_]|[=*~]{3}", cell))
    return not all(map(is_value, words))


def _refuse_gaps(lines: dict[int, str], table: Table) -> None:
    """Refuse empty cells. Those that pad every row, or the last one, hide no value."""
    widest = max((len(row.cells) for row in table.rows), default=0)
    for line, cells in table.rows:
        if not cells:
            raise table.fault(line, "a value is missing between the quotes")
        text = lines[line]
        filled = text.rstrip(',; \t"')
        columns = 1 + text.count(",") + text.count(";")
        ends_early = len(cells) < widest <= columns and line != table.rows[-1].line
        if ends_early or _GAP.search(filled):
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
