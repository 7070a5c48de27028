"""A whole transmission over one tap, from the coded bits to the soft buffers, in one pass.

The noise comes a tile at a time, and a symbol is mapped, disturbed, demapped and combined without
leaving the registers. Its LLRs are those of the separate steps, but repeats add in another order.
"""

from functools import cache

import numpy as np

from harq_golden import Algorithm, Format, Modulation, Version
from harq_golden.arrays import Bits, Indices, empty_aligned
from harq_golden.fast.compiling import compiled, inlined

from .. import draws
from .. import frame_vectors as vectors
from ..air import flat
from ..draws import Floats, Streams
from ..frame_vectors import FRAMES, Vector
from ..link import Combining, Link
from .position_maps import Route, levels
from .sending import Points, amplitudes, bits_per_axis, mapped

_SIGNS = np.array([1, -1], np.float32)


def suits(link: Link) -> bool:
    is_plain = link.demapper is Algorithm.MAX_LOG and link.combining is Combining.LLR
    return is_plain and link.fading in flat.MODELS and not link.fixed_point


def transmit(
    coded: Bits, fmt: Format, version: Version, route: Route, noise: flat.Noise, sums: Floats
) -> None:
    """Add its max-log LLRs to the (N_TTI, frames) `sums`."""
    modulation, frames = fmt.modulation, len(noise.streams)
    sending = route.coded, route.inverted, amplitudes(modulation, version), modulation.axes
    unit, slopes, offsets = _scoring(modulation, version)
    air = noise.streams, np.sqrt(noise.variance), unit / noise.variance
    tile = empty_aligned((2, draws.tile_rows(frames), frames), np.float32)
    _transmit(coded, *sending, *air, slopes, offsets, tile, sums)


@cache
def _scoring(modulation: Modulation, version: Version) -> tuple[np.float32, Points, Points]:
    """As in `demapping.likelihoods`, a label scores (slope·sample − offset)·unit / variance."""
    unit, points = np.float32(modulation.energy**-0.5), levels(modulation, version)
    return unit, tuple(2 * points), tuple(unit * points**2)


@compiled
def _transmit(
    coded: Bits,
    source: Indices,
    inverted: Bits,
    points: Points,
    axes: int,
    streams: Streams,
    deviations: Floats,
    weights: Floats,
    slopes: Points,
    offsets: Points,
    tile: Floats,
    sums: Floats,
) -> None:
    rows, frames = len(source) // bits_per_axis(points), len(streams)
    symbols = rows // axes
    for start in range(0, symbols, tile.shape[1]):
        count = min(tile.shape[1], symbols - start)
        draws.fill_normal(streams, start, tile[0, :count], tile[1, :count])
        for axis in range(axes):
            for first in range(0, frames, FRAMES):
                deviation = vectors.load(deviations, 0, first)
                weight = vectors.load(weights, 0, first)
                for n in range(count):
                    row = axis * symbols + start + n
                    sample = vectors.load(tile, axis * tile.shape[1] + n, first) * deviation
                    sample = sample + mapped(coded, source, inverted, points, row, rows, first)
                    for pair in range(bits_per_axis(points)):
                        place = np.uintp(pair * rows + row)
                        llr = _max_log(sample, weight, slopes, offsets, pair)
                        llr = llr * _SIGNS[inverted[place]]
                        total = vectors.load(sums, source[place], first)
                        vectors.store(sums, source[place], first, total + llr)


@inlined
def _max_log(sample: Vector, weight: Vector, slopes: Points, offsets: Points, pair: int) -> Vector:
    if_zero = if_one = vectors.every(np.float32(-np.inf))
    for label in range(len(slopes)):
        score = sample * (slopes[label] * weight)
        if len(slopes) > 2:
            score = score - offsets[label] * weight
        if label >> bits_per_axis(slopes) - 1 - pair & 1:
            if_one = vectors.larger(if_one, score)
        else:
            if_zero = vectors.larger(if_zero, score)
    return if_zero - if_one
