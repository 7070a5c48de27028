"""Bit files together with how they were packed, which a diagnosis needs and other readers drop."""

from typing import NamedTuple

import numpy as np

from harq_golden.arrays import Bits
from harq_golden.errors import whole_number

from . import BitOrder, load, load_bits
from .words import MAX_WIDTH


class BitFile(NamedTuple):
    path: str
    file_type: str | None
    bit_order: str | None
    word_width: int | None

    @property
    def has_words(self) -> bool:
        return self._form() in load.WORD_TYPES

    def read(self, length: int | None = None) -> tuple[Bits, Bits, int]:
        """`length` bits or else all, the padding after them, and the width of a word."""
        path, _, order, width = self
        no_padding = np.zeros(0, np.uint8)
        if not self.has_words:
            bits = load_bits(path, length, file_type=self.file_type)
            return bits, no_padding, 1

        if width is not None:
            whole_number("the word width", width, 1, MAX_WIDTH)
        order, width = load.packing_of(
            path, "bits", length, bit_order=order and BitOrder(order), word_width=width
        )
        # Standard input can be read only once.
        words, first = load.words_of(path, self._form(), length), BitOrder(order) if order else None
        bits, cells = words.bits(length, first, width), words.table.cells
        uniform = bool(width or words.width) or len(set(map(len, cells))) == 1
        whole = words.bits(None, first, width) if uniform and length else bits
        if not (width := width or words.width):
            width = len(whole) // len(cells)
            # A long run of digits is no word, and could hide any excess as padding.
            if not uniform or width > (64 if len(cells) == 1 else MAX_WIDTH):
                width = 8 if words.radix == 16 else 1
        return bits, whole[len(bits) :], width

    def _form(self) -> str:
        return load.type_of(self.path, self.file_type, load.BIT_TYPES)
