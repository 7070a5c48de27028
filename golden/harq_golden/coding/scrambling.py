"""Bit scrambling, TS 25.212 §4.5.1a."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, Soft, as_bits, as_soft, read_only
from ..errors import whole_number
from ..formats.channel import MAX_N_DATA, Channel

SCRAMBLER_TAPS = (11, 13, 14, 16)


def scramble(bits: ArrayLike) -> Bits:
    """(..., n) to (..., n). It is its own inverse."""
    plain = as_bits(bits, "bits")
    return plain ^ _sequence(plain.shape[-1])


def scramble_block(block: Bits, channel: Channel) -> Bits:
    """A transport block with its CRC, to or from the channel. The uplink does not scramble."""
    return block if channel.is_uplink else scramble(block)


def descramble_soft(llrs: ArrayLike) -> Soft:
    """(..., n) to (..., n): turn the sign wherever `scramble` inverts."""
    soft = as_soft(llrs, "soft values")
    return np.where(_sequence(soft.shape[-1]), -soft, soft)


def _sequence(length: int) -> Bits:
    return _longest_sequence()[: whole_number("the scrambled length", length, 0, MAX_N_DATA)]


@cache
def _longest_sequence() -> Bits:
    history = max(SCRAMBLER_TAPS)
    y = [0] * history + [1]
    while len(y) < history + MAX_N_DATA:
        y.append(sum(y[-tap] for tap in SCRAMBLER_TAPS) % 2)
    return read_only(np.array(y[history:], np.uint8))
