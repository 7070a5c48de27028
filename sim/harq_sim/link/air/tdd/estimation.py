"""What the receiver learns of the channel from a midamble, and how far it may trust that."""

import numpy as np
from scipy.linalg import convolution_matrix
from scipy.special import j0

from ...draws import Floats
from .. import simd
from ..fading import Paths
from ..simd import Bundle
from .burst import FIELD, FIELD_STARTS, FIELD_SYMBOLS, MIDAMBLE, PERIOD, SF, TAPS, BurstLayout

CENTRE = FIELD + TAPS + PERIOD // 2
"""The chip of a slot that the estimate belongs to."""


class Estimator:
    """Least squares and then a Wiener filter, for a receiver that knows the profile and n0.

    The taps are a sum of a few uncorrelated modes, so the filter is one weight for each mode.
    """

    def __init__(self, paths: Paths, layout: BurstLayout) -> None:
        modes, amplitudes, _ = np.linalg.svd(paths.pulses, full_matrices=False)
        self._echo = convolution_matrix(layout.midamble, TAPS)
        self._energy = np.float32(PERIOD * layout.codes / SF)
        self._modes = modes.astype(np.complex64)
        self._correlator = (self._echo[TAPS:MIDAMBLE] @ self._modes).conj().T / self._energy
        self._powers = np.square(amplitudes, dtype=np.float32)[:, None]
        # An error in a mode hits a symbol in full as far as the signal shares that mode.
        # The rest is spread like noise, of which the codes in use make their share.
        load = layout.codes / SF
        self._harm = self._powers + load * (1 - self._powers)

        times = np.add.outer(FIELD_STARTS, SF * np.arange(FIELD_SYMBOLS) + SF / 2).ravel()
        self.likeness: Floats = j0(paths.doppler * (times - CENTRE)).astype(np.float32)[:, None]
        """(44, 1): the correlation of the taps at each symbol of a slot with those at CENTRE."""

    def taps(self, received: Bundle, n0: Floats) -> Bundle:
        """(slots, taps), from (slots, 864) chips."""
        modes = simd.transform(self._correlator, received[:, FIELD + TAPS : FIELD + MIDAMBLE])
        modes *= self._weights(n0)[:, None]
        return simd.transform(self._modes, modes)

    def cancel_midamble(self, received: Bundle, taps: Bundle) -> None:
        """Remove its echo where that overlaps the echoes of the data."""
        for chips in slice(0, TAPS), slice(MIDAMBLE, MIDAMBLE + TAPS - 1):
            received[:, FIELD:][:, chips] -= simd.transform(self._echo[chips], taps)

    def disturbance(self, n0: Floats, ideal: bool) -> Floats:
        """(44, frames): the noise, the ageing of the taps and the error in them, as one noise."""
        kept = np.square(self.likeness)
        harm = self._harm * self._powers
        total = (n0 + (1 - kept) * harm.sum()) / kept
        return total if ideal else total + (harm * (1 - self._weights(n0))).sum(axis=0)

    def _weights(self, n0: Floats) -> Floats:
        return self._powers / (self._powers + n0 / self._energy)
