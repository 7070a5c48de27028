"""Soft combining: the inverse of bit collection and the second rate matching."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Indices, Soft, as_soft
from ..coding.scrambling import descramble_soft
from ..errors import HarqError, positive_number
from ..formats.channel import Channel
from ..formats.format import Format
from ..formats.version import Version, as_version
from .collection import collected_positions
from .interleaving import deinterleave


def to_collected(interleaved: ArrayLike, fmt: Format) -> Soft:
    """Undo the stages between bit collection and rearrangement."""
    soft = deinterleave(interleaved, fmt)
    return descramble_soft(soft) if fmt.channel is Channel.TDD else soft


def soft_combine(
    buffer: ArrayLike,
    collected: ArrayLike,
    fmt: Format,
    version: Version | int,
    limit: float | None = None,
) -> Soft:
    """Add (..., N_data) soft values to a (..., n_buffer) soft buffer, and return the new one.

    With a `limit`, a position saturates there after every addition, in collected order.
    """
    if limit is not None:
        positive_number("the saturation limit", limit)
    soft = as_soft(collected, "soft values", fmt.n_data)
    stored = as_soft(buffer, "soft-buffer values", fmt.n_buffer)
    if stored.shape[:-1] not in ((), soft.shape[:-1]):
        raise HarqError(f"the buffer holds a batch of {stored.shape[:-1]}, not {soft.shape[:-1]}")
    total = stored + np.zeros((*soft.shape[:-1], 1), soft.dtype)
    positions = collected_positions(fmt, as_version(version, fmt))
    for visit in _visits(positions):
        sums = total[..., positions[visit]] + soft[..., visit]
        total[..., positions[visit]] = sums if limit is None else np.clip(sums, -limit, limit)
    return total


def _visits(positions: Indices) -> list[Indices]:
    """The bits that reach their position first, those that reach it second, and so on."""
    by_position = np.argsort(positions, kind="stable")
    ascending = positions[by_position]
    earlier = np.arange(len(positions)) - np.searchsorted(ascending, ascending)
    return np.split(
        by_position[np.argsort(earlier, kind="stable")], np.cumsum(np.bincount(earlier))[:-1]
    )
