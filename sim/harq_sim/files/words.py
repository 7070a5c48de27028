"""From the words of a memory image, whatever its form, to bits and two's-complement numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Bits, Integers
from harq_golden.formats.names import Named

from .table import Table
from .text import quoted

MAX_WIDTH = 1024
MAX_BITS = 2**25

_DIGIT_BITS = {2: 1, 16: 4}

# So many hex digits that are all 0 or 1 are no accident: they are the words of a 1-bit memory.
_TELLING_COUNT = 24


class BitOrder(Named):
    """Which end of a word is sent first."""

    MSB = "msb"
    LSB = "lsb"


@dataclass(frozen=True)
class Words:
    """Each cell is a number in `radix`. The width, order and length are what the file states."""

    table: Table
    radix: int
    width: int | None = None
    bit_order: BitOrder | None = None
    length: int | None = None
    """The number of bits before the padding."""
    c_type: str = ""
    """The intN_t or uintN_t of a C array, which may be wider than its words."""
    zero_filled: bool = False
    """Whether it is a whole memory, which seems to have zeros after the block."""
    has_two_rows: bool = False
    """Whether it is a C array of two long rows."""

    def bits(self, length: int | None, bit_order: BitOrder | None, width: int | None) -> Bits:
        """What the last word holds beyond `length` bits is padding, which must be zeros."""
        bits, padding = self.split(length, bit_order, width)
        if padding.any():
            raise self.table.fault(self.table.rows[-1].line, padding_fault(len(padding)))
        return bits

    def split(
        self, length: int | None, bit_order: BitOrder | None, width: int | None
    ) -> tuple[Bits, Bits]:
        """`length` bits or else all, and the padding after them."""
        table = self.table
        if length and self.length not in (None, length):
            raise HarqError(
                f"{table.name}: states {self.length} bits, but the format needs {length}"
            )
        words = self._binary(self.agreed_width(width), length)
        bits = self._joined(words, bit_order)
        if self.zero_filled and not length:
            cause = "the zeros up to the DEPTH could be data, or fill the memory"
            raise table.fault(table.rows[-1].line, f"{cause}; give the block size with --tb-size")
        length = length or len(bits)
        if len(bits) - length >= len(words[-1]) and not bits[length:].any():
            if self.zero_filled:
                return bits[:length], bits[:0]
            cause = f"{len(bits) - length} zeros follow the block of {length} bits"
            raise table.fault(
                table.rows[-1].line, f"{cause}; leave out the words that it does not use"
            )
        if not 0 <= len(bits) - length < len(words[-1]):
            if self.length:
                cause = f"the words hold {len(bits)} bits, but the file states {length}"
                raise table.fault(table.rows[-1].line, f"{cause}; mend the one or the other")
            raise table.wrong_length(len(bits), length, "bits")
        return bits[:length], bits[length:]

    def dumped(self, due: int, bit_order: BitOrder | None, width: int | None) -> Bits:
        """Every bit of a design's output, which should number `due` but need not."""
        return self._joined(self._binary(self.agreed_width(width), None, due), bit_order)

    def signed(self, length: int | None, width: int | None, what: str, option: str) -> Integers:
        """One two's-complement number for each word. `option` is how a user gives the width."""
        has_signs = self.radix == 10 and self.c_type.startswith("int")
        has_signs |= any(cell.startswith("-") for cell in self.table.cells)
        width = self.agreed_width(width) or self.evident_width() or (32 if has_signs else None)
        if width is None:
            raise HarqError(
                f"{self.table.name}: the sign of a word depends on its width, which the file"
                f" does not tell; give {option}"
            )
        if not 2 <= width <= 32:
            raise HarqError(f"{self.table.name}: words of {width} bits cannot be {what}")
        values = [word - (word >> width - 1 << width) for word in self._unsigned(width)]
        for (line, cell), value in zip(self._cells(), values, strict=True):
            if has_signs and int(cell) != value:  # Beside -3, 200 cannot stand for -56.
                raise self.table.fault(line, f"{quoted(cell)} does not fit in {width} signed bits")
        if length and self.zero_filled and not any(values[length:]):
            del values[length:]
        if length is not None and len(values) != length:
            raise self.table.wrong_length(len(values), length, what)
        return np.array(values, np.int64)

    def evident_width(self) -> int | None:
        """Hexadecimal digits do not show it: 3d may have 6, 7 or 8 bits."""
        if self.width or self.radix != 2:
            return self.width
        self._check_widths(last_may_be_short=False)
        return len(self._digits(self.table.cells[0]))

    def agreed_width(self, width: int | None) -> int | None:
        if width and self.width not in (None, width):
            raise HarqError(f"{self.table.name}: states words of {self.width} bits, not {width}")
        return width or self.width

    def _joined(self, words: list[str], order: BitOrder | None) -> Bits:
        if order and self.bit_order not in (None, order):
            raise HarqError(f"{self.table.name}: states {self.bit_order} first, not {order}")
        step = -1 if (order or self.bit_order) is BitOrder.LSB else 1
        return as_array("".join(word[::step] for word in words))

    def _binary(self, width: int | None, length: int | None, due: int | None = None) -> list[str]:
        cells = self.table.cells
        if width is None and set(map(self._digits, cells)) <= {"0", "1"}:
            one_each = len(cells) == length if length else len(cells) >= _TELLING_COUNT
            width = 1 if self.radix == 10 or one_each else None
        if width is not None:
            if width * len(cells) > MAX_BITS:
                raise HarqError(f"{self.table.name}: more than the limit of {MAX_BITS} bits")
            return [f"{word:0{width}b}" for word in self._unsigned(width)]
        if self.radix not in _DIGIT_BITS:
            raise HarqError(f"{self.table.name}: does not tell its words' width; give --word-width")
        each = _DIGIT_BITS[self.radix]
        words = [
            f"{int(word, self.radix):0{each * len(word)}b}" for word in map(self._digits, cells)
        ]
        if self.c_type and not self.c_type.endswith(f"int{len(words[0])}_t"):
            cause = (
                f"{quoted(cells[0])} has {len(words[0])} bits, but the array is of {self.c_type}"
            )
            raise self.table.fault(self.table.rows[0].line, f"{cause}; give the word width")
        is_cut = _ends_short(words, length or due or 0, each)
        self._check_widths(last_may_be_short=is_cut or bool(due and _keep_zeros(words, each)))
        return words

    def _unsigned(self, width: int) -> Iterator[int]:
        each = _DIGIT_BITS.get(self.radix)
        for line, cell in self._cells():
            digits = self._digits(cell)
            value = int(digits, self.radix) if len(digits) <= MAX_WIDTH else 1 << width
            if not -(1 << width - 1) <= value < 1 << width:
                raise self.table.fault(line, f"{quoted(cell)} does not fit in {width} bits")
            # Leading zeros show how wide the writer's words were.
            padded = len(digits) > 1 and digits[0] == "0"
            if each and padded and each * len(digits) < width and self.width is None:
                cause = f"{quoted(cell)} is padded to {each * len(digits)} bits, not {width}"
                raise self.table.fault(line, f"{cause}; check the width")
            yield value % (1 << width)

    def _check_widths(self, last_may_be_short: bool) -> None:
        words = list(self._cells())
        widths = [_DIGIT_BITS[self.radix] * len(self._digits(cell)) for _, cell in words]
        for count, ((line, cell), width) in enumerate(zip(words, widths, strict=True), 1):
            is_short_end = count == len(words) and width < widths[0]
            if width != widths[0] and not (last_may_be_short and is_short_end):
                cause = f"{quoted(cell)} is {width} bits wide, but the first word is {widths[0]}"
                cure = "keep the leading zeros, or give the word width"
                if is_short_end:
                    cure += "; a last word that was cut short needs the block size"
                raise self.table.fault(line, f"{cause}; {cure}")

    def _cells(self) -> Iterator[tuple[int, str]]:
        return ((line, cell) for line, cells in self.table.rows for cell in cells)

    def _digits(self, cell: str) -> str:
        return cell.lower().removeprefix("0x" if self.radix == 16 else "0b").replace("_", "")


def _ends_short(words: list[str], length: int, digit_bits: int) -> bool:
    """Whether the last word was cut to the length, and cannot have lost leading zeros instead."""
    if not 0 <= sum(map(len, words)) - length < digit_bits:
        return False
    padding = len(words) * len(words[0]) - length
    return _keep_zeros(words, digit_bits) or "1" in words[-1][-padding:]


def _keep_zeros(words: list[str], digit_bits: int) -> bool:
    return any(word[:-1].startswith("0" * digit_bits) for word in words)


def padding_fault(count: int) -> str:
    return (
        f"the {count} bits after the block are not all 0, so they may be data;"
        " check the bit order and the block size, or pad with zeros"
    )


def as_array(digits: str) -> Bits:
    return (np.frombuffer(digits.encode(), np.uint8) == ord("1")).astype(np.uint8)
