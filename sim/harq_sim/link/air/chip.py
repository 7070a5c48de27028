"""The channel of the link on a chip, in the place of a floating-point one."""

import numpy as np

from harq_golden import FixedPoint, Modulation, on_chip

from ..draws import Draws, Floats
from .model import Received


def chip_air(
    modulation: Modulation,
    fixed: FixedPoint,
    fades: bool,
    sent: Floats,
    n0: Floats,
    draws: Draws,
    attempt: int,
) -> Received:
    """Its samples and its variance round to just the chip's samples and gain."""
    seed, blocks, scale = draws.seed, draws.frames, fixed.unit(modulation) * modulation.energy**0.5
    sigmas = on_chip.sigma(n0, modulation, fixed)
    products = on_chip.gain_times_variance(sigmas, modulation, fixed)
    if fades:
        sigmas = on_chip.faded(sigmas, on_chip.draws(seed, blocks, attempt, 1, is_fade=True)[0])
    noise = on_chip.draws(seed, blocks, attempt, 2 * sent.shape[1]).reshape(-1, 2, len(blocks))
    clean = np.rint(sent * scale).astype(np.int64)
    samples = on_chip.noisy(clean, noise.swapaxes(0, 1), sigmas, fixed) / scale
    slope = fixed.gain_numerator / (fixed.unit(modulation) * modulation.energy)
    variance = slope / on_chip.gains(products, sigmas)
    return Received(np.ascontiguousarray(samples, np.float32), variance[None].astype(np.float32))
