"""Bit files together with how they were packed, which a diagnosis needs and other readers drop."""

from functools import partial
from typing import NamedTuple

import numpy as np

from harq_golden.arrays import Bits

from . import load, load_bits
from .words import MAX_WIDTH, Words


class BitFile(NamedTuple):
    path: str
    file_type: str | None
    bit_order: str | None
    word_width: int | None

    @property
    def has_words(self) -> bool:
        return self._form() in load.WORD_TYPES

    def payload(self, length: int | None) -> tuple[Bits, Bits]:
        """The block, and the padding after it, which need not be zeros."""
        if not self.has_words:
            return load_bits(self.path, length, file_type=self.file_type), np.zeros(0, np.uint8)
        words, length, order, width = load.packed_bits(
            self.path, self._form(), length, self.bit_order, self.word_width
        )
        return words.split(length, order, width)

    def dump(self, due: int) -> tuple[Bits, int]:
        """Every bit, although there should be `due`, and the width of a word."""
        if not self.has_words:
            return load.dumped(partial(load.plain_bits, self.path, self._form()), due), 1
        words, _, order, width = load.packed_bits(
            self.path, self._form(), None, self.bit_order, self.word_width, is_dump=True
        )
        bits = words.dumped(due, order, width)
        return bits, width or _width_of_digits(words, len(bits))

    def _form(self) -> str:
        return load.type_of(self.path, self.file_type, load.BIT_TYPES)


def _width_of_digits(words: Words, count: int) -> int:
    cells = words.table.cells
    width = count // len(cells)
    # A long run of digits is no word, and could hide any excess as padding.
    if len(set(map(len, cells))) > 1 or width > (64 if len(cells) == 1 else MAX_WIDTH):
        return 8 if words.radix == 16 else 1
    return width
