"""Frames that are sent side by side, with all that both ends keep of them."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from harq_golden import Format, Version, on_chip
from harq_golden.arrays import Bits, Indices

from ..air.flat import Flat
from ..air.model import Air, Received
from ..draws import Draws, Floats
from ..link import Link
from . import fused
from .columns import copy_frames, kept
from .position_maps import Route, route
from .receiving import Buffers, ModelBuffers
from .sending import encode, modulate


class Ends(NamedTuple):
    """The transmit chain and the soft buffers of a batch: the model's, or the RTL's."""

    encode: Callable[[Bits, Format], Bits]
    """From the payloads to what `send` takes."""
    send: Callable[[Bits, Format, Version, Route], Floats]
    buffers: Callable[[Link, int], Buffers]


MODEL = Ends(encode, modulate, ModelBuffers)


class Run(NamedTuple):
    """What batches share. Their `places` index its `frames` and `n0`."""

    link: Link
    seed: int
    frames: Indices
    n0: Floats
    ends: Ends
    air: Air


class Batch:
    """Frames that have all been `sent` equally often."""

    def __init__(self, run: Run, places: Indices) -> None:
        link, seed, frames, _, ends, _ = self._run = run
        self.places, self.sent = places.copy(), 0
        self.passed = np.zeros(len(places), np.bool_)
        if link.on_chip:
            self.payload = on_chip.payloads(seed, frames[places], link.fmt.tb_size)
        else:
            self.payload = Draws(seed, frames[places]).bits("payload", link.fmt.tb_size)
        self._coded = ends.encode(self.payload, link.fmt)
        self.buffers = ends.buffers(link, len(places))

    def transmit(self, version: Version) -> tuple[Callable[[], Received], Floats]:
        """What is received, and the LLRs after it is combined."""
        link, seed, frames, n0, ends, air = self._run
        way = route(link.fmt, version, seed if link.random_bit_order else None)
        channel = n0[self.places], Draws(seed, frames[self.places]), self.sent
        self.sent += 1

        def carry() -> Received:
            return air(ends.send(self._coded, link.fmt, version, way), *channel)

        if fused.suits(link):
            assert isinstance(air, Flat) and isinstance(self.buffers, ModelBuffers)
            llrs = self.buffers.llrs
            fused.transmit(self._coded, link.fmt, version, way, air.noise(*channel), llrs)
            return carry, llrs
        received = carry()
        return lambda: received, self.buffers.add(received, version, way)

    def drop_passed(self) -> None:
        left = ~self.passed
        self.places, self.passed = self.places[left], self.passed[left]
        self.payload, self._coded = kept(self.payload, left), kept(self._coded, left)
        self.buffers.keep(left)

    def fill_from(self, other: Self) -> None:
        """Give the places of the frames that have passed to those of `other` that have not."""
        free, frames = np.flatnonzero(self.passed), np.flatnonzero(~other.passed)
        free, frames = free[: len(frames)], frames[: len(free)]
        self.places[free] = other.places[frames]
        copy_frames(self.payload, free, other.payload, frames)
        copy_frames(self._coded, free, other._coded, frames)
        self.buffers.adopt(free, other.buffers, frames)
        self.passed[free], other.passed[frames] = False, True
