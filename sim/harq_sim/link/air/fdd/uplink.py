"""The HS-DPCCH's acknowledgement, over flat Rayleigh fading to a Node B with two antennas."""

from statistics import NormalDist

import numpy as np

from harq_golden.arrays import Integers
from harq_golden.control import Acknowledgement, decode_acknowledgement, encode_acknowledgement

from ...cell import linear
from ...draws import Draws

ANTENNAS = 2
FALSE_ACK = 0.01
"""The Node B's threshold takes silence for an ACK this often."""


def answer(messages: Integers, esn0: float, draws: Draws, tti: int) -> Integers:
    """What the Node B reads. `esn0` is the mean of one bit at one antenna, in dB."""
    silent = messages == Acknowledgement.DTX
    bits = encode_acknowledgement(np.where(silent, Acknowledgement.NACK, messages))
    length = bits.shape[1]
    power = np.square(draws.normal(f"uplink fade {tti}", ANTENNAS)).sum(axis=(0, 1))
    # The Node B knows the taps. After it has combined them, the noise is scaled to variance 1.
    amplitude = np.sqrt(2 * linear(esn0) * power) * ~silent
    noise = 2**0.5 * draws.normal(f"uplink noise {tti}", length)[0].T
    threshold = NormalDist().inv_cdf(1 - FALSE_ACK) * length**0.5
    soft = amplitude[:, None] * (1 - 2.0 * bits) + noise
    return decode_acknowledgement(soft, threshold, pre_post=False)
