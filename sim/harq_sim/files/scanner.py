"""A file of statements, taken piece by piece, with the line of each fault."""

import re

from harq_golden import HarqError

from .cells import Row, Syntax
from .text import Source, check_count, name_of, quoted


class Scanner:
    def __init__(self, source: Source, text: str, comment: re.Pattern[str]) -> None:
        self.name = name_of(source)
        self.text = comment.sub(lambda match: " " + "\n" * match[0].count("\n"), text)
        self._position = 0
        self._counted = 0, 1

    def accept(self, pattern: str) -> re.Match[str] | None:
        match = re.compile(rf"\s*+(?:{pattern})", re.I).match(self.text, self._position)
        self._position = match.end() if match else self._position
        return match

    def take(self, pattern: str, expected: str) -> re.Match[str]:
        if match := self.accept(pattern):
            return match
        rest = self.text[self._position :].strip()
        if not rest:
            raise self.fault(f"the file ends too early; expected {expected}")
        self.accept("")
        raise self.fault(f"expected {expected}, but found {quoted(rest.splitlines()[0])}")

    def fault(self, cause: str, position: int | None = None) -> HarqError:
        return HarqError(f"{self.name}:{self._line(position or self._position)}: {cause}")

    def values(self, span: tuple[int, int], syntax: Syntax, cell: str = r"[^\s,]+") -> list[Row]:
        """A row for each `cell` in a list."""
        if gap := re.compile(r",\s*,").search(self.text, *span):
            raise self.fault("a value is missing beside a comma", gap.end())
        rows: list[Row] = []
        for match in re.compile(cell).finditer(self.text, *span):
            check_count(len(rows) + 1, self.name)
            if not syntax.value.fullmatch(match[0]):
                raise self.fault(syntax.objection(match[0]), match.start())
            rows.append(Row(self._line(match.start()), [match[0]]))
        if not rows:
            raise self.fault("the values are missing")
        return rows

    def _line(self, position: int) -> int:
        """Counts on from the last answer, so that a long file is read once."""
        start, line = self._counted if self._counted[0] <= position else (0, 1)
        self._counted = position, line + self.text.count("\n", start, position)
        return self._counted[1]
