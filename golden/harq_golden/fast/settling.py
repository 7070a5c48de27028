"""Descrambling and the CRC, on the decisions of all lanes at once."""

from typing import Any

import numpy as np

from ..coding.crc import CRC_POWERS
from ..formats.format import CRC_BITS
from .compiling import compiled
from .lanes import Masks

_DELAYS = tuple(CRC_BITS - power for power in CRC_POWERS[2:])
"""Of the generator's terms, but for the highest two."""


@compiled
def failing_lanes(ones: Masks, ties: Masks, scrambler: Masks) -> int:
    """Descramble `ones`, and return the lanes with a wrong CRC or an undecided bit."""
    fillers, size, failing = len(ones) - len(scrambler), len(scrambler) - CRC_BITS, 0
    bits, undecided = ones[fillers:], ties[fillers:]
    for n in range(len(bits)):
        bits[n] = (bits[n] ^ scrambler[n]) & ~undecided[n]
        failing |= undecided[n]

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
    return failing


@compiled
def deliver(ones: Masks, failing: int, old: Any, lanes: Any, new: Any, result: Masks) -> None:
    """Add the decisions of some `lanes` to `result`. They count from `old` here, and `new` there.

    `result` has the lanes in which each payload bit is 1, and then those that pass.
    Give no literal numbers: numba would compile it anew for each.
    """
    payload = ones[len(ones) - CRC_BITS - (len(result) - 1) :]
    for n in range(len(result) - 1):
        result[n] |= (payload[n] >> old & lanes) << new
    result[-1] |= (~failing >> old & lanes) << new
