"""Giving the lanes of frames that have passed to frames that have not."""

import numpy as np

from ..arrays import Indices
from .compiling import compiled
from .lanes import Masks, Rows, lane_count, load, replaced, store


@compiled
def refill(streams: Rows, running: Masks, frames: Indices) -> None:
    """Empty the vectors with the fewest running lanes, for as long as the others have room.

    `frames` is (vectors, lanes), and has the number of each lane's frame.
    """
    vectors, lanes = frames.shape
    rows, places = streams.reshape(vectors, -1, lanes), np.empty(lanes, streams.dtype)
    while True:
        source, least, room = 0, lanes + 1, 0
        for vector in range(vectors):
            count = lane_count(running[vector])
            if count:
                room += lanes - count
                if count < least:
                    source, least = vector, count
        if room < lanes:
            return
        old = 0
        for target in range(vectors):
            free, count = ~running[target], lane_count(running[target])
            if target == source or not running[source] or count == 0 or count == lanes:
                continue
            for new in range(lanes):
                places[new] = -1
                if running[source] and free >> new & 1:
                    while not running[source] >> old & 1:
                        old += 1
                    running[source] ^= 1 << old
                    running[target] ^= 1 << new
                    places[new], frames[target, new] = old, frames[source, old]
            staying, leaving = rows[target], rows[source]
            for row in range(len(staying)):
                # With `places` loaded before the loop, LLVM would move the lanes one by one.
                moved = replaced(load(staying, row), load(leaving, row), load(places, 0))
                store(staying, row, moved)
