"""The CRC, coding and masks of HS-SCCH type 1 (TS 25.212 §4.6.4 to §4.6.7), and its decoder."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Integers, as_bits, as_soft
from . import tables
from .convolutional import PuncturedCode, Viterbi, viterbi
from .fields import HsScch
from .tables import PART1_BITS, PART1_LENGTH, PART2_BITS, UE_ID_BITS
from .words import alike, from_text, in_range, to_bits

PART1_CODE = PuncturedCode(PART1_BITS, tables.PART1_PUNCTURED)
PART2_CODE = PuncturedCode(PART2_BITS + UE_ID_BITS, tables.PART2_PUNCTURED)
MASK_CODE = PuncturedCode(UE_ID_BITS, tables.PART1_PUNCTURED, tables.RATE_HALF)

_GENERATOR = sum(1 << power for power in tables.CRC16_POWERS)
(_ORDER,) = from_text([tables.ORDER_PREFIX])


class HsScchStatus(IntEnum):
    DATA = 0
    """The word schedules a block for this UE."""
    CRC_FAILED = 1
    ORDER = 2
    """The CRC holds, and the word schedules nothing."""
    NO_CODE_SET = 3
    """The CRC holds, and part 1 is neither a code set nor an order."""


class HsScchDecoded(NamedTuple):
    status: Integers
    """An `HsScchStatus` for each word."""
    fields: HsScch
    """They mean something only where the status is DATA."""
    bits: Bits
    """(..., 21): the likeliest bits of part 1 and part 2."""

    @property
    def crc_ok(self) -> NDArray[np.bool_]:
        return np.not_equal(self.status, HsScchStatus.CRC_FAILED)


def encode_hs_scch(fields: HsScch, ue_id: ArrayLike, number: ArrayLike | None = None) -> Bits:
    """(..., 120). `number` is given for a UE that is configured for 64QAM: see `HsScch`."""
    return encode_hs_scch_bits(fields.pack(number), ue_id)


def encode_hs_scch_bits(bits: ArrayLike, ue_id: ArrayLike) -> Bits:
    """(..., 21) to (..., 120), whatever the bits mean: an order, say."""
    word = as_bits(bits, "HS-SCCH field bits", PART1_BITS + PART2_BITS)
    identity = _identity(ue_id, word.shape[:-1])
    word = np.broadcast_to(word, (*identity.shape[:-1], word.shape[-1]))
    part1 = PART1_CODE.encode(word[..., :PART1_BITS]) ^ MASK_CODE.encode(identity)
    part2 = np.concatenate([word[..., PART1_BITS:], crc16(word) ^ identity], axis=-1)
    return np.concatenate([part1, PART2_CODE.encode(part2)], axis=-1)


def decode_hs_scch(
    llrs: ArrayLike, ue_id: ArrayLike, number: ArrayLike | None = None, decoder: Viterbi = viterbi
) -> HsScchDecoded:
    """Decode each part of (..., 120) by `viterbi`, or by `fast.viterbi_compiled` as `decoder`.

    A part 2 whose LLRs are all zero fails the CRC, which its word of zeros might pass.
    """
    soft = as_soft(llrs, "HS-SCCH LLRs", tables.HS_SCCH_LENGTH).astype(np.float64, copy=False)
    identity = _identity(ue_id, soft.shape[:-1])
    soft = np.broadcast_to(soft, (*identity.shape[:-1], soft.shape[-1]))
    first, second = np.split(soft, [PART1_LENGTH], axis=-1)
    part1 = PART1_CODE.decode(np.where(MASK_CODE.encode(identity), -first, first), decoder)
    part2, crc = np.split(PART2_CODE.decode(second, decoder), [PART2_BITS], axis=-1)
    bits = np.concatenate([part1, part2], axis=-1)
    fields = HsScch.unpack(bits, number)
    causes = {
        HsScchStatus.CRC_FAILED: (crc16(bits) ^ identity != crc).any(-1) | ~second.any(-1),
        HsScchStatus.ORDER: (bits[..., : len(_ORDER)] == _ORDER).all(-1),
        HsScchStatus.NO_CODE_SET: fields.codes == 0,
    }
    status = np.select(list(causes.values()), list(causes), HsScchStatus.DATA)
    return HsScchDecoded(status[()], fields, bits)


def crc16(bits: Bits) -> Bits:
    """(..., n) to (..., 16): the remainder, lowest power first."""
    remainder = np.zeros(bits.shape[:-1], np.int64)
    for bit in np.moveaxis(bits, -1, 0):
        remainder = remainder << 1 ^ (remainder >> 15 ^ bit) * (_GENERATOR & 0xFFFF)
        remainder &= 0xFFFF
    return to_bits([remainder], [UE_ID_BITS])[..., ::-1]


def _identity(ue_id: ArrayLike, batch: tuple[int, ...]) -> Bits:
    identity, _ = alike(in_range("the UE identity", ue_id, 0, 2**UE_ID_BITS - 1), np.empty(batch))
    return to_bits([identity], [UE_ID_BITS])
