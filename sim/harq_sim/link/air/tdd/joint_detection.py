"""Linear MMSE detection of all the codes and symbols of a data field together.

With A the echoes of the symbols, it solves (AᴴA + noise·I) x = Aᴴy exactly. An echo reaches only
the next symbol, so the matrix is banded, and the two fields of a slot share its LDLᴴ factors.
`band[i, d]` is the entry d rows below the diagonal in column i.
"""

import numpy as np
from scipy.linalg import convolution_matrix

from harq_golden.fast.compiling import compiled, inlined

from ...draws import Floats
from .. import simd
from ..simd import Bundle, Matrix, conj, every, lanes, over_real
from .burst import FIELD_STARTS, FIELD_SYMBOLS, SF, TAPS

_ECHO = SF + TAPS - 1
_WINDOW = 2 * SF
# Float32 cannot tell a smaller gain from none.
_LEAST_GAIN = np.float32(1e-6)


class Detector:
    def __init__(self, spreading: Matrix) -> None:
        self._codes = spreading.shape[1]
        self._echoes = np.vstack([convolution_matrix(code, TAPS) for code in spreading.T])

    def __call__(self, received: Bundle, taps: Bundle, noise: Floats) -> tuple[Bundle, Floats]:
        """Unbiased (slots, 2 fields, symbols), and their (slots, symbols, frames) variances.

        `received` is (slots, 864) chips without the midamble, and `noise` its variance by frame.
        """
        slots, size = len(received), FIELD_SYMBOLS * self._codes
        echoes = simd.transform(self._echoes, taps).reshape(slots, self._codes, _ECHO, 2, -1)
        diagonal = np.stack([noise, np.zeros_like(noise)])[None]
        band, window = simd.empty(size, 2 * self._codes), simd.empty(_WINDOW, _WINDOW + 1)
        symbols, inverse = simd.empty(slots, 2, size), simd.empty(slots, size)
        for slot in range(slots):
            _correlate(echoes[slot], diagonal, band)
            _factorise(band)
            _invert_diagonal(band, window, inverse[slot])
            for field, start in enumerate(FIELD_STARTS):
                _match(echoes[slot], received[slot, start:], symbols[slot, field])
                _solve(band, symbols[slot, field])
        error = inverse[:, :, 0] * noise
        gain = np.maximum(1 - error, _LEAST_GAIN)
        symbols /= gain[:, None, :, None]
        return symbols, error / gain


@compiled
def _correlate(echoes: Bundle, diagonal: Bundle, matrix: Bundle) -> None:
    """AᴴA + noise·I, whose columns repeat from symbol to symbol."""
    echo, band = lanes(echoes), lanes(matrix)
    codes = len(echo)
    for code in range(codes):
        for d in range(2 * codes - code):
            later, other = divmod(code + d, codes)
            total = lanes(diagonal)[0] if d == 0 else every(0)
            for chip in range(_ECHO - later * SF):
                total += conj(echo[other, chip]) * echo[code, chip + later * SF]
            for i in range(code, len(band), codes):
                band[i, d] = total


@compiled
def _match(echoes: Bundle, chips: Bundle, symbols: Bundle) -> None:
    """Aᴴy."""
    echo, y, x = lanes(echoes), lanes(chips), lanes(symbols)
    for time in range(FIELD_SYMBOLS):
        for code in range(len(echo)):
            total = every(0)
            for chip in range(_ECHO):
                total += conj(echo[code, chip]) * y[time * SF + chip]
            x[time * len(echo) + code] = total


@inlined
def _reach(matrix: Bundle, i: int) -> int:
    """The entries of column i, which ends with the last code of the next symbol."""
    size, width = matrix.shape[:2]
    return min(width - i % (width // 2), size - i)


@compiled
def _factorise(matrix: Bundle) -> None:
    """In place: 1/D on the diagonal, and L below it."""
    band = lanes(matrix)
    for i in range(len(band)):
        reach = _reach(matrix, i)
        pivot = band[i, 0] = over_real(band[i, 0])
        for d in range(1, reach):
            factor = band[i, d] * pivot
            for e in range(reach - d):
                band[i + d, e] -= band[i, np.uint64(d + e)] * conj(factor)
            band[i, d] = factor


@compiled
def _solve(factors: Bundle, symbols: Bundle) -> None:
    band, x = lanes(factors), lanes(symbols)
    for i in range(len(x)):
        known = x[i]
        for d in range(1, _reach(factors, i)):
            x[i + d] -= band[i, d] * known
    for i in range(len(x) - 1, -1, -1):
        total = x[i] * band[i, 0]
        for d in range(_reach(factors, i) - 1, 0, -1):
            total -= conj(band[i, d]) * x[i + d]
        x[i] = total


@compiled
def _invert_diagonal(factors: Bundle, window: Bundle, diagonal: Bundle) -> None:
    """Takahashi's recurrence. It needs the inverse only in a window that slides up the band."""
    band, inverse, result = lanes(factors), lanes(window), lanes(diagonal)
    for i in range(len(band) - 1, -1, -1):
        reach, column = _reach(factors, i), i % _WINDOW
        corner = band[i, 0]
        for d in range(1, reach):
            row, total = (i + d) % _WINDOW, every(0)
            for e in range(1, reach):
                total -= inverse[row, (i + e) % _WINDOW] * band[i, e]
            inverse[row, column], inverse[column, row] = total, conj(total)
            corner -= conj(band[i, d]) * total
        result[i] = inverse[column, column] = corner
