"""Values that lack a sign. Taken for LLRs they all say 0, and a block of zeros has a good CRC."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Reals, as_vectors
from .errors import HarqError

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


def without_offset(blocks: Reals) -> Reals:
    """(blocks, n) to (2, blocks, n): ranks about their mean, in either sense, up to 8 in size."""
    ranks = [
        np.searchsorted(ordered, block) + np.searchsorted(ordered, block, "right")
        for block, ordered in zip(blocks, np.sort(blocks), strict=True)
    ]
    return np.multiply.outer([8, -8], np.divide(ranks, blocks.shape[-1]) - 1)


def two_levels(blocks: Reals) -> bool:
    """Whether any gathers at two levels, as bits do: a kurtosis of 1, where noise alone has 3."""
    scaled = blocks / blocks.max(axis=-1, keepdims=True)
    squares = (scaled - scaled.mean(axis=-1, keepdims=True)) ** 2
    return bool(((squares**2).mean(axis=-1) < 1.5 * squares.mean(axis=-1) ** 2).any())


def ambiguous(what: str, option: str = "signed=True") -> HarqError:
    return HarqError(
        f"{what} are ambiguous: none is negative, as in bits or offset binary; give each its sign,"
        f" positive for a 0 and negative for a 1, or if the block really is all zeros, add {option}"
    )
