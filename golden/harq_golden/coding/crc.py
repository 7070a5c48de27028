"""The 24-bit CRC of TS 25.212 §4.2.1."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, as_bits, read_only
from ..errors import whole_number
from ..formats.format import CRC_BITS, MAX_TB_SIZE

CRC_POWERS = (24, 23, 6, 5, 1, 0)
_GENERATOR = sum(1 << power for power in CRC_POWERS)


def attach_crc(payload: ArrayLike) -> Bits:
    """(..., n) to (..., n + 24). The remainder follows the payload, lowest power first."""
    bits = as_bits(payload, "payload bits")
    length = whole_number("the block size", bits.shape[-1], 1, MAX_TB_SIZE)
    remainder = np.bitwise_xor.reduce(bits * _remainders()[length - 1 :: -1], axis=-1)
    parity = (remainder[..., None] >> np.arange(CRC_BITS)) & 1
    return np.concatenate([bits, parity.astype(np.uint8)], axis=-1)


def check_crc(block: ArrayLike) -> NDArray[np.bool_]:
    """(..., n + 24) to (...): whether each block's CRC holds."""
    bits = as_bits(block, "block bits")
    return np.asarray((attach_crc(bits[..., :-CRC_BITS]) == bits).all(axis=-1))


@cache
def _remainders() -> NDArray[np.uint32]:
    """D^(24 + n) modulo the generator: the CRC is the sum of these over the payload's ones."""
    table = np.empty(MAX_TB_SIZE, np.uint32)
    remainder = 1 << (CRC_BITS - 1)
    for n in range(MAX_TB_SIZE):
        remainder <<= 1
        if remainder >> CRC_BITS:
            remainder ^= _GENERATOR
        table[n] = remainder
    return read_only(table)
