"""A logic analyser's CSV file: a column for each signal, and a row for each sample or change.

Only the order of the rows counts, so a row's line stands for its time.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from harq_golden import HarqError
from harq_golden.formats.names import look_up

from ..text import Line, name_of, quoted, read_whole
from .names import RANGE
from .waveform import MAX_CHANGES, MAX_DATA_WIDTH, MAX_LEVELS, Signal, Trace

MAX_BYTES = 32 * 2**20
RADIXES = {"binary": 2, "octal": 8, "unsigned": 10, "signed": 10, "decimal": 10, "hex": 16}

_MOST_HEADINGS = 5000  # SignalTap lists every bus above its header.
_MARK = re.compile(r"(?:[;#%]|//|--\s)\s*(?:Channels \(\d+/\d+\):)?")
_WRAPPING = re.compile(r'^"(?=[;#%/][^"]*"[,;\t]*$)|^Data: *')  # a quoted comment, or a label
# A row may start like a comment: with an empty cell, or with a spreadsheet's #N/A.
_NO_ROW = re.compile(r'[\s,;"]*$|(?!;\w+;|#[A-Z/0!?#]+[,;\t])\s*(?:[;#%]|//|--\s|META |FRAME-)')
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:e[+-]?\d+)?|x", re.I)
_VALUE = re.compile(r"[+-]?\d[\w.,:+-]*(?: ?[munp]?s)?|[\da-fxzu]+h?", re.I)
_UNKNOWN = re.compile(r"[\da-f]*[xzu?][\da-fxzu?]*h?")
_MARKED = re.compile(r"0x([\da-f]+)|([\da-f]+)h")
_DIGITS = re.compile(r"-?[\da-f]+")


class Captured:
    """`radix` and `width` are for the columns that do not state their own."""

    def __init__(self, path: str, radix: str | None, width: int | None) -> None:
        self.name, self._width = name_of(path), width
        self._radix = None if radix is None else look_up("radix", radix, RADIXES)
        self._lines = read_whole(path, MAX_BYTES).split("\n")
        first_row, self._separator = self._first_row()
        self._start, self._names, self._radixes = self._header(first_row)
        self.signals = [_signal(name, key) for key, name in enumerate(self._names) if name]

    def traces(self, signals: Sequence[Signal]) -> list[Trace]:
        changes: list[list[Line]] = [[] for _ in signals]
        previous = None
        for line, text in self._rows():
            if text == previous:
                continue
            cells, previous = _cells(text, self._separator), text
            if len(cells) != len(self._names) and not _fits(cells, self._names):
                cause = (
                    f"{len(_filled(cells))} cells, but the header names {len(self._names)} columns"
                )
                raise HarqError(f"{self.place(line)}: {cause}")
            for signal, seen in zip(signals, changes, strict=True):
                if not seen or seen[-1][1] != cells[signal.key]:
                    seen.append((line, cells[signal.key]))
        return list(map(self._trace, signals, changes))

    def place(self, time: int) -> str:
        return f"{self.name}:{time}"

    def samples(self) -> list[int]:
        """The times of the rows, for a capture that its clock sampled."""
        if re.fullmatch(r"time ?\[s\]", self._names[0], re.I):
            raise HarqError(f"{self.name}: has a row for each change; give --clock")
        return [line for line, _ in self._rows()]

    def _rows(self) -> Iterator[Line]:
        lines = enumerate(islice(self._lines, self._start, None), self._start + 1)
        return ((line, text) for line, text in lines if not _NO_ROW.match(text))

    def _first_row(self) -> tuple[int, str]:
        """The index of the first line that surely holds values, and its separator."""
        for index, text in enumerate(self._lines[:_MOST_HEADINGS]):
            separator = next((each for each in "\t;," if each in text.strip()), " ")
            if index and not _NO_ROW.match(text):
                cells = _cells(text, separator)
                is_row = any(map(_NUMBER.fullmatch, cells)) and _VALUE.fullmatch(cells[0])
                if is_row or _radixes(_cells(self._lines[index - 1], separator)):
                    return index, separator
        raise HarqError(f"{self.name}: has no header with rows of values under it")

    def _header(self, first_row: int) -> tuple[int, list[str], list[str]]:
        """Where the rows start, the columns' names, and Vivado's radixes.

        Of the lines that are as wide as a row, the header is the one with most names.
        """
        row = _cells(self._lines[first_row], self._separator)
        radixes: list[str] = []
        headers, numbered = [], []
        for index, text in enumerate(map(str.strip, self._lines[:first_row])):
            mark = _MARK.match(text := _WRAPPING.sub("", text))
            text = text[mark.end() :].rstrip('",;\t') if mark else text
            is_list = len(row) == 1 or (mark and self._separator not in text)
            cells = _filled(_cells(text, "," if is_list else self._separator))
            if mark and len(cells) == len(row) - 1:  # sigrok's comment leaves out the time.
                cells.insert(0, "")
            if not _fits(row, cells):
                continue
            if _radixes(cells):
                radixes = _radixes(cells)
                continue
            names = {cell for cell in cells if not _NUMBER.fullmatch(cell)} - {"logic"}
            headers.append((-len(names), bool(mark), index, cells))
            if any(map(_NUMBER.fullmatch, cells)):
                numbered.append(index)
        if not headers:
            cause = f"no header above this row names its {len(_filled(row))} columns"
            raise HarqError(f"{self.place(first_row + 1)}: {cause}")
        *_, index, cells = min(headers)
        return next((each for each in numbered if each > index), first_row), cells, radixes

    def _trace(self, signal: Signal, changes: list[Line]) -> Trace:
        first_lines = {cell: line for line, cell in reversed(changes)}
        known = {
            cell: re.sub(r"\.0+$", "", cell.lower())
            for cell in first_lines
            if _MARKED.fullmatch(cell.lower()) or not _UNKNOWN.fullmatch(cell.lower())
        }
        width = signal.width or self._unstated_width(signal, set(known.values()))
        most = min(MAX_CHANGES, MAX_LEVELS // width)
        if width > MAX_DATA_WIDTH or len(changes) > most:
            limit = f"{MAX_DATA_WIDTH} bits, or {most} changes"
            raise HarqError(
                f"{self.name}: {quoted(signal.path)} has more than the limit of {limit}"
            )

        radixes = self._radixes_of(signal, width, set(known.values()))
        readings = [
            {cell: _binary(digits, radix, width) for cell, digits in known.items()}
            for radix in radixes
        ]
        fitting = [each for each in readings if all(each.values())]
        if not fitting:
            faults = [[(first_lines[c], c) for c in each if not each[c]] for each in readings]
            line, cell = min(sorted(faults, key=len)[0])
            cause = f"{quoted(cell)} is no {width}-bit value of {quoted(signal.path)}"
            raise HarqError(f"{self.place(line)}: {cause}")
        if any(each != fitting[0] for each in fitting):
            raise HarqError(
                f"{self.name}: does not tell the radix of {quoted(signal.path)}; give --radix"
            )
        digits = "".join(fitting[0].get(cell, "x" * width) for _, cell in changes)
        return Trace.of([line for line, _ in changes], digits, width)

    def _unstated_width(self, signal: Signal, values: set[str]) -> int:
        # Nearly all bits: a stray value is then named, with its line.
        if len(values - {"0", "1"}) < 2 and not any(map(_DIGITS.fullmatch, values - {"0", "1"})):
            return 1
        if self._width:
            return self._width
        if len(sizes := set(map(len, values))) == 1 and set("".join(values)) <= {"0", "1"}:
            return sizes.pop()
        raise HarqError(
            f"{self.name}: {quoted(signal.path)} holds {quoted(max(values - {'0', '1'}))}, and its"
            " name tells no width; for data, give --word-width"
        )

    def _radixes_of(self, signal: Signal, width: int, values: set[str]) -> list[int]:
        if self._radixes:
            if (stated := self._radixes[signal.key]) not in RADIXES:
                cause = f"{quoted(signal.path)} is in {stated.upper()}; export it as HEX"
                raise HarqError(f"{self.name}: {cause}")
            return [RADIXES[stated]]
        if self._radix:
            return [self._radix]
        is_binary = all(len(each) == width and not each.strip("01") for each in values)
        return [2] if is_binary else [16, 10, 2]


def _cells(text: str, separator: str) -> list[str]:
    if '"' in text:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def _filled(cells: list[str]) -> list[str]:
    """Without the empty ones at the end."""
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell), default=0)]


def _fits(row: list[str], names: list[str]) -> bool:
    return len(row) >= len(names) and not any(row[len(names) :])


def _signal(name: str, key: int) -> Signal:
    if (match := RANGE.fullmatch(name)) and match[3]:
        ends = int(match[2]), int(match[3])
        return Signal(match[1], key, max(ends) - min(ends) + 1, min(ends))
    return Signal(name, key, 1 if match else None)


def _radixes(cells: list[str]) -> list[str]:
    """Those of Vivado's second line, or none."""
    names = [cell.lower().removeprefix("radix").lstrip(" -") for cell in _filled(cells)]
    return names if names and set(names) <= {*RADIXES, "ascii", ""} else []


def _binary(digits: str, radix: int, width: int) -> str:
    """Empty if they are no number of that width."""
    if marked := _MARKED.fullmatch(digits):
        digits, radix = marked[1] or marked[2], 16
    if _DIGITS.fullmatch(digits) and (radix == 10 or digits[0] != "-"):
        with suppress(ValueError):
            if -(1 << width - 1) <= (value := int(digits, radix)) < 1 << width:
                return f"{value % (1 << width):0{width}b}"
    return ""
