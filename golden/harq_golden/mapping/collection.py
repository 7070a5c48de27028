"""Bit collection: the order in which the three rate-matched streams take turns."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Indices, Soft, as_vectors, read_only
from ..errors import HarqError
from ..formats.channel import Channel
from ..formats.format import Format
from ..formats.version import Version, as_version
from .rate_matching import STREAM_NAMES, second_stage_patterns, sent_positions


def collect(streams: Sequence[ArrayLike], fmt: Format, version: Version | int) -> Soft:
    """The three streams of `second_rate_match` to (..., N_data)."""
    version = as_version(version, fmt)
    patterns = second_stage_patterns(fmt, version)
    if len(streams) != len(patterns):
        raise HarqError(f"bit collection takes {len(patterns)} streams, not {len(streams)}")
    checked = [
        as_vectors(stream, f"{name} bits", pattern.sent)
        for stream, name, pattern in zip(streams, STREAM_NAMES, patterns, strict=True)
    ]
    if len({stream.shape[:-1] for stream in checked}) > 1:
        raise HarqError("the three streams must have the same batch shape")
    return np.concatenate(checked, axis=-1)[..., _collection_order(fmt, version)]


@lru_cache(maxsize=256)
def collected_positions(fmt: Format, version: Version) -> Indices:
    """The soft-buffer position of each collected bit."""
    return read_only(collect(sent_positions(fmt, version), fmt, version))


def _collection_order(fmt: Format, version: Version) -> Indices:
    """For each collected bit, its index in the three streams laid end to end."""
    patterns = second_stage_patterns(fmt, version)
    if fmt.channel is not Channel.EDCH:
        turns = _rectangle_cells(fmt, patterns[0].sent)
    elif fmt.repeats:
        turns = [np.arange(pattern.sent) for pattern in patterns]
    else:
        turns = [pattern.indices() for pattern in patterns]
    return np.argsort(np.concatenate(turns), kind="stable")


def _rectangle_cells(fmt: Format, systematic_bits: int) -> list[Indices]:
    """The cells of each stream in the rectangle of TS 25.212 §4.5.4.4, counted down columns."""
    column, row = np.divmod(np.arange(fmt.n_data), fmt.modulation.bits_per_symbol)
    n_r, n_c = divmod(systematic_bits, fmt.symbols)
    systematic = row < n_r + (column < n_c)
    parity = np.flatnonzero(~systematic)
    return [np.flatnonzero(systematic), parity[1::2], parity[0::2]]
