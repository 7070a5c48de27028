"""Moving and comparing frames, which numpy does slowly along the last axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from harq_golden.arrays import Bits, Indices, empty_aligned
from harq_golden.fast.compiling import compiled

from .. import frame_vectors as vectors
from ..frame_vectors import FRAMES


def kept(array: NDArray[Any], frames: NDArray[np.bool_]) -> NDArray[Any]:
    chosen = np.flatnonzero(frames)
    fewer = empty_aligned((*array.shape[:-1], len(chosen)), array.dtype)
    copy_frames(fewer, np.arange(len(chosen)), array, chosen)
    return fewer


def copy_frames(to: NDArray[Any], places: Indices, array: NDArray[Any], frames: Indices) -> None:
    """`to[..., places] = array[..., frames]`."""
    assert to.flags.c_contiguous
    rows = to.reshape(-1, to.shape[-1]), array.reshape(-1, array.shape[-1])
    _copy(*rows, places.astype(np.uintp), frames.astype(np.uintp))


def are_equal(ours: Bits, theirs: Bits) -> NDArray[np.bool_]:
    """For each frame of two (bits, frames) arrays."""
    assert ours.shape == theirs.shape
    both = (np.ascontiguousarray(each, np.uint8) for each in (ours, theirs))
    return np.logical_not(_differ(*both))


@compiled
def _copy(to: NDArray[Any], array: NDArray[Any], places: Indices, frames: Indices) -> None:
    for row in range(len(to)):
        for n in range(len(places)):
            to[row, places[n]] = array[row, frames[n]]


@compiled
def _differ(ours: Bits, theirs: Bits) -> Bits:
    differ = np.empty(ours.shape[1], np.uint8)
    for first in range(0, len(differ), FRAMES):
        found = vectors.every(np.uint8(0))
        for n in range(len(ours)):
            found = found | vectors.load(ours, n, first) ^ vectors.load(theirs, n, first)
        vectors.store(differ, 0, first, found)
    return differ
