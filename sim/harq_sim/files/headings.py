"""What stands around a table's values: titles, a header, and a column that counts the rows."""

import csv
import re

from .cells import NOT_FINITE, UNKNOWN, Row, Syntax
from .text import Line

MAX_HEADINGS = 20

ADDRESS = re.compile(r"@(?:0x)?([0-9a-f]{1,16})", re.I)
_LOOKALIKES = str.maketrans("OoIl", "0011")
_INDEX_NAME = re.compile(r"addr(?:ess)?|offset|index|idx|time|cycle", re.I)
_NO_FIRST_NAME = re.compile(r'(?:"")? *([,;])')
# A spreadsheet may save a count as 0.00E+00. NumPy and MATLAB write more digits, and no counts.
_COUNT = re.compile(r"(?:0|[1-9][0-9]*)(?:\.[0-9]{1,6})?(?:e\+?[0-9]+)?", re.I)


def is_heading(cells: list[str], syntax: Syntax) -> bool:
    """A heading does not start with a value, and holds a word or is a ruled line."""

    def is_value(cell: str) -> bool:
        return any(form.fullmatch(cell) for form in (syntax.value, UNKNOWN, NOT_FINITE, ADDRESS))

    if cells[1:2] == ["="] and cells[0].isidentifier():  # A variable may be called x.
        return True
    words = (cell for cell in cells if re.match(r"[([<*']*[^\W\d_]|[=*~]{3}", cell))
    return not is_value(cells[0]) and not all(map(is_value, words))


def may_hold_values(cells: list[str], value: str, syntax: Syntax) -> bool:
    """Whether a heading could be a row with a label, or with a mistyped one like `value`."""
    pieces = re.split(r"[\s=[\]{}()']|[^ -~]|(?<!\d):", " ".join(cells))
    if any(map(syntax.value.fullmatch, pieces)):
        return True
    if all(syntax.value.fullmatch(cell.translate(_LOOKALIKES)) for cell in cells):
        return True
    first = cells[0]
    if len(first) < 3 or not (re.search(r"\d", first) or len(first) == len(value) > 4):
        return False
    right = sum(char in "+-._" or bool(syntax.value.fullmatch(char)) for char in first)
    return 3 * right >= 2 * len(first)


def are_default_names(cells: list[str]) -> bool:
    """pandas writes 0, 1, 2 over columns that have no names."""
    return all(_COUNT.fullmatch(cell) and float(cell) == n for n, cell in enumerate(cells))


def without_index(header: str, lines: list[Line]) -> list[Line]:
    """The lines without a first column that numbers them and has no name, or else none.

    An empty name shows such a column, which may then skip numbers. Between spaces it does not.
    """
    empty = _NO_FIRST_NAME.match(header)
    texts = (text.replace("\t", " ") for _, text in [(0, header), *lines])
    records = csv.reader(texts, delimiter=empty[1] if empty else " ", skipinitialspace=True)
    width, index, rest = len(next(records)) + (not empty), [], []
    for (line, _), fields in zip(lines, records, strict=False):
        if len(fields) != width or not _COUNT.fullmatch(first := fields[0].strip()):
            return []
        index.append(float(first))
        rest.append((line, ";".join(f'"{each}"' for each in fields[1:])))
    if len(index) > 2:
        counts = index[0] < 2 and index == [index[0] + n for n in range(len(index))]
        is_index = index == sorted(set(index)) if empty else counts
    else:
        is_index = bool(empty) and index in ([0], [0, 1])
    return rest if is_index and records.line_num == len(rest) + 1 else []


def is_numbered(headings: list[Row], rows: list[Row]) -> bool:
    """Whether the first of several columns counts the rows, their words or their bytes."""
    if any(len(row.cells) < 2 for row in rows):
        return False
    if headings and _INDEX_NAME.fullmatch(headings[-1].cells[0]):
        return True
    column = [row.cells[0].lower().removeprefix("0x").lstrip("0") for row in rows]
    _, *words = rows[0].cells
    size = len("".join(word.lower().removeprefix("0x") for word in words)) // 2
    return len(column) > 2 and any(
        all(cell == f"{start + n * step:{base}}".lstrip("0") for n, cell in enumerate(column))
        for base in "dx"
        for start, step in ((0, 1), (1, 1), (0, len(words)), (0, size or 1))
    )
