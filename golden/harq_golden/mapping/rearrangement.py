"""Constellation rearrangement, TS 25.212 §4.5.7, for any order and inversion of bit pairs."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bits, Indices, Soft, as_bits, as_soft, grouped, joined
from ..formats.format import Format
from ..formats.modulation import Modulation
from ..formats.version import Version, as_version


def rearrange(bits: ArrayLike, fmt: Format, version: Version | int) -> Bits:
    """(..., N_data) interleaved bits to (..., N_data) channel bits."""
    source, inverted = _bit_map(fmt.modulation, as_version(version, fmt))
    symbols = grouped(as_bits(bits, "bits", fmt.n_data), len(source), "bits")
    return joined(symbols[..., source] ^ inverted)


def undo_rearrangement(llrs: ArrayLike, fmt: Format, version: Version | int) -> Soft:
    """(..., N_data) LLRs of the channel bits to those of the interleaved bits."""
    source, inverted = _bit_map(fmt.modulation, as_version(version, fmt))
    symbols = grouped(as_soft(llrs, "soft values", fmt.n_data), len(source), "soft values")
    return joined(np.where(inverted, -symbols, symbols)[..., np.argsort(source)])


def _bit_map(modulation: Modulation, version: Version) -> tuple[Indices, Bits]:
    """For each bit of a symbol, the input bit that it carries and whether it is inverted."""
    pairs = np.repeat(version.pairs(modulation) or (1,), modulation.axes)
    return 2 * (abs(pairs) - 1) + np.arange(len(pairs)) % 2, (pairs < 0).astype(np.uint8)
