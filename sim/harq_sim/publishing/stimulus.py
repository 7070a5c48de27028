"""Payloads and noise that are the same on every machine, whatever its NumPy or its libm."""

import hashlib
import math
from decimal import Context, Decimal

import numpy as np

from harq_golden import FixedPoint, Modulation
from harq_golden.arrays import Bits, Integers

_TERMS = 12  # The sum of twelve uniform numbers has a variance of one, and is nearly Gaussian.


def random_bits(key: str, count: int) -> Bits:
    data = hashlib.shake_256(key.encode()).digest(-(-count // 8))
    return np.unpackbits(np.frombuffer(data, np.uint8), count=count)


def noise_variance(esn0: float) -> float:
    """In decimal arithmetic, because the last bit of a float's power depends on the machine."""
    context = Context(prec=30)
    return float(context.power(10, context.divide(Decimal(esn0), -10)))


def with_noise(
    key: str, samples: Integers, modulation: Modulation, n0: float, fixed: FixedPoint
) -> Integers:
    """Uses only the operations that IEEE 754 defines to the last bit."""
    data = hashlib.shake_256(key.encode()).digest(2 * _TERMS * samples.size)
    uniform = np.frombuffer(data, "<u2").reshape(*samples.shape, _TERMS)
    normal = (uniform.sum(axis=-1, dtype=np.int64) - _TERMS * 0xFFFF // 2) / 2**16
    deviation = fixed.unit(modulation) * math.sqrt(modulation.energy * n0 / 2)
    limit = 2 ** (fixed.iq_width - 1) - 1
    return np.clip(samples + np.rint(normal * deviation).astype(np.int64), -limit, limit)
