"""The cell's scrambling code and its SCH (TS 25.213 §5.2.2 and §5.2.3)."""

from functools import cache

import numpy as np

from harq_golden.arrays import Integers

from ..simd import Matrix

FRAME = 38400

_DEGREE = 18
_PERIOD = 2**_DEGREE - 1
_QUADRATURE_SHIFT = 2**17
_A, _COPIES = "++++++--+-+-+--+", "+++--+--+++-+-++"


@cache
def scrambling_code(number: int = 0) -> Matrix:
    """A frame of chips of power 1. Primary code m has the number 16·m."""
    x, y = _m_sequence(1, (0, 7)), _m_sequence(2**_DEGREE - 1, (0, 5, 7, 10))
    signs = 1 - 2 * (np.roll(x, -number) ^ y)
    return ((signs[:FRAME] + 1j * signs[_QUADRATURE_SHIFT:][:FRAME]) / 2**0.5).astype(np.complex64)


def primary_synchronisation_word() -> Matrix:
    return np.kron(_signs(_COPIES), _signs(_A)) * np.complex64((1 + 1j) / 2**0.5)


@cache
def synchronisation_chips() -> Matrix:
    """Both words, of power 1 together. Fixed signs stand in for the secondary one."""
    primary = primary_synchronisation_word()
    # Balanced signs keep the two words orthogonal.
    secondary = primary * np.random.RandomState(0).permutation(np.resize([1, -1], len(primary)))
    return (-(primary + secondary) / 2**0.5).astype(np.complex64)


def _m_sequence(start: int, taps: tuple[int, ...]) -> Integers:
    """One period, from its first bits, the earliest lowest."""
    bits = start >> np.arange(_DEGREE) & 1
    while len(bits) < _PERIOD:
        # The recursion also holds with all its distances doubled, so it runs in ever longer steps.
        stride = 1 << (len(bits) // _DEGREE).bit_length() - 1
        past, step = bits[-_DEGREE * stride :], (_DEGREE - max(taps)) * stride
        bits = np.r_[bits, sum(past[tap * stride :][:step] for tap in taps) % 2]
    return bits[:_PERIOD]


def _signs(text: str) -> Matrix:
    return np.array([1 if sign == "+" else -1 for sign in text], np.complex64)
