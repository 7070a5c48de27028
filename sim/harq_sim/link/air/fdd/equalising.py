"""The rake and the LMMSE receiver, each as a filter on the chips that is new for every block.

A filter w gives the chip n as the sum of conj(w[j])·y[n − lead + j]. The scrambling makes the
chips white, so what it leaves of the other chips, and of the noise, follows from the taps.
"""

from typing import NamedTuple

import numpy as np

from harq_golden.fast.compiling import compiled

from ...draws import Floats
from .. import simd
from ..simd import Bundle, Matrix, conj, every, lanes, over_real
from .multiplex import BLOCK

LMMSE_LEAD = 12
"""The chips by which the equaliser reaches past either end of the taps."""

_LEAST = np.float32(1e-20)


class Filter(NamedTuple):
    weights: Bundle
    """(blocks, length), scaled so that the chips come out unbiased."""
    lead: int
    disturbance: Floats
    """(blocks, frames): the variance of the error in a chip."""

    def descrambled(self, received: Bundle, scrambling: Matrix, blocks: slice) -> Bundle:
        chips = simd.empty(len(self.weights) * BLOCK)
        start = blocks.start * BLOCK
        _filter(received[start - self.lead :], self.weights, scrambling[start:], chips)
        return chips


def rake(taps: Bundle, noise: Floats) -> Filter:
    """A finger on every tap, combined at the maximal ratio."""
    lags = _autocorrelation(taps, taps.shape[1])
    energy: Floats = np.maximum(lags[:, 0, 0], _LEAST)
    echoes = 2 * np.square(lags[:, 1:] / energy[:, None, None]).sum(axis=(1, 2))
    return Filter(taps / energy[:, None, None], 0, echoes + noise / energy)


def lmmse(taps: Bundle, noise: Floats) -> Filter:
    """The filter of its length with the least mean square error in a chip."""
    wanted = np.pad(taps, [(0, 0), (LMMSE_LEAD, LMMSE_LEAD), (0, 0), (0, 0)])
    lags, weights = _autocorrelation(taps, wanted.shape[1]), simd.empty(*wanted.shape[:2])
    lags[:, 0, 0] += noise
    _levinson(lags, wanted, simd.empty(2, wanted.shape[1]), weights)
    gain = np.maximum((weights * wanted).sum(axis=(1, 2)), _LEAST)
    return Filter(weights / gain[:, None, None], LMMSE_LEAD, (1 - gain) / gain)


def _autocorrelation(taps: Bundle, length: int) -> Bundle:
    lags = simd.empty(len(taps), length)
    _autocorrelate(taps, lags)
    return lags


@compiled
def _autocorrelate(taps: Bundle, lags: Bundle) -> None:
    h, r = lanes(taps), lanes(lags)
    for block in range(len(r)):
        for lag in range(r.shape[1]):
            total = every(0)
            for tap in range(h.shape[1] - lag):
                total += h[block, tap + lag] * conj(h[block, tap])
            r[block, lag] = total


@compiled
def _levinson(lags: Bundle, wanted: Bundle, scratch: Bundle, solutions: Bundle) -> None:
    """Solve each Hermitian Toeplitz system, whose first column is `lags`."""
    r, p, x, forward = lanes(lags), lanes(wanted), lanes(solutions), lanes(scratch)
    for block in range(len(r)):
        forward[0, 0] = over_real(r[block, 0])
        x[block, 0] = p[block, 0] * forward[0, 0]
        for n in range(1, r.shape[1]):
            old, new = (n - 1) % 2, n % 2
            spill, miss = every(0), p[block, n]
            for i in range(n):
                spill += r[block, n - i] * forward[old, i]
                miss -= r[block, n - i] * x[block, i]
            scale = over_real(every(1) - spill * conj(spill))
            forward[old, n] = x[block, n] = every(0)
            for i in range(n + 1):
                forward[new, i] = (forward[old, i] - spill * conj(forward[old, n - i])) * scale
                x[block, n - i] += miss * conj(forward[new, i])


@compiled
def _filter(received: Bundle, weights: Bundle, scrambling: Matrix, chips: Bundle) -> None:
    y, w, x = lanes(received), lanes(weights), lanes(chips)
    for chip in range(len(x)):
        total = every(0)
        for j in range(w.shape[1]):
            total += conj(w[chip // BLOCK, j]) * y[np.uint64(chip + j)]
        x[chip] = total * conj(every(scrambling[chip]))
