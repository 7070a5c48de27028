"""Soft files: LLRs, and I/Q samples."""

import cmath
import re
from itertools import pairwise

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Reals, Symbols

from .cells import Syntax
from .table import Table, read_table
from .text import Source, filled_lines, quoted

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_SIZE = rf"(?>(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?[0-9]+)?)"
_REAL = rf"[+-]?{_SIZE}"
_DECIMAL = Syntax(re.compile(_REAL), "a real decimal number", decimals=True)


def _joined(text: str) -> str:
    """Octave's (1,2), MATLAB's 1 + 2i, and NumPy's (1+-2j) and 1. +2.j become 1+2j."""
    text = re.sub(rf"(?<!\w)\( *({_REAL}), *({_REAL}) *\)", r"\1+\2j", text)
    text = re.sub(rf"(?<=[\d.]) +([+-]) +(?={_SIZE}[ij])", r"\1", text)
    text = re.sub(r"(?<=[\d.]) +(?=[+-]\d+\.\d*j)", "", text)
    text = re.sub(r"(?<!\w)\(([-+.,\w]+[ijIJ])\)", r"\1", text)
    return re.sub(r"(?<=[\d.])\+(?=[+-])", "", text)


_COMPLEX = Syntax(
    re.compile(rf"{_REAL}(?:(?:[+-]{_SIZE})?[ijIJ])?"),
    "a real or complex decimal number",
    decimals=True,
    joined=_joined,
)
_AFFIX = "(?:rx|tx|adc|dac|ch|data|in|out|part)?"
_AXIS = re.compile(
    rf"{_AFFIX}(?:(?P<I>i|re|real|inphase)|(?P<Q>q|im|imag|imaginary|quad|quadrature)){_AFFIX}"
)
_POLAR = {"abs", "amplitude", "mag", "magnitude"}, {"angle", "arg", "phase"}
_CURE = "write I and then Q of one symbol on each line"


def read_llrs(source: Source, length: int | None = None) -> Reals:
    """Decimal LLRs, row by row, which must number `length` if that is given."""
    table = read_table(source, _DECIMAL, counted=length is not None)
    # Read as LLRs, bits would all say "0" or nothing, and could decode as a block of zeros.
    digits = "".join(table.cells)
    are_bits = length in (None, len(digits)) and set(digits) == {"0", "1"}
    if are_bits or set(llrs := _numbers(table).real) == {0, 1}:
        raise HarqError(f"{table.name}: holds bits, not LLRs; write +1 for a 0 and -1 for a 1")
    if length is not None and len(llrs) != length:
        raise table.wrong_length(len(llrs), length, "LLRs")
    return np.array(llrs)


def read_iq(source: Source, length: int | None = None) -> Symbols:
    """Symbols, each a complex number or I and then Q, which must number `length` if given."""
    table = read_table(source, _COMPLEX, counted=length is not None)
    is_complex = table.cells[0][-1] in "ijIJ"
    for line, cells in table.rows:
        if other := next((each for each in cells if (each[-1] in "ijIJ") != is_complex), None):
            cause = f"{quoted(other)} mixes real and complex numbers"
            cure = table.surplus() or "write each symbol as 1+0i, or each as I and Q"
            raise table.fault(line, f"{cause}; {cure}")
    numbers = _numbers(table)
    if is_complex:
        if length is not None and len(numbers) != length:
            raise table.wrong_length(len(numbers), length, "samples")
        return numbers
    if length is not None and len(numbers) != 2 * length:
        raise table.wrong_length(len(numbers), 2 * length, "numbers (I and Q)")
    _check_heading(table, counted=length is not None)
    _check_pairs(table)
    if len(numbers) % 2:
        raise table.fault(table.rows[-1].line, "the last I lacks its Q")
    return numbers.real.copy().view(np.complex128)


def _numbers(table: Table) -> Symbols:
    numbers = []
    for line, cells in table.rows:
        for cell in cells:
            if not cmath.isfinite(number := complex(cell.lower().replace("i", "j"))):
                raise table.fault(line, f"{quoted(cell)} is too large to be a finite number")
            numbers.append(number)
    return np.array(numbers)


def _check_heading(table: Table, counted: bool) -> None:
    """The last line that names both axes counts. Units, a rule or a comment may follow it."""
    for line, text in reversed(filled_lines(table.preamble)):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
        words = re.findall("[a-z]+", re.sub(r"in[-_ ]phase", "inphase", spaced))
        axes = [axis.lastgroup for word in words if (axis := _AXIS.fullmatch(word))]
        if set(axes) == {"I", "Q"} and len(axes) in (2, len(table.rows[0].cells)):
            if axes != ["I", "Q"] * (len(axes) // 2):
                order = "puts Q before I" if axes[0] == "Q" else "does not pair I with Q"
                raise table.fault(line, f"the heading {order}; {_CURE}")
            if table.is_sheet and not counted and len(table.rows[0].cells) == 1:
                raise table.fault(line, f"the heading names two columns, over one; {_CURE}")
            return
        if not axes and all(names.intersection(words) for names in _POLAR):
            raise table.fault(line, f"the heading names a magnitude and a phase; {_CURE}")


def _check_pairs(table: Table) -> None:
    widths = [len(row.cells) for row in table.rows]
    gaps = [n for n, (a, b) in enumerate(pairwise(table.rows), 1) if b.line > a.line + 1]
    is_halved = set(widths) == {1} and len(widths) > 4 and gaps == [len(widths) / 2]
    if is_halved or (len(widths) == 2 and widths[0] == widths[1] > 2):
        cause = f"two {'runs' if is_halved else 'rows'} could be pairs, or all I and all Q"
        raise table.fault(table.rows[0].line, f"{cause}; {_CURE}")
    for line, cells in table.rows:
        if len(cells) % 2 and widths[0] > 1:
            raise table.fault(line, f"an I or a Q lacks its partner; {_CURE}")
