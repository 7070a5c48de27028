"""A table with named columns, as a spreadsheet saves it or a person types it."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice

from harq_golden import HarqError

from .headings import MAX_HEADINGS
from .text import Source, name_of, quoted, read_whole
from .toml import known_key, spelled

_COMMENT_LINE = re.compile(r"\s*(?:#|//|%|--\s)")
_UNSPACED_COMMENT_LINE = re.compile(r"\s*(?:#|//|%)\w")
_ENCLOSED_LINE = re.compile(r"^[ \t]*/\*.*\*/[ \t]*$", re.MULTILINE)
_COMMENT = re.compile(r"(?:^|\s)(?:#|//|%|--)(?:\s|$)")


@dataclass
class Sheet:
    name: str
    separator: str = ","
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)
    """Each row's line, and its filled cells by column."""

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Add the file and the line to a fault raised within."""
        try:
            yield
        except HarqError as error:
            raise HarqError(f"{self.name}:{line}: {error}") from None


def read_sheet(
    source: Source,
    known: Collection[str],
    free_text: Collection[str],
    essential: Mapping[str, str],
    max_rows: int,
) -> Sheet:
    """The rows under the header.

    No comment can start within a column of `free_text`. Every row fills an `essential` column,
    with a value that matches its pattern.
    """
    sheet = Sheet(name_of(source))
    text = _ENCLOSED_LINE.sub("", read_whole(source))
    # A spreadsheet can save a million empty rows after the last one.
    lines = list(islice(io.StringIO(text), text.rstrip(" ,;\t\n").count("\n") + 1))
    start, names = _header(sheet, lines, known)
    columns: list[str] = []
    with sheet.at(start):
        for name in names:
            columns.append(name and known_key(name, known, columns))

    def skip(line: int) -> None:
        """A name may start like a comment, as #1 or %BLER do."""
        text = lines[line - 1]
        cells = _cells(text, sheet.separator)
        filled = {name: cell for name, cell in zip(columns, cells, strict=False) if cell.strip()}
        is_named = line > start and _UNSPACED_COMMENT_LINE.match(text) and len(filled) > 1
        has_value = any(
            re.fullmatch(essential[name], filled.get(name, "").strip()) for name in essential
        )
        is_row = is_named or (len(cells) > 1 and has_value)
        if is_row and re.search(r"\d", text) and _names(text, sheet.separator) != names:
            kind, cure = ("comment", "put its first cell in quotes")
            if line < start:
                kind, cure = ("title", "move it under the header")
            raise HarqError(
                f"{sheet.name}:{line}: {quoted(text.strip())} could be a row or a {kind};"
                f" {cure}, or enclose the line in /* */"
            )

    for line in range(1, start):
        skip(line)
    for line, cells in _records(sheet, lines, start, skip):
        cells = _uncommented(cells, [name in free_text for name in columns])
        if not any(cells) or list(map(_spelling, cells)) == names:
            continue
        with sheet.at(line):
            stray = [cell for n, cell in enumerate(cells) if not any(columns[n : n + 1])]
            if any(stray) or any(columns[len(cells) :]):
                raise HarqError(
                    f"the {len(cells)} cells do not match the header's columns; keep empty cells,"
                    ' and write a list as 0 2 5 or in quotes, as "0,2,5"'
                )
            if len(sheet.rows) == max_rows:
                raise HarqError(f"more than the limit of {max_rows} rows")
        row = {name: cell for name, cell in zip(columns, cells, strict=False) if cell}
        sheet.rows.append((line, row))
    return sheet


def _header(sheet: Sheet, lines: list[str], known: Collection[str]) -> tuple[int, list[str]]:
    """The first line that names two columns. NumPy writes it as a comment."""
    filled = ((n, text) for n, text in enumerate(lines, 1) if text.strip(" ,;\t\n"))
    first = list(islice(filled, 10 * MAX_HEADINGS))
    for line, text in sorted(first, key=lambda each: bool(_COMMENT_LINE.match(each[1]))):
        for separator in ",;\t|":
            names = _names(text, separator)
            if sum(spelled(name, known) is not None for name in names) >= 2:
                sheet.separator = separator
                return line, names
    raise HarqError(
        f"{sheet.name}: has no header; name its columns, with commas, semicolons or tabs between"
        f" them, from {', '.join(known)}"
    )


def _cells(text: str, separator: str) -> list[str]:
    return next(csv.reader([text[:2000]], delimiter=separator, skipinitialspace=True), [])


def _names(text: str, separator: str) -> list[str]:
    return list(map(_spelling, _uncommented(_cells(text.lstrip("#/% "), separator), [])))


def _records(
    sheet: Sheet, lines: list[str], start: int, skip: Callable[[int], None]
) -> Iterator[tuple[int, list[str]]]:
    def uncommented_lines() -> Iterator[str]:
        for number, text in enumerate(lines[start:], start + 1):
            if number == line and _COMMENT_LINE.match(text):  # Else it is within a quoted cell.
                skip(number)
                yield "\n"
            else:
                yield re.sub(rf'" +(?=[{sheet.separator}\n]|$)', '"', text)

    reader = csv.reader(
        uncommented_lines(), delimiter=sheet.separator, skipinitialspace=True, strict=True
    )
    line = start + 1
    try:
        for cells in reader:
            yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise HarqError(f"{sheet.name}:{line}: check the quotes: {error}") from None


def _uncommented(cells: list[str], is_free: list[bool]) -> list[str]:
    for index, cell in enumerate(cells):
        if not any(is_free[index : index + 1]) and (comment := _COMMENT.search(cell)):
            cells = [*cells[:index], cell[: comment.start()]]
            break
    return [cell.strip() for cell in cells]


def _spelling(name: str) -> str:
    return re.sub(r"[\s/]", "", name)
