"""Batch means: how many independent blocks a run of dependent ones is worth.

A batch holds the counts of consecutive blocks. Batches double in length as a run grows, so their
number is bounded, and from the length of a session on they are strictly independent. On the FDD
link a batch is instead one stretch of each session, so the batches are always independent.
"""

from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .estimate import CONFIDENCE, DEVIATIONS

SESSION = 512
"""The blocks from one reset of the HARQ entities to the next."""
STRETCHES = 256
"""Those of a session on the FDD link."""

Batches = tuple[tuple[int, ...], ...]

_MOST_BATCHES = 16
_USUAL_BURST = 2
"""A missed block takes the next one on its process with it."""


def lengths(frames: int) -> list[int]:
    """The blocks in each batch."""
    length = _length(frames)
    return [min(length, frames - start) for start in range(0, frames, length)]


def extended(batches: Batches, frames: int, rows: NDArray[Any]) -> Batches:
    """The batches of `frames` blocks, and of those that follow, which have a row of counts each."""
    total = frames + len(rows)
    starts = np.r_[0 : frames : _length(frames), frames:total]
    sums = np.zeros((len(lengths(total)), rows.shape[1]), np.int64)
    np.add.at(sums, starts // _length(total), [*batches, *rows])
    return tuple(map(tuple, sums.tolist()))


def by_stretch(batches: Batches, stretches: NDArray[Any], rows: NDArray[Any]) -> Batches:
    """With more blocks, which have a stretch and a row of counts each."""
    sums = np.array(batches or np.zeros((STRETCHES, rows.shape[1])), np.int64)
    np.add.at(sums, stretches, rows)
    return tuple(map(tuple, sums.tolist()))


def effective_frames(
    frames: int, sizes: NDArray[Any], deviations: NDArray[Any], variance: float
) -> float:
    """The sample size of Korn and Graubard (1998), never less than the number of sessions.

    `sizes` has each batch's trials, and `deviations` its sum of a value less its mean.
    `variance` is one trial's.
    """
    from scipy.special import stdtrit  # slow to import

    sessions = ceil(frames / SESSION)
    if len(deviations) < 2:
        return sessions
    shares = sizes / frames
    # One burst is added to those seen, or a run with few events would pass for independent.
    squares = np.sum(deviations**2 / (1 - shares)) + _USUAL_BURST**2
    design_effect = squares / (frames * variance + _USUAL_BURST)
    student = stdtrit(max(1 / np.sum(shares**2) - 1, 1), (1 + CONFIDENCE) / 2)
    return float(np.clip(frames / design_effect * (DEVIATIONS / student) ** 2, sessions, frames))


def _length(frames: int) -> int:
    """Several turns of the processes, unless that would leave too few batches to compare."""
    length = 16 if frames <= 128 else 32
    while length * _MOST_BATCHES < frames:
        length *= 2
    return length
