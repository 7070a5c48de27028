"""The rate-1/3 turbo encoder, TS 25.212 §4.2.3.2."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, as_bits, grouped, joined
from .turbo_interleaver import turbo_interleaver

FEEDBACK = (0, 2, 3)
FORWARD = (0, 1, 3)
MEMORY = 3

# 1 / (1 + D² + D³) = (1 + D² + D³ + D⁴) / (1 + D⁷), which turns the recursion into a running sum.
_PERIOD = 7
_COFACTOR = (0, 2, 3, 4)


def turbo_encode(code_block: ArrayLike) -> Bits:
    """(..., K) to (..., 3K + 12): x z z′ for each bit, then each encoder's tail."""
    bits = as_bits(code_block, "code block bits")
    k = bits.shape[-1]
    first = _constituent(bits)
    second = _constituent(bits[..., turbo_interleaver(k)])
    body = np.concatenate([first[..., :k, :], second[..., :k, 1:]], axis=-1)
    tails = [joined(encoder[..., k:, :]) for encoder in (first, second)]
    return np.concatenate([joined(body), *tails], axis=-1)


def _constituent(bits: Bits) -> Bits:
    """(..., K) to (..., K + 3, 2): x and z at each step, termination included."""
    k = bits.shape[-1]
    periods = grouped(_zero_extended(bits, -k % _PERIOD), _PERIOD, "bits")
    running = joined(np.bitwise_xor.accumulate(periods, axis=-2))[..., :k]
    register = _zero_extended(_filtered(running, _COFACTOR), MEMORY)
    return np.stack([_filtered(register, FEEDBACK), _filtered(register, FORWARD)], axis=-1)


def _filtered(bits: Bits, delays: tuple[int, ...]) -> Bits:
    total = np.zeros_like(bits)
    for delay in delays:
        total[..., delay:] ^= bits[..., : bits.shape[-1] - delay]
    return total


def _zero_extended(bits: Bits, count: int) -> Bits:
    return np.concatenate([bits, np.zeros((*bits.shape[:-1], count), np.uint8)], axis=-1)
