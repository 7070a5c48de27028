"""The iterations of some vectors of frames, with one frame in each lane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices
from ..coding.trellis import STATES
from ..formats.format import TAIL_TRIPLES
from .bcjr import Scaling, bcjr
from .compiling import compiled, inlined
from .lanes import Masks, Rows, are_finite, empty_rows, lane_count, load, rounded, store
from .refilling import refill
from .settling import deliver, failing_lanes

_TAIL = 3 * TAIL_TRIPLES


def empty_lanes(vectors: int, blocks: int, k: int, width: int) -> tuple[Rows, Rows]:
    """For each vector and code block, its streams. Then the checkpoints of `bcjr`.

    The streams are systematic, parity 1, parity 2 and known, and the tail follows them.
    """
    # In one piece: the allocator would hand several back to the system after every call.
    shape = vectors, blocks, 4 * k + _TAIL
    size = vectors * blocks * shape[2]
    rows = empty_rows(size + k // 2 * STATES, dtype=f"int{width}")
    return rows[:size].reshape(*shape, -1), rows[size:].view(np.uint8 if width == 8 else np.int16)


@compiled
def quantise_lanes(
    llrs: NDArray[Any], scales: NDArray[Any], first: int, fillers: int, limit: int, streams: Rows
) -> bool:
    """Fill the streams from the columns that start at `first`, and say if those are finite."""
    (vectors, blocks, rows, lanes), columns = streams.shape, llrs.shape[1]
    k, finite = (rows - _TAIL) // 4, True
    for vector in range(vectors):
        column = first + vector * lanes
        scale = scales[0, column:], scales[1, column:], llrs.dtype.type(limit)
        for block in range(blocks):
            start, own = block * (3 * k + _TAIL) * columns + column, streams[vector, block]
            for t in range(k + TAIL_TRIPLES):
                for n in range(3):
                    row = n * k + t if t < k else k + 3 * t + n
                    finite &= are_finite(own, llrs, start + (3 * t + n) * columns)
                    store(own, row, rounded(own, llrs, start + (3 * t + n) * columns, *scale))
                if t < k:
                    store(own, 3 * k + t, load(own, t))
        for t in range(fillers):
            for lane in range(lanes):
                streams[vector, 0, t, lane] = streams[vector, 0, 3 * k + t, lane] = limit
    return finite


@compiled
def iterate_together(
    streams: Rows,
    checkpoints: Rows,
    count: int,
    few: int,
    iterations: int,
    orders: Indices,
    scrambler: Masks,
    scaling: Scaling,
    early_stop: bool,
    results: Masks,
) -> tuple[Indices, int]:
    """Decode so many frames, until only a `few` of them run.

    Returns the frame, vector and lane of each of those, and the iterations that are left.
    """
    (vectors, blocks, _, lanes), k = streams.shape, orders.shape[1]
    ones, ties = np.empty(blocks * k, np.int64), np.empty(blocks * k, np.int64)
    running, frames = np.zeros(vectors, np.int64), np.empty((vectors, lanes), np.intp)
    for frame in range(count):
        running[frame // lanes] |= 1 << frame % lanes
        frames[frame // lanes, frame % lanes] = frame
    for left in range(iterations - 1, -1, -1):
        checking, count = early_stop or not left, 0
        for vector in range(vectors):
            if not running[vector]:
                continue
            for block in range(blocks):
                for half in range(2):
                    own = streams[vector, block]
                    parity, tail = own[(1 + half) * k :], own[4 * k + half * _TAIL // 2 :]
                    inputs = own[3 * k :], own, parity, tail, orders[half], scaling
                    deciding = checking and half == 1
                    masks = ones[block * k :], ties[block * k :]
                    bcjr(*inputs, checkpoints, deciding, *masks)
            if checking:
                failing = failing_lanes(ones, ties, scrambler)
                done = running[vector] & ~failing if left else running[vector]
                running[vector] ^= done
                _send_home(ones, failing, done, vector, frames[vector], results)
            count += lane_count(running[vector])
        if checking and count <= few:
            break
        if early_stop:
            refill(streams, running, frames)
    rest, count = np.empty((count, 3), np.intp), 0
    for vector in range(vectors):
        for lane in range(lanes):
            if running[vector] >> lane & 1:
                rest[count, 0], rest[count, 1], rest[count, 2] = frames[vector, lane], vector, lane
                count += 1
    return rest, left


@inlined
def _send_home(
    ones: Masks, failing: int, done: int, vector: int, frames: Indices, results: Masks
) -> None:
    """Deliver each frame that is `done` to the vector and lane in which it began."""
    lanes, first, one = len(frames), np.intp(0), np.intp(1)
    for lane in range(lanes):
        if done >> lane & 1 and frames[lane] != vector * lanes + lane:
            deliver(ones, failing, lane, one, frames[lane] % lanes, results[frames[lane] // lanes])
            done ^= 1 << lane
    if done:
        deliver(ones, failing, first, done, first, results[vector])
