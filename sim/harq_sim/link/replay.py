"""One frame of a simulation again, with all that happened to it."""

from typing import NamedTuple

import numpy as np

from harq_golden import Decoded, Version
from harq_golden.arrays import Bits, Reals, Soft, Symbols
from harq_golden.entities.transmitter import Transmission
from harq_golden.errors import whole_number

from ..settings.limits import check_seed
from .air.model import Received
from .cell import Powers
from .chain.entities import session
from .chain.steps import Step, steps
from .chain.stretches import process_outcomes
from .link import Level, Link


class Decoding(NamedTuple):
    attempt: int
    """Counted from 1."""
    version: Version
    payload: Bits
    """As it was sent."""
    symbols: Symbols
    """As they were received and equalised."""
    noise: Reals
    """The variance of their noise: one value, or one for each symbol."""
    llrs: Soft
    """The decoder's input."""
    decoded: Decoded

    @property
    def bit_errors(self) -> int:
        return int(np.count_nonzero(self.decoded.payload != self.payload))


def replay(link: Link, esn0: Level, index: int, *, seed: int = 1) -> list[Decoding]:
    """Each decoding of the block `index`, counted from 0. A lost control message leads to none."""
    esn0, seed = link.level(esn0), check_seed(seed)
    index = whole_number("the frame's index", index, 0, link.most_frames - 1)
    found: list[Decoding] = []

    def watch(block: int, sent: Transmission, air: Received, llrs: Soft, decoded: Decoded) -> None:
        if block == index:
            attempt = sent.attempt + 1
            found.append(Decoding(attempt, sent.version, sent.payload, *_plain(air), llrs, decoded))

    taken: list[Step] = []
    if isinstance(esn0, Powers):
        process_outcomes(link, seed, esn0, range(index, index + 1), taken.append)
        return list(map(_decoding, taken))
    if link.faults:
        list(session(link, seed, esn0, range(index, index + 1), watch))
        return found
    return list(map(_decoding, steps(link, seed, np.array([index]), esn0)))


def _decoding(step: Step) -> Decoding:
    return Decoding(
        step.attempt,
        step.version,
        step.payload[:, 0],
        *_plain(step.received()),
        step.llrs[:, 0].copy(),
        Decoded(step.decoded.payload[0], step.decoded.crc_ok[0]),
    )


def _plain(received: Received) -> tuple[Symbols, Reals]:
    i, q = received.samples[..., 0].astype(np.float64)
    return i + 1j * q, received.variance[:, 0].astype(np.float64)
