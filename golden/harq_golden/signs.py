"""Values that lack a sign. Taken for LLRs they all say 0, and a block of zeros has a good CRC."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bits, Reals, Soft, as_vectors
from .errors import HarqError
from .formats.format import Format
from .formats.version import XRV_TABLES, Version
from .mapping.combining import soft_combine, to_collected
from .mapping.rate_matching import first_rate_dematch
from .mapping.rearrangement import undo_rearrangement

Decode = Callable[..., tuple[Bits, NDArray[np.bool_]]]

TELLING_LENGTH = 30
"""Fewer LLRs than E-DCH's shortest transmission can all be positive by chance."""


def as_llrs(values: ArrayLike, what: str, length: int | None = None) -> NDArray[Any]:
    """Real numbers in their own type, which must have a sign."""
    array = as_vectors(values, what, length)
    if array.dtype.kind == "c":
        raise HarqError(f"{what} must be real, not complex")
    if array.dtype.kind in "bu":
        raise HarqError(
            f"{what} must be signed, positive for a 0 and negative for a 1, but are {array.dtype};"
            " for bits, write 1 - 2.0 * bits"
        )
    return array


def one_sided(llrs: NDArray[Any]) -> Reals:
    """(..., n) to (blocks, n): those of which no value is negative, and not all are equal."""
    if llrs.shape[-1] < TELLING_LENGTH:
        return np.empty((0, llrs.shape[-1]))
    blocks = llrs.reshape(-1, llrs.shape[-1])
    blocks = blocks[blocks[:, :TELLING_LENGTH].min(axis=-1) >= 0]  # Most blocks leave here.
    least, most = blocks.min(axis=-1), blocks.max(axis=-1)
    return np.asarray(blocks[(least >= 0) & (least < most)], np.float64)


def ambiguous(what: str, option: str = "signed=True") -> HarqError:
    return HarqError(
        f"{what} are ambiguous: none is negative, as in bits or offset binary; give each its sign,"
        f" positive for a 0 and negative for a 1, or if the block really is all zeros, add {option}"
    )


def check_channel_llrs(
    llrs: NDArray[Any], fmt: Format, version: Version | int, decode: Decode, *, fixed_point: bool
) -> None:
    """The check at the soft buffer's entrance."""
    if (doubtful := one_sided(llrs)).size:
        # Only in fixed point are whole numbers known to be two's complement.
        whole = not fixed_point and (doubtful % 1 == 0).all(axis=-1).any()
        centred = _in_decoder_order(_without_offset(doubtful), fmt, version)
        if whole or _two_levels(doubtful) or _hold_a_block(centred, fmt, decode):
            raise ambiguous("the LLRs")


def as_coded_llrs(values: ArrayLike, fmt: Format, signed: bool, decode: Decode) -> NDArray[Any]:
    """The check at each decoder's entrance. A soft buffer's block of zeros passes it."""
    llrs = as_llrs(values, "coded LLRs", fmt.n_tti)
    if not signed and (doubtful := one_sided(llrs)).size:
        bits = doubtful[np.isin(doubtful, (0, 1)).all(axis=-1)] == 1
        are_bits = bits.size and not _mark_what_is_sent(bits, fmt)
        if are_bits or _hold_a_block(_without_offset(doubtful), fmt, decode):
            raise ambiguous("the coded LLRs")
    return llrs


def _without_offset(blocks: Reals) -> Reals:
    """(blocks, n) to (2, blocks, n): ranks about their mean, in either sense, up to 8 in size."""
    ranks = [
        np.searchsorted(ordered, block) + np.searchsorted(ordered, block, "right")
        for block, ordered in zip(blocks, np.sort(blocks), strict=True)
    ]
    return np.multiply.outer([8, -8], np.divide(ranks, blocks.shape[-1]) - 1)


def _two_levels(blocks: Reals) -> bool:
    """Whether any gathers at two levels, as bits do: a kurtosis of 1, where noise alone has 3."""
    scaled = blocks / blocks.max(axis=-1, keepdims=True)
    squares = (scaled - scaled.mean(axis=-1, keepdims=True)) ** 2
    return bool(((squares**2).mean(axis=-1) < 1.5 * squares.mean(axis=-1) ** 2).any())


def _in_decoder_order(llrs: Soft, fmt: Format, version: Version | int) -> Soft:
    """One transmission alone, as a soft buffer would give it."""
    collected = to_collected(undo_rearrangement(llrs, fmt, version), fmt)
    return first_rate_dematch(soft_combine(np.zeros(fmt.n_buffer), collected, fmt, version), fmt)


def _hold_a_block(coded_llrs: Soft, fmt: Format, decode: Decode) -> bool:
    """Whether any decodes to something other than zeros."""
    payload, crc_ok = decode(coded_llrs, fmt, signed=True)
    return bool(payload[crc_ok].any())


def _mark_what_is_sent(ones: NDArray[np.bool_], fmt: Format) -> bool:
    """Whether each block's ones are what some versions send: LLRs of +1 leave that in a buffer."""
    explained = np.zeros_like(ones)
    for xrv in range(len(XRV_TABLES[fmt.modulation])):
        sent = _in_decoder_order(np.ones(fmt.n_data), fmt, xrv) != 0
        explained[ones[:, sent].all(axis=-1)] |= sent
    return np.array_equal(explained, ones)
