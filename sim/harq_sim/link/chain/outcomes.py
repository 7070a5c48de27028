"""What becomes of each frame in a range: the work that is handed to a worker."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..link import Decoder, Link
from ..results.batches import SESSION
from .entities import session
from .receiving import ModelBuffers
from .sending import modulate
from .steps import MakeBuffers, Send, batch_size, steps

Outcomes = NDArray[Any]
"""One record for each frame, with the fields of the entities' `Outcome`."""

_FIELDS = ("attempts", "delivered_at", "wrong", "corrupted")
_BATCHES_IN_A_CHUNK = 16


def chunk_size(link: Link, share: int = sys.maxsize) -> int:
    """The frames of one task, where a worker has so many to do in all."""
    if link.faults:
        return SESSION
    most = _BATCHES_IN_A_CHUNK if link.decoder is Decoder.COMPILED else 1
    return min(most, -(-share // batch_size(link))) * batch_size(link)


def outcomes(
    link: Link,
    seed: int,
    esn0: float,
    frames: range,
    make_buffers: MakeBuffers = ModelBuffers,
    send: Send = modulate,
) -> Outcomes:
    records = np.zeros(len(frames), [(name, np.uint8) for name in _FIELDS])
    if link.faults:
        for each in session(link, seed, esn0, frames):
            records[each.index - frames.start] = tuple(getattr(each, name) for name in _FIELDS)
        return records
    indices = np.arange(frames.start, frames.stop)
    for step in steps(link, seed, indices, esn0, make_buffers=make_buffers, send=send):
        # A CRC that passes proves nothing: the payloads are compared.
        passed, spoilt = step.decoded.crc_ok, step.bit_errors.any(axis=0)
        records["attempts"][step.places] = step.attempt
        records["delivered_at"][step.places[passed & ~spoilt]] = step.attempt
        records["wrong"][step.places[passed & spoilt]] = 1
    return records
