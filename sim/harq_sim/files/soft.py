"""Soft files: LLRs, and I/Q samples."""

import math
import re

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Reals, Symbols

from .table import Syntax, Table, quoted, read_table
from .text import Source

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_DECIMAL = Syntax(
    re.compile(rf"[+-]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS}){_EXPONENT}"),
    "a real decimal number",
    with_decimal_comma=re.compile(rf"[+-]?[0-9]+,[0-9]+{_EXPONENT}"),
)
_AXES = {
    **dict.fromkeys(("i", "re", "real", "inphase"), "I"),
    **dict.fromkeys(("q", "im", "imag", "imaginary", "quadrature"), "Q"),
}


def read_llrs(source: Source, length: int | None = None) -> Reals:
    """Decimal LLRs, row by row, which must number `length` if that is given."""
    table = read_table(source, _DECIMAL, counted=length is not None)
    # Read as LLRs, bits would all say "0" or nothing, and could decode as a block of zeros.
    digits = "".join(table.cells)
    are_bits = length in (None, len(digits)) and set(digits) == {"0", "1"}
    if are_bits or set(llrs := _numbers(table)) == {0, 1}:
        raise HarqError(f"{table.name}: holds bits, not LLRs; write +1 for a 0 and -1 for a 1")
    if length is not None and len(llrs) != length:
        raise table.wrong_length(len(llrs), length, "LLRs")
    return np.array(llrs)


def read_iq(source: Source, length: int | None = None) -> Symbols:
    """Complex symbols, each written as I and then Q, which must number `length` if given."""
    table = read_table(source, _DECIMAL, counted=length is not None)
    numbers = _numbers(table)
    if length is not None and len(numbers) != 2 * length:
        raise table.wrong_length(len(numbers), 2 * length, "numbers (I and Q)")
    _check_pairs(table)
    if len(numbers) % 2:
        raise table.fault(table.rows[-1].line, "the last I lacks its Q")
    return np.array(numbers).view(np.complex128)


def _numbers(table: Table) -> list[float]:
    numbers = []
    for line, cells in table.rows:
        for cell in cells:
            if not math.isfinite(number := float(cell)):
                raise table.fault(line, f"{quoted(cell)} is too large to be a finite number")
            numbers.append(number)
    return numbers


def _check_pairs(table: Table) -> None:
    cure = "write I and then Q of one symbol on each line"
    for line, text in table.preamble[-1:]:
        axes = [_AXES[word] for word in re.findall("[a-z]+", text.lower()) if word in _AXES]
        if axes == ["Q", "I"]:
            raise table.fault(line, f"the heading puts Q before I; {cure}")
    widths = [len(row.cells) for row in table.rows]
    if len(widths) == 2 and widths[0] == widths[1] > 2:
        raise table.fault(
            table.rows[0].line, f"two rows could be pairs, or all I and all Q; {cure}"
        )
    for line, cells in table.rows:
        if len(cells) % 2 and widths[0] > 1:
            raise table.fault(line, f"an I or a Q lacks its partner; {cure}")
