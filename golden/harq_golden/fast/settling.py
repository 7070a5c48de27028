"""Descrambling and the CRC, on the decisions of all lanes at once."""

import numpy as np

from ..coding.crc import CRC_POWERS
from ..formats.format import CRC_BITS
from .compiling import compiled
from .lanes import Masks

_DELAYS = tuple(CRC_BITS - power for power in CRC_POWERS[2:])
"""Of the generator's terms, but for the highest two."""


@compiled
def settle(ones: Masks, ties: Masks, scrambler: Masks, running: int, result: Masks) -> int:
    """Give the `running` lanes their decisions, and return those of them that fail.

    `result` has the lanes in which each payload bit is 1, and then those that pass. A lane fails
    by a wrong CRC or an undecided bit.
    """
    fillers, size, failing = len(ones) - len(scrambler), len(scrambler) - CRC_BITS, 0
    bits, undecided = ones[fillers:], ties[fillers:]
    for n in range(len(bits)):
        bits[n] = (bits[n] ^ scrambler[n]) & ~undecided[n]
        failing |= undecided[n]
    for n in range(size):
        result[n] = result[n] & ~running | bits[n] & running

    # Long division, which carries on through the CRC. That is sent lowest power first.
    quotient, last = np.zeros(CRC_BITS + len(bits), np.int64), 0
    for n in range(len(bits)):
        term = bits[np.uintp(n if n < size else len(bits) - 1 + size - n)]
        for delay in _DELAYS:
            term ^= quotient[np.uintp(CRC_BITS + n - delay)]
        last ^= term
        quotient[np.uintp(CRC_BITS + n)] = last
    for n in range(CRC_BITS):
        failing |= quotient[-1 - n]
    result[-1] |= running & ~failing
    return running & failing
