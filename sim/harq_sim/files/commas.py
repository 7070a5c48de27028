"""What a comma between digits means: a separator, a decimal mark, or a mark for thousands."""

import re
from collections.abc import Callable

from harq_golden import HarqError

from .text import quoted

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+)")
_SPACED = re.compile(r"(?<![\d,])[1-9]\d{0,2}[^\S\t]\d{3}(?!\d)")
_OTHER_SEPARATOR = re.compile(r'\d\s*[;\t]\s*\S|^"')
_BESIDE_QUOTE = re.compile(r'", *\S|\S, *"')
_QUOTED = re.compile(r'"[^"]*"')

_Fault = Callable[[int, str], HarqError]


def with_points(lines: dict[int, str], decimal: re.Pattern[str], fault: _Fault) -> dict[int, str]:
    """The lines with a point for each decimal comma. Refuses what can be read both ways.

    `decimal` matches a value with a decimal comma.
    """
    # Where commas separate quoted cells, only those within the quotes can be marks.
    cell = _QUOTED if any(map(_BESIDE_QUOTE.search, lines.values())) else re.compile(".+")
    cells = {line: ";".join(cell.findall(text)) for line, text in lines.items()}
    if not _are_decimal_marks(cells, decimal, fault):
        return lines
    return {n: cell.sub(lambda each: each[0].replace(",", "."), text) for n, text in lines.items()}


def _are_decimal_marks(lines: dict[int, str], decimal: re.Pattern[str], fault: _Fault) -> bool:
    numbers = [
        (line, number)
        for line, text in lines.items()
        for piece in re.split(r'[\s;"]+', text)
        if "," in (number := piece.strip(","))
    ]
    if not numbers or not all(decimal.fullmatch(n) or _GROUPED.fullmatch(n) for _, n in numbers):
        return False
    otherwise_separated = any(map(_OTHER_SEPARATOR.search, lines.values()))
    if any("." in text for text in lines.values()):
        if not otherwise_separated and all("," in text for text in lines.values()):
            return False
    elif otherwise_separated and not all(_THOUSANDS.fullmatch(n) for _, n in numbers):
        for line, text in lines.items():
            if spaced := _SPACED.search(text):
                cause = f"the space in {quoted(spaced[0])} could be for thousands or a separator"
                raise fault(line, f"{cause}; leave it out, or write a semicolon")
        return True
    for line, number in numbers:
        if _GROUPED.fullmatch(number):
            cause = f"{quoted(number)} could be two values, or have a mark for thousands"
            raise fault(line, f"{cause}; leave the mark out, or put a space after a separator")
    line, number = numbers[0]
    raise fault(
        line,
        f"the comma in {quoted(number)} could be a decimal comma or a separator;"
        " write decimals with a point, or put a space after a separator",
    )
