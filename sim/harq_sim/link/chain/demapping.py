"""The golden model's demappers, for a batch of frames and for several transmissions at once."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from harq_golden import Algorithm, FixedPoint, Modulation, Version
from harq_golden.arrays import Integers

from ..air.model import Received
from ..draws import Floats
from .position_maps import levels


def likelihoods(received: Received, modulation: Modulation, version: Version) -> Floats:
    """(labels, axes, symbols, frames) log-likelihoods, which add over transmissions."""
    unit = np.float32(modulation.energy**-0.5)
    weight = unit / received.variance
    return _likelihoods(received.samples, modulation, version, unit, weight)


def ratios(likelihoods: Floats, algorithm: Algorithm) -> Floats:
    """(labels, axes, symbols, frames) to LLRs, in the places of a `Route`."""
    width = len(likelihoods).bit_length() - 1
    llrs = np.empty((width, *likelihoods.shape[1:]), np.float32)
    groups: Sequence[Floats] = list(likelihoods)
    for pair in range(width):
        half = len(groups) // 2
        if_zero, if_one = groups[:half], groups[half:]
        np.subtract(reduce(algorithm.sum, if_zero), reduce(algorithm.sum, if_one), out=llrs[pair])
        if half > 1:
            groups = list(map(algorithm.sum, if_zero, if_one))
    return llrs.reshape(-1, llrs.shape[-1])


def sampled(received: Received, modulation: Modulation, fixed: FixedPoint) -> Integers:
    """(2, symbols, frames): the integers that the RTL is given."""
    symbols = received.samples[0] + np.complex64(1j) * received.samples[1]
    return np.moveaxis(fixed.sample(symbols, modulation), -1, 0)


def gains(received: Received, modulation: Modulation, fixed: FixedPoint) -> Integers:
    """(frames,): the RTL has one gain for a transmission, so it goes by the mean noise."""
    # Summed row by row, so that a frame's mean does not depend on the batch's shape.
    noise = np.cumsum(received.variance, axis=0, dtype=np.float64)[-1] / len(received.variance)
    distinct, which = np.unique(noise, return_inverse=True)
    return np.array([fixed.gain(modulation, n0) for n0 in distinct])[which]


def soft_values(
    received: Received, modulation: Modulation, version: Version, fixed: FixedPoint
) -> Floats:
    """The RTL's soft values, which float32 holds exactly, in the places of a `Route`."""
    samples = np.ascontiguousarray(sampled(received, modulation, fixed), np.float32)
    unit = np.float32(fixed.unit(modulation))
    scores = _likelihoods(samples, modulation, version, unit, np.float32(1 / 4))
    metrics = ratios(scores, Algorithm.MAX_LOG)
    return fixed.weigh(metrics * gains(received, modulation, fixed), 1).astype(np.float32)


def _likelihoods(
    samples: Floats,
    modulation: Modulation,
    version: Version,
    unit: np.float32,
    weight: Floats | np.float32,
) -> Floats:
    """−(y − unit·level)²·weight / unit, less the term in y², which all levels share."""
    points = levels(modulation, version)[:, None, None, None]
    scores: Floats = samples[: modulation.axes] * (2 * points * weight)
    if modulation.bits_per_axis > 1:
        scores -= unit * points**2 * weight
    return scores
