"""What the UE learns of the channel from the P-CPICH."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import j0

from harq_golden.fast.compiling import compiled

from ...cell import PILOT
from ...draws import Floats
from .. import simd
from ..fading import Paths
from ..simd import FRAMES, Bundle, Matrix, conj, every, lanes
from .multiplex import BLOCK, BLOCKS, PILOT_SYMBOL

_FIRST = 1
"""Block 0 lacks the echoes of the chips before it."""
_WEAKEST_MODE = 1e-6


def correlate(received: Bundle, scrambling: Matrix, taps: int) -> Bundle:
    """(blocks, taps): the pilot, despread at each delay. It is a noisy view of the taps."""
    raw = simd.empty(BLOCKS - 1, taps)
    _correlate(received, scrambling * np.complex64(PILOT_SYMBOL / PILOT**0.5 / BLOCK), raw)
    return raw


@compiled
def _correlate(received: Bundle, pilot: Matrix, raw: Bundle) -> None:
    y, h = lanes(received), lanes(raw)
    for block in range(len(h)):
        for tap in range(h.shape[1]):
            total = every(0)
            for chip in range(block * BLOCK, (block + 1) * BLOCK):
                total += conj(every(pilot[chip])) * y[np.uint64(chip + tap)]
            h[block, tap] = total


class Estimator:
    """A Wiener filter over delay and time, for a UE that knows the profile and its speed.

    It serves the `blocks` of one subframe, from the pilot up to their end. The taps are a sum of
    a few uncorrelated modes in either direction, so the filter is one weight for each pair.
    """

    def __init__(self, paths: Paths, blocks: slice) -> None:
        self._seen = slice(_FIRST, blocks.stop)
        by_delay, amplitudes, _ = np.linalg.svd(paths.pulses, full_matrices=False)
        likeness = toeplitz(j0(paths.doppler * BLOCK * np.arange(blocks.stop - _FIRST)))
        energies, by_time = np.linalg.eigh(likeness)
        kept = energies > _WEAKEST_MODE
        self._by_delay, self._by_time = by_delay, by_time[:, kept]
        self._served = self._by_time[blocks.start - _FIRST :]
        self._powers = np.outer(amplitudes**2, energies[kept]).astype(np.float32)[..., None]
        self._shares = np.square(self._served, dtype=np.float32)[:, :, None]

    def __call__(self, raw: Bundle, power: Floats) -> tuple[Bundle, Floats]:
        """The (blocks, taps), and the (blocks, frames) power of their error.

        `power` is that of the received chips, which at each delay disturb the pilot like noise.
        """
        noise = power / np.float32(PILOT * BLOCK)
        weights = self._powers / (self._powers + noise)
        modes = simd.transform(self._by_delay.T, raw[self._seen]).swapaxes(0, 1)
        modes = simd.transform(self._by_time.T, modes)
        modes *= weights[:, :, None]
        taps = simd.transform(self._by_delay, simd.transform(self._served, modes).swapaxes(0, 1))
        error = (self._shares * (weights * noise).sum(axis=0)).sum(axis=1)
        return taps, error.reshape(-1, FRAMES)
