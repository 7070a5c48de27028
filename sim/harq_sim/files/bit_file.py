"""Bit files together with how they were packed, which a diagnosis needs and other readers drop."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import HarqError
from harq_golden.arrays import Bits, Integers
from harq_golden.errors import whole_number

from . import load, load_bits
from .text import name_of
from .waveforms import Probes, read_beats
from .words import MAX_WIDTH, BitOrder, Words


class BitFile(NamedTuple):
    path: str
    file_type: str | None
    bit_order: str | None
    word_width: int | None
    probes: Probes | None = None
    """With these, the file is a waveform, and its words are the beats."""

    @property
    def has_words(self) -> bool:
        return self.probes is not None or self._form() in load.WORD_TYPES

    def payload(self, length: int | None) -> tuple[Bits, Bits]:
        """The block, and the padding after it, which need not be zeros."""
        if not self.has_words:
            return load_bits(self.path, length, file_type=self.file_type), np.zeros(0, np.uint8)
        words, length, order, width = load.packed_bits(
            self.path, self._form(), length, self.bit_order, self.word_width
        )
        return words.split(length, order, width)

    def dump(self, due: int | None = None) -> tuple[Bits, int]:
        """Every bit, although there should be `due`, and the width of a word."""
        if self.probes is not None:
            beats = self._beats()
            if self.word_width not in (None, width := beats.shape[1]):
                cause = f"--data has {width} bits, not {self.word_width}"
                raise HarqError(f"{name_of(self.path)}: {cause}; choose bits as in data[3:0]")
            bits = beats[:, :: self._step()].ravel()
            return (bits, width) if width <= MAX_WIDTH else (_unpadded(bits, width, due), 1)
        if not self.has_words:
            read = partial(load.plain_bits, self.path, self._form())
            return load.dumped(read, due) if due else read(None), 1
        words, _, order, width = load.packed_bits(
            self.path, self._form(), None, self.bit_order, self.word_width, is_dump=True
        )
        bits = words.dumped(due or 0, order, width)
        return bits, width or _width_of_digits(words, len(bits))

    def signed(self, *due: int) -> Integers:
        """A waveform's two's-complement values: one in a beat, or one in each of its words."""
        beats = self._beats()
        count, rest = divmod(beats.shape[1], width := self.word_width or beats.shape[1])
        if rest or not 2 <= width <= 32:
            raise HarqError(
                f"{name_of(self.path)}: --data has {beats.shape[1]} bits, which make no soft values"
                f" of {width}; choose bits as in data[4:0], or give a --word-width of 2 to 32"
            )
        words = beats.reshape(-1, count, width)[:, :: self._step()].reshape(-1, width)
        weights = 1 << np.arange(width, dtype=np.int64)[::-1]
        weights[0] *= -1
        values = words @ weights
        return min((_unpadded(values, count, each) for each in due), key=len, default=values)

    def _beats(self) -> Bits:
        assert self.probes is not None
        if self.word_width is not None:
            whole_number("the word width", self.word_width, 1, MAX_WIDTH)
        return read_beats(self.path, self.probes, self.file_type, self.word_width)

    def _step(self) -> int:
        return -1 if BitOrder(self.bit_order or BitOrder.MSB) is BitOrder.LSB else 1

    def _form(self) -> str:
        return load.type_of(self.path, self.file_type, load.BIT_TYPES)


def _unpadded(values: NDArray[Any], in_beat: int, due: int | None) -> NDArray[Any]:
    """Without the zeros that fill the last beat."""
    is_padded = due and 0 < len(values) - due < in_beat and not values[due:].any()
    return values[:due] if is_padded else values


def _width_of_digits(words: Words, count: int) -> int:
    cells = words.table.cells
    width = count // len(cells)
    # A long run of digits is no word, and could hide any excess as padding.
    if len(set(map(len, cells))) > 1 or width > (64 if len(cells) == 1 else MAX_WIDTH):
        return 8 if words.radix == 16 else 1
    return width
