"""The word errors of convolutional codes in QPSK on one tap, all with the same noise and fading.

The codes are linear and the channels symmetric, so the word of zeros stands for every word. A
maximum-likelihood decoder that is right stays right as the same noise is scaled down, so only
the words that fail at one Es/N0 are decoded at the next.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from harq_golden import HarqError
from harq_golden.arrays import Integers, Reals
from harq_golden.control.convolutional import PuncturedCode
from harq_golden.fast import viterbi_compiled

from .draws import Draws
from .results.estimate import DEVIATIONS, Estimate

BATCH = 200
"""Errors are counted for so many words at a time, and intervals come from resampling these."""
_RESAMPLES = 400


class WordCode(NamedTuple):
    code: PuncturedCode
    zeros: tuple[int, ...] = ()
    """The places of the bits that the receiver knows to be 0."""


class FlatChannel(NamedTuple):
    fades: int
    """The independent Rayleigh fades in a word: none, one, or one for each symbol."""
    levels: tuple[float, ...]
    """Mean Es/N0 in dB, rising."""


def word_errors(codes: Sequence[WordCode], seed: int, case: tuple[FlatChannel, range]) -> Integers:
    """(batches, codes, levels), for a whole number of batches."""
    channel, words = case
    draws, symbols = Draws(seed, np.array(words)), len(codes[0].code.kept) // 2
    gain = np.ones((symbols, len(words)), np.float32)
    if channel.fades:
        gain *= np.hypot(*draws.normal("control fades", channel.fades))
    # After the matched filter, on I and Q of each symbol in turn.
    signal = (gain**2).repeat(2, axis=0).T * np.float32(0.5**0.5)
    noise = (gain * draws.normal("control noise", symbols)).T.reshape(signal.shape)
    errors = np.zeros((len(words) // BATCH, len(codes), len(channel.levels)), np.int64)
    failing = [np.arange(len(words))] * len(codes)
    for level, esn0 in enumerate(channel.levels):
        llrs = signal + noise * np.float32(10 ** (-esn0 / 20))
        has_wrong_sign = (llrs <= 0).any(axis=1)
        for row, (code, zeros) in enumerate(codes):
            tried = failing[row][has_wrong_sign[failing[row]]]
            failing[row] = tried[code.decode(llrs[tried], viterbi_compiled, zeros).any(axis=1)]
            errors[:, row, level] = np.bincount(failing[row] // BATCH, minlength=len(errors))
    return errors


class Crossings:
    """The Es/N0 at which each code meets a word error rate, interpolated in its logarithm."""

    def __init__(self, errors: Integers, levels: Sequence[float], target: float) -> None:
        def crossings(batches: Integers) -> list[float]:
            shares = np.maximum(batches.sum(axis=0), 0.5) / (len(batches) * BATCH * target)
            if (shares[:, 0] < 1).any() or (shares[:, -1] > 1).any():
                raise HarqError(f"too few words to find {target:.0%} errors; raise the effort")
            return [np.interp(0, -np.log(each), levels) for each in shares]

        rng = np.random.default_rng(0)
        self._found = np.array(crossings(errors))
        self._resampled = np.array(
            [crossings(rng.choice(errors, len(errors))) for _ in range(_RESAMPLES)]
        )

    def esn0(self, code: int) -> Estimate:
        return self._estimate(lambda each: each[..., code])

    def gap(self, code: int, reference: int) -> Estimate:
        """How much more one code needs than another, with a paired interval."""
        return self._estimate(lambda each: each[..., code] - each[..., reference])

    def _estimate(self, of: Callable[[Reals], Reals]) -> Estimate:
        value, margin = float(of(self._found)), DEVIATIONS * float(of(self._resampled).std())
        return Estimate(value, value - margin, value + margin)
