"""The fields of HS-SCCH type 1, before its CRC and coding (TS 25.212 §4.6.1 to §4.6.3)."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, Integers, as_bits
from ..errors import HarqError
from ..formats.block_sizes import block_size
from ..formats.channel import MAX_CODES
from ..formats.modulation import Modulation
from .tables import (
    MAX_NUMBER,
    PART1_BITS,
    PART1_FIELDS,
    PART2_BITS,
    PART2_FIELDS,
    SAME_SIZE_INDEX,
)
from .words import alike, from_bits, in_range, to_bits

_WIDTHS = (*PART1_FIELDS.values(), *PART2_FIELDS.values())
_PART2_NAMES = ("the block size index", "the process", "Xrv", "the new-data indicator")


class HsScch(NamedTuple):
    """What a word schedules. Each field is one value, or an array of them for a batch.

    `number`, 1 to 4, is the HS-SCCH's place in the list of a UE that is configured for 64QAM.
    None is any other UE.
    """

    code_offset: Any
    codes: Any
    modulation: Any
    size_index: Any
    process: Any
    xrv: Any
    indicator: Any

    def pack(self, number: ArrayLike | None = None) -> Bits:
        """(..., 21): part 1, then part 2."""
        offset, codes, modulation, parity = alike(
            in_range("the code offset", self.code_offset, 1, MAX_CODES),
            in_range("the number of codes", self.codes, 1, MAX_CODES),
            _modulations(self.modulation),
            _parity(number),
        )
        for first, count in zip(*(a[offset + codes > 16] for a in (offset, codes)), strict=True):
            raise HarqError(f"{count} codes from code {first} on pass the last code, {MAX_CODES}")
        few = codes < 8
        group, place = np.where(few, codes - 1, 15 - codes), np.where(few, offset - 1, 16 - offset)
        qam, qam64 = modulation != Modulation.QPSK, modulation == Modulation.QAM64
        if number is not None:
            for at in map(tuple, np.argwhere(qam & (place % 2 != parity))):
                raise HarqError(
                    f"{modulation[at]} on {codes[at]} codes from code {offset[at]} needs an"
                    f" {'even' if parity[at] else 'odd'} HS-SCCH number"
                )
            place = np.where(qam, place - parity + qam64, place)
        elif qam64.any():
            raise HarqError(f"64qam needs the HS-SCCH's number, 1 to {MAX_NUMBER}")
        return to_bits([group, place, qam, *_checked(self[3:], _part2_widths())], _WIDTHS)

    @classmethod
    def unpack(cls, bits: ArrayLike, number: ArrayLike | None = None) -> Self:
        """Where part 1 holds no code set, as in an order, the offset and the codes are 0."""
        word = as_bits(bits, "HS-SCCH field bits", PART1_BITS + PART2_BITS)
        parity, group, place, qam, *part2 = alike(_parity(number), *from_bits(word, _WIDTHS))
        order = qam
        if number is not None:
            order, place = qam + (qam & place), np.where(qam, place & ~1 | parity, place)
        few, is_set = (group < 7) & (group + place < 15), (group < 7) | (place > 7)
        return cls(
            np.where(few, place + 1, 16 - place) * is_set,
            np.where(few, group + 1, 15 - group) * is_set,
            np.array([Modulation.QPSK, Modulation.QAM16, Modulation.QAM64])[order],
            *(field[()] for field in part2),
        )

    def block_size(self, *, octet_aligned: bool = False, held: int | None = None) -> int:
        """Of one word. `held` is the size on its process, which index 63 keeps.

        A UE that is configured for 64QAM is `octet_aligned` for every modulation.
        """
        if self.size_index != SAME_SIZE_INDEX:
            return block_size(
                self.size_index, self.modulation, self.codes, octet_aligned=octet_aligned
            )
        if held is None:
            raise HarqError(
                f"the index {SAME_SIZE_INDEX} keeps the block size of its process, which is empty"
            )
        return held


class HsScchPart2(NamedTuple):
    """Sent in this order, each field with its highest bit first: 13 bits.

    `short` is the joint proposal's second option, where QPSK has only Xrv 0..3 and so 12 bits.
    """

    size_index: int
    process: int
    xrv: int
    indicator: int

    def pack(self, modulation: Modulation | str, *, short: bool = False) -> Bits:
        widths = _part2_widths(modulation, short)
        return to_bits(_checked(self, widths), widths)

    @classmethod
    def unpack(cls, bits: ArrayLike, modulation: Modulation | str, *, short: bool = False) -> Self:
        widths = _part2_widths(modulation, short)
        word = as_bits(bits, "HS-SCCH part 2 bits", sum(widths))
        if word.ndim > 1:
            raise HarqError("unpack one HS-SCCH part 2 at a time, not a batch")
        return cls(*map(int, from_bits(word, widths)))


def _part2_widths(modulation: str = Modulation.QPSK, short: bool = False) -> list[int]:
    is_short = _modulations(modulation) == Modulation.QPSK and short
    return [width - bool(is_short and name == "xrv") for name, width in PART2_FIELDS.items()]


def _checked(part2: tuple[Any, ...], widths: list[int]) -> list[Integers]:
    note = "" if sum(widths) == PART2_BITS else f" in {sum(widths)} bits"
    return [
        in_range(name + note * (name == "Xrv"), value, 0, 2**width - 1)
        for name, value, width in zip(_PART2_NAMES, part2, widths, strict=True)
    ]


def _modulations(names: ArrayLike) -> Any:
    """In their usual spelling."""
    spellings, which = np.unique(np.asarray(names, str), return_inverse=True)
    modulations = [Modulation(name) for name in spellings.tolist()]
    if Modulation.BPSK in modulations:
        raise HarqError("the HS-SCCH signals HS-DSCH, which does not use bpsk")
    return np.array(modulations, str)[which.reshape(np.shape(names))]


def _parity(number: ArrayLike | None) -> Integers:
    return in_range("the HS-SCCH number", 1 if number is None else number, 1, MAX_NUMBER) % 2
