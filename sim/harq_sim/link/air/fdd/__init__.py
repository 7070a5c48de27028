"""The FDD downlink, chip by chip: the cell's channels, fading, noise, and the UE's receiver."""

from dataclasses import dataclass
from functools import lru_cache, partial
from math import ceil

import numpy as np

from harq_golden import Format

from ...cell import BROADCAST, TTI_CHIPS, Cell, Powers, Receiver, codes_of, linear
from ...draws import Draws, Floats
from .. import simd
from ..fading import PRECURSORS, Paths, Profile, Radio, add_echoes, fade
from ..model import Received
from ..simd import FRAMES, Bundle, Matrix
from . import multiplex as window
from .equalising import lmmse, rake
from .estimation import Estimator, correlate
from .multiplex import BLOCK, BLOCKS, CHIPS, HS_PDSCH_BLOCKS, HS_SCCH_BLOCKS

RADIO = Radio("fdd", 2.14e9, 3.84e6, hold=64)
"""At 120 km/h the steps of the taps are 46 dB below the signal."""

_LEAST_NOISE = 1e-4
"""Of the received power. The receiver assumes so much, which keeps its float32 solution sound."""


@dataclass(frozen=True)
class FddLink:
    """`ideal` gives the receiver the true taps, averaged over each pilot symbol.

    As an `Air` it carries independent blocks at the cell's own Ior/Ioc, and gives each the Ec/Ior
    that its Es/N0 takes, up to all that is free.
    """

    profile: Profile
    fmt: Format
    cell: Cell
    ideal: bool = False
    processes: int = 1

    def __call__(self, sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
        assert self.cell.ior_ioc is not None
        whole_cell = linear(Powers(self.cell.ior_ioc, 0).esn0(self.fmt))
        share = np.minimum(1 / (n0 * whole_cell), self.cell.free_share)
        work = partial(self._carry, attempt * self.cell.cycle(self.processes), self.cell.ior_ioc)
        return Received(*simd.by_bundles(work, draws, share, sent))

    def subframe(
        self, sent: Floats, word: Floats, powers: Powers, draws: Draws, tti: int
    ) -> tuple[Received, Received]:
        """The HS-PDSCH's symbols and the HS-SCCH's, where each of the `draws` is a stretch."""
        share = np.full(len(draws.frames), linear(powers.ec_ior), np.float32)
        parts = simd.by_bundles(partial(self._carry, tti, powers.ior_ioc), draws, share, sent, word)
        return Received(*parts[:2]), Received(*parts[2:])

    def _carry(
        self,
        tti: int,
        ior_ioc: float,
        draws: Draws,
        share: Floats,
        sent: Floats,
        word: Floats | None = None,
    ) -> list[Floats]:
        codes, paths, n0 = codes_of(self.fmt), sampled(self.profile), linear(-ior_ioc)
        data = simd.pack(sent).reshape(codes, -1, 2, FRAMES).swapaxes(0, 1)
        packed = None if word is None else simd.pack(word)
        chips = window.multiplex(self.cell, tti, draws, share, data, packed)
        moving = fade(paths, draws, tti * TTI_CHIPS, CHIPS)
        received = simd.pack(draws.normal(f"fdd noise {tti}", CHIPS))
        received *= np.float32(n0**0.5)
        add_echoes(chips, moving, received)

        scrambling = window.scrambling(tti)
        power = np.square(received).reshape(BLOCKS, -1).mean(axis=0).reshape(-1, FRAMES)
        power = power.sum(axis=0) / np.float32(BLOCK)
        noise = np.maximum(n0, _LEAST_NOISE * power)
        raw = None if self.ideal else correlate(received, scrambling, paths.taps)
        channels = [(HS_PDSCH_BLOCKS, window.hs_pdsch_codes(codes), share / np.float32(codes))]
        if word is not None:
            level = np.full_like(share, linear(self.cell.hs_scch_ec_ior))
            channels.append((HS_SCCH_BLOCKS, window.hs_scch_code(), level))
        results: list[Floats] = []
        for blocks, spreading, code_share in channels:
            if raw is None:
                taps = moving.reshape(BLOCKS, -1, *moving.shape[1:])[blocks].mean(axis=1)
                error = np.zeros((len(taps), FRAMES), np.float32)
            else:
                taps, error = _estimator(paths, blocks.start, blocks.stop)(raw, power)
            chosen = (rake if self.cell.receiver is Receiver.RAKE else lmmse)(taps, noise + error)
            # The SCH is on no code, so it disturbs even where the paths keep the codes apart.
            sch = np.float32(BROADCAST) * window.HAS_SCH[blocks, None]
            equalised = chosen.descrambled(received, scrambling, blocks)
            results += _despread(equalised, chosen.disturbance + sch, spreading, code_share)
        return results


@lru_cache
def sampled(profile: Profile) -> Paths:
    """The taps reach as far past the last path as they begin before the first."""
    last = ceil(max(profile.delays_ns) * 1e-9 * RADIO.chip_rate)
    return Paths(profile, RADIO, last + 2 * PRECURSORS + 1)


@lru_cache
def _estimator(paths: Paths, start: int, stop: int) -> Estimator:
    return Estimator(paths, slice(start, stop))


def _despread(chips: Bundle, disturbance: Floats, spreading: Matrix, share: Floats) -> Received:
    """The symbols of one code after another, each of which has that `share` of the power."""
    factor, codes = spreading.shape
    symbols = simd.transform(spreading.T, chips.reshape(-1, factor, 2, FRAMES))
    symbols /= factor * np.sqrt(share)
    variance = (disturbance / (factor * share)).repeat(BLOCK // factor, axis=0)
    planes = symbols.transpose(2, 1, 0, 3).reshape(2, -1, FRAMES)
    return Received(planes, np.tile(variance, (codes, 1)))
