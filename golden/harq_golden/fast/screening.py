"""A first look at (N_TTI, frames) LLRs: whether they need checking, and their scale."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .compiling import compiled
from .integer import PROBES, STEPS_PER_LLR


@compiled
def are_ordinary(llrs: NDArray[Any], frames: int) -> bool:
    """Whether all are finite and each frame has a negative one, so that no check refuses them."""
    values, finite = llrs.reshape(-1), True
    for n in range(len(values)):
        finite &= np.isfinite(values[n])
    for frame in range(frames):
        for n in range(len(llrs)):
            if llrs[n, frame] < 0:
                break
        else:
            return False
    return finite


@compiled
def level_scales(llrs: NDArray[Any], start: int) -> NDArray[Any]:
    """(2, frames): two factors that in turn do as `levelled`, and give the integers' steps.

    One factor could exceed the largest number. The values before `start` are not measured.
    """
    scales, sizes = np.empty((2, llrs.shape[1]), llrs.dtype), np.empty(len(PROBES))
    for frame in range(llrs.shape[1]):
        largest, sent, shift = 0.0, 0, 0
        for n in range(len(PROBES)):
            sizes[n] = abs(llrs[start + int(PROBES[n] * (len(llrs) - start)), frame])
            largest, sent = max(largest, sizes[n]), sent + (sizes[n] > 0)
        while 0 < largest < 4:
            largest, shift = 2 * largest, shift + 1
        bound = 8.0
        while True:
            above = 0
            for n in range(len(sizes)):
                above += sizes[n] >= bound
            if above <= 3 * sent // 4:
                break
            bound, shift = 2 * bound, shift - 1
        scales[0, frame] = 2.0 ** (shift // 2)
        scales[1, frame] = 2.0 ** (shift - shift // 2) * STEPS_PER_LLR
    return scales
