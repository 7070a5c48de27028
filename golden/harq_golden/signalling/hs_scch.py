"""The fields of HS-SCCH part 2, before its CRC and coding."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, as_bits
from ..errors import HarqError, whole_number
from ..formats.modulation import Modulation


class HsScchPart2(NamedTuple):
    """Sent in this order, each field with its highest bit first: 13 bits.

    `short` is the joint proposal's second option, where QPSK has only Xrv 0..3 and so 12 bits.
    """

    size_index: int
    process: int
    xrv: int
    indicator: int

    def pack(self, modulation: Modulation | str, *, short: bool = False) -> Bits:
        bits: list[int] = []
        for value, (name, width) in zip(self, _fields(modulation, short), strict=True):
            number = whole_number(name, value, 0, 2**width - 1)
            bits += (number >> shift & 1 for shift in reversed(range(width)))
        return np.array(bits, np.uint8)

    @classmethod
    def unpack(cls, bits: ArrayLike, modulation: Modulation | str, *, short: bool = False) -> Self:
        widths = [width for _, width in _fields(modulation, short)]
        word = as_bits(bits, "HS-SCCH part 2 bits", sum(widths))
        if word.ndim > 1:
            raise HarqError("unpack one HS-SCCH part 2 at a time, not a batch")
        fields = np.split(word, np.cumsum(widths)[:-1])
        return cls(*(int("".join(map(str, field)), 2) for field in fields))


def _fields(modulation: Modulation | str, short: bool) -> list[tuple[str, int]]:
    modulation = Modulation(modulation)
    if modulation is Modulation.BPSK:
        raise HarqError("the HS-SCCH signals HS-DSCH, which does not use bpsk")
    xrv = ("Xrv in 12 bits", 2) if short and modulation is Modulation.QPSK else ("Xrv", 3)
    return [("the block size index", 6), ("the process", 3), xrv, ("the new-data indicator", 1)]
