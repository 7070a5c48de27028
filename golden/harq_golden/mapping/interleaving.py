"""Physical channel segmentation and interleaving, TS 25.212 §4.5.5, §4.5.6 and §4.2.11."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Indices, Soft, as_vectors, read_only
from ..formats.format import Format

COLUMN_ORDER = (
    *(0, 20, 10, 5, 15, 25, 3, 13, 23, 8, 18, 28, 1, 11, 21),
    *(6, 16, 26, 4, 14, 24, 19, 9, 29, 12, 2, 7, 22, 27, 17),
)


def interleave(values: ArrayLike, fmt: Format) -> Soft:
    """(..., N_data) to (..., N_data), for bits or soft values."""
    return as_vectors(values, "values", fmt.n_data)[..., _interleaver_order(fmt)]


def deinterleave(values: ArrayLike, fmt: Format) -> Soft:
    """The inverse of `interleave`."""
    interleaved = as_vectors(values, "values", fmt.n_data)
    collected = np.empty_like(interleaved)
    collected[..., _interleaver_order(fmt)] = interleaved
    return collected


@lru_cache(maxsize=64)
def _interleaver_order(fmt: Format) -> Indices:
    """The input index of each output."""
    order = np.arange(fmt.n_data)
    start = 0
    for length in fmt.channel.segments(fmt.modulation, fmt.n_data):
        order[start : start + length] = start + _segment_order(length, max(fmt.modulation.pairs, 1))
        start += length
    return read_only(order)


def _segment_order(length: int, interleavers: int) -> Indices:
    """Pairs of bits are dealt to the interleavers in turn, and gathered in the same turn."""
    dealt = np.arange(length).reshape(-1, interleavers, 2).swapaxes(0, 1).reshape(interleavers, -1)
    read = dealt[:, _columns_order(length // interleavers)]
    return read.reshape(interleavers, -1, 2).swapaxes(0, 1).ravel()


def _columns_order(length: int) -> Indices:
    """Write by rows, read by permuted columns, and prune the padding."""
    columns = len(COLUMN_ORDER)
    return np.concatenate([np.arange(column, length, columns) for column in COLUMN_ORDER])
