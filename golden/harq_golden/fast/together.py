"""The iterations of a vector's worth of frames, with one in each lane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices
from ..coding.trellis import STATES
from ..formats.format import TAIL_TRIPLES
from .bcjr import bcjr
from .compiling import compiled
from .integer import INPUT_LIMIT
from .lanes import LANES, Masks, Rows, empty_rows, load, rounded, splat, store
from .settling import settle

_TAIL = 3 * TAIL_TRIPLES


def empty_lanes(blocks: int, k: int) -> tuple[Rows, Rows, Rows]:
    """The code blocks' streams, their tails, and the checkpoints of `bcjr`."""
    # In one piece: the allocator would hand several back to the system after every call.
    streams, tails = blocks * 4 * k, blocks * _TAIL
    rows = empty_rows(streams + tails + k // 2 * STATES)
    return (
        rows[:streams].reshape(blocks, 4, k, LANES),
        rows[streams : streams + tails].reshape(blocks, _TAIL, LANES),
        rows[streams + tails :],
    )


@compiled
def quantise_lanes(
    llrs: NDArray[Any], scales: NDArray[Any], first: int, fillers: int, streams: Rows, tails: Rows
) -> None:
    """Fill each code block's systematic, parity 1, parity 2 and known stream, and its tail."""
    (blocks, _, k, _), width = streams.shape, llrs.shape[1]
    scale = scales[0, first:], scales[1, first:], llrs.dtype.type(INPUT_LIMIT)
    for block in range(blocks):
        start, own = block * (3 * k + _TAIL) * width + first, streams[block]
        for t in range(k):
            for stream in range(3):
                store(own, stream * k + t, rounded(llrs, start + (3 * t + stream) * width, *scale))
            if block == 0 and t < fillers:
                store(own, t, splat(INPUT_LIMIT))
            store(own, 3 * k + t, load(own, t))
        for n in range(_TAIL):
            store(tails[block], n, rounded(llrs, start + (3 * k + n) * width, *scale))


@compiled
def iterate_together(
    streams: Rows,
    tails: Rows,
    checkpoints: Rows,
    running: int,
    few: int,
    iterations: int,
    orders: Indices,
    scrambler: Masks,
    factor: int,
    early_stop: bool,
    result: Masks,
) -> tuple[int, int]:
    """Until no more than a `few` lanes are `running`. Returns those, and the iterations left."""
    blocks, _, k, _ = streams.shape
    ones, ties = np.empty(blocks * k, np.int64), np.empty(blocks * k, np.int64)
    for left in range(iterations - 1, -1, -1):
        checking = early_stop or not left
        for block in range(blocks):
            for half in range(2):
                own, tail = streams[block], tails[block, half * _TAIL // 2 :]
                inputs = own[3], own[0], own[1 + half], tail, orders[half], factor
                deciding = checking and half == 1
                masks = ones[block * k :], ties[block * k :]
                bcjr(*inputs, checkpoints, deciding, *masks)
        if checking:
            running = others = settle(ones, ties, scrambler, running, result)
            for _ in range(few):
                others &= others - 1
            if left and not others:
                return running, left
    return 0, 0
