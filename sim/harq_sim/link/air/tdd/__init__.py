"""The 1.28 Mcps TDD link, chip by chip: bursts, fading, noise, estimation and joint detection."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from harq_golden import Channel
from harq_golden.errors import HarqError, whole_number

from ...draws import Draws, Floats
from ..model import AirSettings, Received
from . import simd
from .burst import CODE_SYMBOLS, SLOT, SUBFRAME, BurstLayout
from .estimation import CENTRE, Estimator
from .fading import HOLD, Profile, add_echoes, fade
from .joint_detection import Detector
from .simd import FRAMES, Bundle, rows

# ITU-R M.1225: pedestrian A and B, vehicular A.
_VA = (0, 310, 710, 1090, 1730, 2510), (0, -1, -9, -10, -15, -20)
PROFILES = {
    "pa3": Profile((0, 110, 190, 410), (0, -9.7, -19.2, -22.8), 3),
    "pb3": Profile((0, 200, 800, 1200, 2300, 3700), (0, -0.9, -4.9, -8.0, -7.8, -23.9), 3),
    "va30": Profile(*_VA, 30),
    "va120": Profile(*_VA, 120),
}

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
        sent, n0 = np.ascontiguousarray(sent, np.float32), np.asarray(n0, np.float32)
        result = Received(np.empty_like(sent), np.empty_like(sent[0]))
        for first in range(0, frames, FRAMES):
            # The last frame fills any spare lanes, so that all frames take the same path.
            chosen = np.minimum(np.arange(first, first + FRAMES), frames - 1)
            here, count = slice(first, first + FRAMES), min(FRAMES, frames - first)
            carried = self._carry(
                sent[..., here] if count == FRAMES else sent.take(chosen, axis=2),
                n0[chosen],
                replace(draws, frames=draws.frames[chosen]),
                attempt,
            )
            for whole, part in zip(result, carried, strict=True):
                rows(whole[..., here])[:] = rows(part[..., :count])
        return result

    def _carry(self, sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
        layout, estimator, detector = _parts(self.profile, self.symbols)
        length = layout.slots * SLOT
        chips = layout.bursts(_fill(layout, sent, draws, attempt))
        moving = fade(self.profile, draws, attempt * self.spacing * SUBFRAME, length)
        received = simd.pack(draws.normal(f"tdd noise {attempt}", length))
        # Scaling a slot as one long row is faster than scaling many rows of 16.
        received.reshape(layout.slots, -1)[:] *= np.tile(np.sqrt(n0), 2 * SLOT)
        add_echoes(chips.reshape(length, 2, FRAMES), moving, received)
        received = received.reshape(chips.shape)

        n0 = np.maximum(n0, _LEAST_NOISE)
        true_taps = moving[CENTRE // HOLD :: SLOT // HOLD]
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


def _model(name: str, link: AirSettings) -> TddLink:
    if link.fmt.channel is not Channel.TDD:
        raise HarqError(
            f"{name} is the chip-level TDD link, and cannot carry {link.fmt.channel};"
            " choose a tdd format, or awgn or rayleigh"
        )
    return TddLink(PROFILES[name], link.fmt.symbols, link.ideal_estimation, link.processes)


MODELS = {name: partial(_model, name) for name in PROFILES}


@lru_cache
def _parts(profile: Profile, symbols: int) -> tuple[BurstLayout, Estimator, Detector]:
    layout = BurstLayout(symbols)
    return layout, Estimator(profile, layout), Detector(layout.spreading)


def _fill(layout: BurstLayout, sent: Floats, draws: Draws, attempt: int) -> Bundle:
    """A symbol for every place: random QPSK stands for control and padding."""
    if layout.symbols == layout.capacity:
        return simd.pack(sent)
    bits = draws.bits(f"tdd spare {attempt}", 2 * layout.capacity).reshape(2, -1, FRAMES)
    symbols = (1 - 2 * bits.astype(np.float32)) * np.float32(0.5**0.5)
    symbols[:, layout.places] = sent
    return simd.pack(symbols)
