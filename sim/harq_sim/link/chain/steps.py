"""Independent blocks over a link with faultless signalling, a batch at a time."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import Decoded, Format, ModemDecoded, Version, on_chip
from harq_golden.arrays import Bits, Indices, Reals

from ..air.model import Received
from ..draws import Draws, Floats
from ..link import Link
from .position_maps import Route, route
from .receiving import Buffers, ModelBuffers
from .sending import encode, modulate

_BATCH_VALUES = 2**18
_LEAST_BATCH, _MOST_BATCH = 32, 512


class Ends(NamedTuple):
    """The transmit chain and the soft buffers of a batch: the model's, or the RTL's."""

    encode: Callable[[Bits, Format], Bits]
    """From the payloads to what `send` takes."""
    send: Callable[[Bits, Format, Version, Route], Floats]
    buffers: Callable[[Link, int], Buffers]


MODEL = Ends(encode, modulate, ModelBuffers)


class Step(NamedTuple):
    """One decoding of some frames."""

    places: Indices
    """Where they are among the frames asked for."""
    attempt: int
    """Counted from 1."""
    version: Version
    payload: Bits
    received: Received
    llrs: Floats
    decoded: Decoded | ModemDecoded

    @property
    def delivered(self) -> NDArray[np.bool_]:
        """A CRC that passes proves nothing: the payloads are compared."""
        return self.decoded.crc_ok & (self.payload == self.decoded.payload.T).all(axis=0)


def steps(
    link: Link,
    seed: int,
    frames: Indices,
    esn0: Reals | float,
    ends: Ends = MODEL,
    *,
    only_last: bool = False,
) -> Iterator[Step]:
    """A frame is sent until its CRC passes. With `only_last`, no earlier attempt is decoded."""
    keep_memory()
    air, fmt, size = link.air(), link.fmt, batch_size(link)
    n0 = np.broadcast_to(noise_variance(esn0), frames.shape)
    for turn in range(link.turns):
        sequence, due = link.sequence(turn), np.flatnonzero(frames % link.turns == turn)
        for start in range(0, len(due), size):
            places = due[start : start + size]
            if link.on_chip:
                payload = on_chip.payloads(seed, frames[places], fmt.tb_size)
            else:
                payload = Draws(seed, frames[places]).bits("payload", fmt.tb_size)
            coded, buffers = ends.encode(payload, fmt), ends.buffers(link, len(places))
            for attempt, version in enumerate(sequence, 1):
                way = route(fmt, version, seed if link.random_bit_order else None)
                sent = ends.send(coded, fmt, version, way)
                received = air(sent, n0[places], Draws(seed, frames[places]), attempt - 1)
                llrs = buffers.add(received, version, way)
                if only_last and attempt < link.attempts:
                    continue
                decoded = buffers.decode()
                yield Step(places, attempt, version, payload, received, llrs, decoded)
                again = ~decoded.crc_ok
                if attempt == link.attempts or not again.any():
                    break
                if not again.all():
                    places = places[again]
                    payload, coded = payload.compress(again, -1), coded.compress(again, -1)
                    buffers.keep(again)


def batch_size(link: Link) -> int:
    """Whole vectors of frames, as many as keep a batch's arrays near the cache."""
    fitting = _BATCH_VALUES // max(link.fmt.n_tti, link.fmt.n_data)
    return min(max(fitting - fitting % _LEAST_BATCH, _LEAST_BATCH), _MOST_BATCH)


def noise_variance(esn0: Reals | float) -> Floats:
    return np.asarray(10 ** (np.atleast_1d(esn0) / -10), np.float32)


@cache
def keep_memory() -> None:
    """Once glibc has freed a large block, it stops returning smaller ones to the system.

    Otherwise every batch would fault its arrays in again, page by page.
    """
    np.empty(31 * 2**20, np.uint8)
