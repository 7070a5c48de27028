"""A version's whole position map, read off the golden model's stages."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from harq_golden import Format, Modulation, Version
from harq_golden.arrays import Bits, Indices, read_only
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.combining import to_collected
from harq_golden.mapping.rate_matching import coded_indices

from ..draws import Draws, Floats


class Route(NamedTuple):
    """The places on the air are those before rearrangement, by bit pair, axis and symbol."""

    coded: Indices
    """The coded bit that each place carries."""
    inverted: Bits
    order: Indices
    """The place of each collected bit. The RTL combines them in this order."""


@lru_cache(maxsize=256)
def route(fmt: Format, version: Version, shuffle_seed: int | None = None) -> Route:
    """With a seed, the collected bits go in one random order, the same for every version."""
    coded = coded_indices(fmt)[collected_positions(fmt, version)]
    if shuffle_seed is not None:
        keys = Draws(shuffle_seed, np.zeros(1, np.intp)).uniform("bit order", fmt.n_data)
        coded = coded[np.argsort(keys[0, :, 0], kind="stable")]
    numbered = to_collected(np.arange(1, fmt.n_data + 1), fmt)
    symbol, bit = np.divmod(abs(numbered) - 1, fmt.modulation.bits_per_symbol)
    order = bit * fmt.symbols + symbol
    collected = np.argsort(order)
    return Route(coded[collected], (numbered[collected] < 0).astype(np.uint8), order)


@cache
def levels(modulation: Modulation, version: Version) -> Floats:
    """The level that an axis sends for its bits before rearrangement, the first one highest."""
    width = modulation.bits_per_axis
    labels, sent = np.arange(2**width), np.zeros(2**width, np.intp)
    for pair in version.pairs(modulation) or (1,):
        sent = 2 * sent + ((labels >> width - abs(pair) & 1) ^ (pair < 0))
    return read_only(np.array(modulation.levels, np.float32)[sent])
