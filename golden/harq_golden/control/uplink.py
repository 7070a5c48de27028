"""The block codes of E-DPCCH (TS 25.212 §4.9) and HS-DPCCH (§4.7.2), decoded by trying every word.

A word's correlation is the sum of the LLRs, negated where it has a 1. The best word wins, and
of equals the lowest. There is no CRC, so it counts as sent only above a `threshold`.
"""

import math
from enum import IntEnum
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Integers, Reals, as_soft
from ..errors import HarqError
from ..formats.block_sizes import MAX_E_TFCI
from .tables import ACKNOWLEDGEMENT_WORDS, CQI_BASIS, E_DPCCH_BASIS, MAX_CQI
from .words import alike, from_text, in_range

NO_CQI = -1


class Acknowledgement(IntEnum):
    NACK = 0
    ACK = 1
    PRE = 2
    POST = 3
    DTX = 4
    """Nothing was sent."""


class EDpcchDecoded(NamedTuple):
    rsn: Integers
    e_tfci: Integers
    happy: Integers
    detected: NDArray[np.bool_]
    """False is DTX: no word passed the threshold, and the fields mean nothing."""


def _span(basis: tuple[str, ...]) -> Bits:
    """Word v is the sum of the rows that the bits of v select."""
    selected = np.arange(2 ** len(basis))[:, None] >> np.arange(len(basis)) & 1
    return (selected @ from_text(basis) % 2).astype(np.uint8)


_E_DPCCH = _span(E_DPCCH_BASIS)
_CQI = _span(CQI_BASIS)[1:]
_ACKNOWLEDGEMENTS = from_text(ACKNOWLEDGEMENT_WORDS.values())


def encode_e_dpcch(rsn: ArrayLike, e_tfci: ArrayLike, happy: ArrayLike) -> Bits:
    """(..., 30)."""
    sequence, size, content = alike(
        in_range("the RSN", rsn, 0, 3),
        in_range("the E-TFCI", e_tfci, 0, MAX_E_TFCI),
        in_range("the happy bit", happy, 0, 1),
    )
    return _E_DPCCH.take(content + 2 * sequence + 8 * size, axis=0)


def decode_e_dpcch(llrs: ArrayLike, threshold: float = 0) -> EDpcchDecoded:
    value, correlation = _best(llrs, "E-DPCCH LLRs", _E_DPCCH)
    return EDpcchDecoded(value >> 1 & 3, value >> 3, value & 1, _passes(correlation, threshold))


def encode_cqi(cqi: ArrayLike) -> Bits:
    """(..., 20)."""
    return _CQI.take(in_range("the CQI", cqi, 0, MAX_CQI), axis=0)


def decode_cqi(llrs: ArrayLike, threshold: float = 0) -> Integers:
    """The CQI of each word, or NO_CQI for DTX."""
    cqi, correlation = _best(llrs, "CQI LLRs", _CQI)
    return np.where(_passes(correlation, threshold), cqi, NO_CQI)[()]


def encode_acknowledgement(message: ArrayLike) -> Bits:
    """(..., 10), from an `Acknowledgement` other than DTX. True is ACK, and False NACK."""
    which = in_range("the acknowledgement", message, Acknowledgement.NACK, Acknowledgement.POST)
    return _ACKNOWLEDGEMENTS.take(which, axis=0)


def decode_acknowledgement(
    llrs: ArrayLike, threshold: float = 0, *, pre_post: bool = True
) -> Integers:
    """An `Acknowledgement` for each word. Without `pre_post` the UE sends only ACK and NACK."""
    words = _ACKNOWLEDGEMENTS if pre_post else _ACKNOWLEDGEMENTS[: Acknowledgement.PRE]
    message, correlation = _best(llrs, "acknowledgement LLRs", words)
    return np.where(_passes(correlation, threshold), message, Acknowledgement.DTX)[()]


def _best(llrs: ArrayLike, what: str, words: Bits) -> tuple[Integers, Reals]:
    # A power of two keeps every tie, and the sum of the largest LLRs finite.
    correlations = as_soft(llrs, what, words.shape[-1]) / 32 @ (1 - 2.0 * words.T)
    with np.errstate(over="ignore"):
        return correlations.argmax(axis=-1), 32 * correlations.max(axis=-1)


def _passes(correlation: Reals, threshold: float) -> NDArray[np.bool_]:
    if not (isinstance(threshold, Real) and 0 <= float(threshold) < math.inf):
        raise HarqError(f"the DTX threshold must be a finite number from 0 up, not {threshold!r}")
    return correlation > threshold
