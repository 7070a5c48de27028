"""A first look at (N_TTI, frames) LLRs: whether they have signs, and their scale."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .compiling import compiled
from .integer import PROBES
from .widths import LARGE


@compiled
def have_signs(llrs: NDArray[Any], frames: int) -> bool:
    """Whether each frame has a negative value, so that it cannot be taken for bits."""
    for frame in range(frames):
        for n in range(len(llrs)):
            if llrs[n, frame] < 0:
                break
        else:
            return False
    return True


@compiled
def level_scales(llrs: NDArray[Any], start: int, width: tuple[int, ...]) -> NDArray[Any]:
    """(2, frames): two factors that in turn do as `levelled`, and give the integers' steps.

    One factor could exceed the largest number. The values before `start` are not measured.
    The `Width` comes as a plain tuple, whose type numba finds sooner.
    """
    steps_per_llr, (strong_rank, weak_stride) = width[1], width[4:6]
    least_strong, least_weak, most_weak, most_smallest = width[6:]
    scales = np.empty((2, llrs.shape[1]), llrs.dtype)
    places, tells = np.empty(len(PROBES), np.uintp), np.empty(len(PROBES), np.bool_)
    for n in range(len(PROBES)):
        place = start + int(PROBES[n] * (len(llrs) - start))
        places[n], tells[n] = place, place % weak_stride == 0
    sizes, telling = np.empty(len(PROBES)), np.empty(len(PROBES))
    for frame in range(llrs.shape[1]):
        sent, told, shift = 0, 0, 0
        for n in range(len(PROBES)):
            sizes[n] = abs(llrs[places[n], frame])
        for n in range(len(PROBES)):
            telling[n] = sizes[n] if tells[n] else 0
            sent, told = sent + (sizes[n] > 0), told + (telling[n] > 0)
        if sent:
            strong = _octave(sizes, min(3 * sent // 4, strong_rank))
            weak = _octave(telling, 3 * told // 4) if told else strong
            up = max(least_strong - strong, min(least_weak - weak, LARGE - strong))
            shift = max(up, 0) - max(min(weak - most_weak, strong - LARGE + 1), 0)
            shift = min(shift, most_smallest - _octave(sizes, sent - 1))
        scales[0, frame] = 2.0 ** (shift // 2)
        scales[1, frame] = 2.0 ** (shift - shift // 2) * steps_per_llr
    return scales


@compiled
def _octave(sizes: NDArray[Any], rank: int) -> int:
    """⌊log2⌋ of the size that so many are above. Counting is faster than sorting."""

    def reaches(bound: float) -> bool:
        count = 0
        for n in range(len(sizes)):
            count += sizes[n] >= bound
        return count > rank

    octave, bound = 0, 1.0
    while bound < np.inf and reaches(2 * bound):
        octave, bound = octave + 1, 2 * bound
    while not reaches(bound):
        octave, bound = octave - 1, bound / 2
    return octave
