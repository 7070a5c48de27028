"""The soft buffers of a batch of frames, and the turbo decoder that reads them."""

from collections.abc import Hashable
from functools import partial
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from harq_golden import Algorithm, Decoded, ModemDecoded, Version, decode
from harq_golden.arrays import Bits, Indices, Soft, empty_aligned
from harq_golden.fast import decode_compiled, decode_modem_compiled
from harq_golden.fast.compiling import compiled

from ..air.model import Received
from ..draws import Floats
from ..link import Combining, Decoder, Link
from . import demapping
from .columns import copy_frames, kept
from .position_maps import Route


class Buffers(Protocol):
    def add(self, received: Received, version: Version, route: Route) -> Floats:
        """Combine one transmission, and give the (N_TTI, frames) LLRs in decoder order.

        The modem's RTL shows none.
        """

    def decode(self) -> Decoded | ModemDecoded: ...

    def keep(self, frames: NDArray[np.bool_]) -> None:
        """Forget the other frames."""

    def adopt(self, places: Indices, other: Self, frames: Indices) -> None:
        """Hold those `frames` of `other`, which had as many transmissions, in these `places`."""


class ModelBuffers:
    def __init__(self, link: Link, frames: int, held: Floats | None = None) -> None:
        self._link = link
        if held is None:
            held = empty_aligned((link.fmt.n_tti, frames), np.float32)
            held.view(np.uint8).fill(0)  # Only bytes are filled by memset.
        self.llrs = held
        self._likelihoods: dict[Hashable, Floats] = {}

    def add(self, received: Received, version: Version, route: Route) -> Floats:
        modulation, fixed = self._link.fmt.modulation, self._link.fixed_point
        if fixed:
            step = np.float32(1 / fixed.llr_scale)
            llrs = demapping.soft_values(received, modulation, version, fixed) * step
            limit = fixed.soft_limit * step
        else:
            llrs = self._gained(demapping.likelihoods(received, modulation, version), version)
            limit = np.float32(np.inf)
        accumulate(self.llrs, llrs, route, limit)
        return self.llrs

    def decode(self) -> Decoded | ModemDecoded:
        return turbo_decode(self._link, self.llrs.T)

    def keep(self, frames: NDArray[np.bool_]) -> None:
        self.llrs = kept(self.llrs, frames)
        for group, scores in self._likelihoods.items():
            self._likelihoods[group] = kept(scores, frames)

    def adopt(self, places: Indices, other: Self, frames: Indices) -> None:
        copy_frames(self.llrs, places, other.llrs, frames)
        for group, scores in self._likelihoods.items():
            copy_frames(scores, places, other._likelihoods[group], frames)

    def _gained(self, scores: Floats, version: Version) -> Floats:
        """What a transmission adds to the LLRs of those that are demapped with it."""
        combining, algorithm = self._link.combining, self._link.demapper
        if combining is Combining.LLR:
            return demapping.ratios(scores, algorithm)
        group = version if combining is Combining.SYMBOL else (version.s, version.r, version.r_max)
        earlier = self._likelihoods.get(group)
        self._likelihoods[group] = scores if earlier is None else scores + earlier
        llrs = demapping.ratios(self._likelihoods[group], algorithm)
        return llrs if earlier is None else llrs - demapping.ratios(earlier, algorithm)


def turbo_decode(link: Link, llrs: Soft) -> Decoded | ModemDecoded:
    """(..., N_TTI) LLRs through the link's decoder."""
    if link.fixed_point and link.decoder is Decoder.MODEM:
        return decode_modem_compiled(
            llrs * link.fixed_point.llr_scale,
            link.fmt,
            fixed_point=link.fixed_point,
            iterations=link.iterations,
            early_stop=link.early_stop,
            signed=True,
        )
    algorithm = Algorithm.EXACT if link.decoder is Decoder.LOG_MAP else Algorithm.MAX_LOG
    width = link.decoder.width
    chosen = (
        partial(decode_compiled, width=width) if width else partial(decode, algorithm=algorithm)
    )
    return chosen(
        llrs,
        link.fmt,
        iterations=link.iterations,
        extrinsic_scale=link.extrinsic_scale,
        early_stop=link.early_stop,
        signed=True,
    )


def accumulate(sums: Floats, llrs: Floats, route: Route, limit: np.float32) -> None:
    """Add a transmission's LLRs in collected order, and saturate after each."""
    _accumulate(sums, llrs, *route, limit)


@compiled
def _accumulate(
    sums: Floats, llrs: Floats, coded: Indices, inverted: Bits, order: Indices, limit: np.float32
) -> None:
    for place in order:
        total, added = sums[coded[place]], llrs[place]
        sign = np.float32(1 - 2 * inverted[place])
        for frame in range(len(total)):
            total[frame] = min(max(total[frame] + sign * added[frame], -limit), limit)
