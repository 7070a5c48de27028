"""Bit files and hex files."""

import re

import numpy as np

from harq_golden.arrays import Bits
from harq_golden.formats.names import Named, look_up

from .table import Syntax, Table, quoted, read_table
from .text import Source

_BITS = Syntax(
    re.compile(r"(?:0b)?(?P<run>[01][01_]*)|(?P<real>[01])(?:\.0*)?(?:e[+-]?0+)?", re.IGNORECASE),
    "made of 0 and 1; hexadecimal words belong in a .hex file",
    with_decimal_comma=re.compile(r"[01],0+(?:e[+-]?0+)?", re.IGNORECASE),
    addresses=True,
)
_HEX = Syntax(
    re.compile(r"(?:0x_?)?[0-9a-f][0-9a-f_]*", re.IGNORECASE), "a hexadecimal word", addresses=True
)


class BitOrder(Named):
    """Which end of a hexadecimal word is sent first."""

    MSB = "msb"
    LSB = "lsb"

    @classmethod
    def _missing_(cls, value: object) -> "BitOrder":
        return look_up("bit order", value, {order.value: order for order in cls})


def read_bits(source: Source, length: int | None = None) -> Bits:
    """The bits of a file of 0 and 1, which must number `length` if that is given."""
    table = read_table(source, _BITS, counted=length is not None)
    matches = filter(None, map(_BITS.value.fullmatch, table.cells))
    digits = "".join(match["run"] or match["real"] for match in matches).replace("_", "")
    if length is not None and len(digits) != length:
        raise table.wrong_length(len(digits), length, "bits")
    return _as_array(digits)


def read_hex(
    source: Source, length: int | None = None, bit_order: BitOrder | str = BitOrder.MSB
) -> Bits:
    """The bits of a file of hexadecimal words, four for each digit.

    What the last word holds beyond `length` bits is padding.
    """
    step = 1 if BitOrder(bit_order) is BitOrder.MSB else -1
    table = read_table(source, _HEX, counted=length is not None)
    words = [_digits(cell) for cell in table.cells]
    digits = "".join(f"{int(word, 16):0{4 * len(word)}b}"[::step] for word in words)
    padding = 0 if length is None else len(digits) - length

    # Words that lost their leading zeros would shift every later bit. A length that fits to
    # the digit rules that out.
    if length is None or not 0 <= padding < 4:
        _check_widths(table, last_may_be_short=length is None)
    if length is not None and not 0 <= padding < 4 * len(words[-1]):
        raise table.wrong_length(len(digits), length, "bits")
    if "1" in digits[len(digits) - padding :]:
        remark = f"the {padding} bits of padding are not all 0; check the bit order and the size"
        table.note(table.rows[-1].line, remark)
    return _as_array(digits[:length])


def _as_array(digits: str) -> Bits:
    return (np.frombuffer(digits.encode(), np.uint8) == ord("1")).astype(np.uint8)


def _digits(word: str) -> str:
    return word.lower().removeprefix("0x").replace("_", "")


def _check_widths(table: Table, last_may_be_short: bool) -> None:
    words = [(line, cell) for line, cells in table.rows for cell in cells]
    usual = len(_digits(words[0][1]))
    for count, (line, cell) in enumerate(words, 1):
        width = len(_digits(cell))
        if width == usual:
            continue
        remark = f"{quoted(cell)} is {4 * width} bits wide, but the first word is {4 * usual}"
        if not (last_may_be_short and count == len(words) and width < usual):
            raise table.fault(line, f"{remark}; write every word with its leading zeros")
        table.note(line, remark)
