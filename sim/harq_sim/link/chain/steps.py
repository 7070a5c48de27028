"""Independent blocks over a link with faultless signalling, a batch at a time."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import Decoded, ModemDecoded, Version
from harq_golden.arrays import Bits, Indices, Reals

from ..air.model import Received
from ..draws import Floats
from ..link import Combining, Decoder, Link
from . import fused
from .batch import MODEL, Batch, Ends, Run
from .columns import are_equal

_BATCH_VALUES, _FUSED_BATCH_VALUES = 2**18, 2**20
_LEAST_BATCH, _MOST_BATCH = 32, 512
_MOST_WAITING, _WAITING_VALUES = 4, 2**24
"""Batches, each for another attempt, and the soft values in them all. They bound the memory."""


class Step(NamedTuple):
    """One decoding of some frames. The next step may overwrite its arrays."""

    places: Indices
    """Where they are among the frames asked for."""
    attempt: int
    """Counted from 1."""
    version: Version
    payload: Bits
    received: Callable[[], Received]
    """A fused transmission stores no samples, so they are made again for whoever asks."""
    llrs: Floats
    decoded: Decoded | ModemDecoded

    @property
    def delivered(self) -> NDArray[np.bool_]:
        """A CRC that passes proves nothing: the payloads are compared."""
        return self.decoded.crc_ok & are_equal(self.payload, self.decoded.payload.T)


def steps(
    link: Link,
    seed: int,
    frames: Indices,
    esn0: Reals | float,
    ends: Ends = MODEL,
    *,
    only_last: bool = False,
) -> Iterator[Step]:
    """A frame is sent until its CRC passes. With `only_last`, no earlier attempt is decoded.

    The decoder takes as long for a part of a vector as for a whole one. So a batch in which some
    frames have passed waits, until those that fail in later batches have filled their places.
    """
    keep_memory()
    n0 = np.broadcast_to(noise_variance(esn0), frames.shape)
    run, size = Run(link, seed, frames, n0, ends, link.air()), batch_size(link)
    for turn in range(link.turns):
        sequence, due = link.sequence(turn), np.flatnonzero(frames % link.turns == turn)
        waiting: dict[int, Batch] = {}
        room = min(max(_WAITING_VALUES // (size * _soft_values(link, sequence)), 1), _MOST_WAITING)
        while len(due) or waiting:
            batch: Batch | None
            if len(due) and len(waiting) < room:
                batch, due = Batch(run, due[:size]), due[size:]
            else:
                # The latest attempts would wait longest. At the end, the earlier ones join them.
                batch = waiting.pop(max(waiting) if len(due) else min(waiting))
                batch.drop_passed()
            while batch:
                version = sequence[batch.sent]
                received, llrs = batch.transmit(version)
                if only_last and batch.sent < link.attempts:
                    continue
                decoded = batch.buffers.decode()
                sent = batch.places, batch.sent, version, batch.payload
                yield Step(*sent, received, llrs, decoded)
                batch.passed = decoded.crc_ok | (batch.sent == link.attempts)
                batch = _next_full(batch, waiting)


def _soft_values(link: Link, sequence: list[Version]) -> int:
    """The most that a frame holds. Beside its LLRs, there may be likelihoods for each version."""
    fmt, versions = link.fmt, 0 if link.combining is Combining.LLR else len(set(sequence))
    return fmt.n_tti + versions * len(fmt.modulation.levels) * fmt.modulation.axes * fmt.symbols


def _next_full(batch: Batch, waiting: dict[int, Batch]) -> Batch | None:
    """A batch in which no frame has passed, if there is one. The other frames are left waiting."""
    if batch.passed.all():
        return None
    if not batch.passed.any():
        return batch
    if (other := waiting.pop(batch.sent, None)) is None:
        waiting[batch.sent] = batch
        return None
    # Filling the fuller one moves fewer frames.
    fuller, emptier = sorted((batch, other), key=lambda each: each.passed.sum())
    fuller.fill_from(emptier)
    if fuller.passed.any():
        waiting[batch.sent] = fuller
        return None
    if not emptier.passed.all():
        waiting[batch.sent] = emptier
    return fuller


def batch_size(link: Link) -> int:
    """Whole vectors of frames, as many as keep a batch's arrays near the cache."""
    is_lean = fused.suits(link) and link.decoder.width
    values = _FUSED_BATCH_VALUES if is_lean else _BATCH_VALUES
    fitting = values // max(link.fmt.n_tti, link.fmt.n_data)
    least = 2 * _LEAST_BATCH if link.decoder is Decoder.COMPILED_8 else _LEAST_BATCH
    return min(max(fitting - fitting % least, least), _MOST_BATCH)


def noise_variance(esn0: Reals | float) -> Floats:
    return np.asarray(10 ** (np.atleast_1d(esn0) / -10), np.float32)


@cache
def keep_memory() -> None:
    """Once glibc has freed a large block, it stops returning smaller ones to the system.

    Otherwise every batch would fault its arrays in again, page by page.
    """
    np.empty(31 * 2**20, np.uint8)
