"""The 1.28 Mcps TDD link, chip by chip: bursts, fading, noise, estimation and joint detection."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from harq_golden.errors import HarqError, whole_number

from ...draws import Draws, Floats
from .. import simd
from ..fading import Paths, Profile, add_echoes, fade
from ..model import Received
from ..simd import FRAMES, Bundle
from .burst import CODE_SYMBOLS, RADIO, SLOT, SUBFRAME, TAPS, BurstLayout
from .estimation import CENTRE, Estimator
from .joint_detection import Detector

# The receiver assumes at least this much noise, which keeps its float32 factors positive.
_LEAST_NOISE = np.float32(1e-5)
_MOST_SPACING = 1000


@dataclass(frozen=True)
class TddLink:
    """An `Air` for `symbols` symbols a transmission, with `spacing` subframes between attempts.

    `ideal` gives the receiver the true taps at the middle of each midamble.
    """

    profile: Profile
    symbols: int
    ideal: bool = False
    spacing: int = 1

    def __post_init__(self) -> None:
        BurstLayout(self.symbols)
        whole_number("spacing", self.spacing, 1, _MOST_SPACING)

    def __call__(self, sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
        frames = len(draws.frames)
        if sent.shape != (2, self.symbols, frames):
            raise HarqError(
                f"the link takes (2, {self.symbols}, {frames}) symbols, not {sent.shape}"
            )
        return Received(*simd.by_bundles(partial(self._carry, attempt), draws, sent, n0))

    def _carry(self, attempt: int, draws: Draws, sent: Floats, n0: Floats) -> Received:
        paths, layout, estimator, detector = _parts(self.profile, self.symbols)
        length = layout.slots * SLOT
        chips = layout.bursts(_fill(layout, sent, draws, attempt))
        moving = fade(paths, draws, attempt * self.spacing * SUBFRAME, length)
        received = simd.pack(draws.normal(f"tdd noise {attempt}", length))
        # Scaling a slot as one long row is faster than scaling many rows of 16.
        received.reshape(layout.slots, -1)[:] *= np.tile(np.sqrt(n0), 2 * SLOT)
        add_echoes(chips.reshape(length, 2, FRAMES), moving, received)
        received = received.reshape(chips.shape)

        n0 = np.maximum(n0, _LEAST_NOISE)
        true_taps = moving[CENTRE // RADIO.hold :: SLOT // RADIO.hold]
        taps = true_taps if self.ideal else estimator.taps(received, n0)
        estimator.cancel_midamble(received, taps)
        disturbance = estimator.disturbance(n0, self.ideal)
        mean = disturbance.mean(axis=0)
        symbols, variance = detector(received, taps, mean)

        # Far from the midamble the taps have aged: less signal, and more noise than the mean.
        symbols = symbols.reshape(layout.slots, CODE_SYMBOLS, -1)
        symbols /= estimator.likeness
        variance = variance.reshape(layout.slots, 1, -1, layout.codes, FRAMES)
        variance = variance * (disturbance / mean).reshape(2, -1, 1, FRAMES)
        return Received(
            symbols.reshape(-1, 2, FRAMES).take(layout.places, axis=0).swapaxes(0, 1),
            variance.reshape(-1, FRAMES).take(layout.places, axis=0),
        )


@lru_cache
def _parts(profile: Profile, symbols: int) -> tuple[Paths, BurstLayout, Estimator, Detector]:
    paths, layout = Paths(profile, RADIO, TAPS), BurstLayout(symbols)
    return paths, layout, Estimator(paths, layout), Detector(layout.spreading)


def _fill(layout: BurstLayout, sent: Floats, draws: Draws, attempt: int) -> Bundle:
    """A symbol for every place: random QPSK stands for control and padding."""
    if layout.symbols == layout.capacity:
        return simd.pack(sent)
    bits = draws.bits(f"tdd spare {attempt}", 2 * layout.capacity).reshape(2, -1, FRAMES)
    symbols = (1 - 2 * bits.astype(np.float32)) * np.float32(0.5**0.5)
    symbols[:, layout.places] = sent
    return simd.pack(symbols)
