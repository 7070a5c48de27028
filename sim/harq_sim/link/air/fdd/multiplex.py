"""All the channels of the cell, spread, scrambled and summed, around one transmission.

The window holds an HS-SCCH subframe and its HS-PDSCH, which begins two slots later. It is counted
in blocks of 256 chips, or one pilot symbol, and has one more at each end for the echoes.
"""

from functools import cache

import numpy as np

from harq_golden.fast.compiling import compiled
from harq_golden.formats.channel import MAX_CODES

from ...cell import BROADCAST, PAGING, PILOT, TTI_CHIPS, Cell, linear
from ...draws import Draws, Floats
from .. import simd
from ..ovsf import ovsf
from ..simd import FRAMES, Bundle, Matrix, every, lanes
from .codes import FRAME, scrambling_code, synchronisation_chips

BLOCK = 256
BLOCKS = 52
CHIPS = BLOCKS * BLOCK
HS_SCCH_BLOCKS, HS_PDSCH_BLOCKS = slice(1, 31), slice(21, 51)
HAS_SCH = np.arange(BLOCKS) % 10 == 1
"""The blocks that begin a slot."""
PILOT_SYMBOL = (1 + 1j) / 2**0.5
HS_SCCH_SF, HS_PDSCH_SF = 128, 16
FIRST_CODE = 1

_COMMON_CODES = 0, 1, 2
"""At SF256: P-CPICH, P-CCPCH and PICH. The next three are at SF128."""
_HS_SCCH_CODES = 4, 5, 6, 7
_DPCH_CODE = 2
_OCNS_DB = {122: 0, 123: -2, 124: -2, 125: -4, 126: -1, 127: -3}
_OCNS_BESIDE_15_CODES = {3: 0}
"""The one SF128 code that is then free."""


@cache
def spreading(factor: int, *numbers: int) -> Matrix:
    return ovsf(factor, numbers).astype(np.complex64)


def hs_scch_code() -> Matrix:
    return spreading(HS_SCCH_SF, _HS_SCCH_CODES[0])


def hs_pdsch_codes(codes: int) -> Matrix:
    return spreading(HS_PDSCH_SF, *range(FIRST_CODE, FIRST_CODE + codes))


def scrambling(tti: int) -> Matrix:
    """Over the window of that HS-SCCH subframe. The code begins again with each frame."""
    return np.resize(np.roll(scrambling_code(), BLOCK - tti * TTI_CHIPS % FRAME), CHIPS)


def multiplex(
    cell: Cell, tti: int, draws: Draws, share: Floats, data: Bundle, word: Bundle | None
) -> Bundle:
    """The window's chips, of mean power 1.

    `data` is the HS-PDSCH's (480, codes) symbols, and `share` its Ec/Ior in each frame. `word` is
    the 60 symbols of HS-SCCH 1. All that is not given is random QPSK.
    """

    def channels(factor: int, *shares: Floats | float) -> tuple[Bundle, Floats]:
        symbols = CHIPS // factor, len(shares), 2, FRAMES
        bits = draws.bits(f"fdd sf{factor} {tti}", 2 * symbols[0] * symbols[1]).reshape(symbols)
        amplitudes = np.sqrt([np.broadcast_to(each, FRAMES) for each in shares], dtype=np.float32)
        return np.float32(0.5**0.5) - np.float32(2**0.5) * bits, amplitudes[:, None]

    common, amplitudes = channels(BLOCK, PILOT, BROADCAST, PAGING)
    common[:, 0], common[HAS_SCH, 1] = PILOT_SYMBOL.real, 0
    chips = simd.transform(spreading(BLOCK, *_COMMON_CODES), common * amplitudes)

    codes = data.shape[1]
    ocns = _OCNS_DB if codes < MAX_CODES else _OCNS_BESIDE_15_CODES
    left = np.maximum(cell.free_share - share, 0)
    dpch = np.minimum(left, linear(cell.dpch_ec_ior))
    filling = (left - dpch) / sum(map(linear, ocns.values()))
    shares = {number: linear(cell.hs_scch_ec_ior) for number in _HS_SCCH_CODES[: cell.hs_scchs]} | {
        _DPCH_CODE: dpch,
        **{number: filling * linear(level) for number, level in ocns.items()},
    }
    others, amplitudes = channels(HS_SCCH_SF, *shares.values())
    if word is not None:
        others[HS_SCCH_BLOCKS.start * BLOCK // HS_SCCH_SF :][: len(word), 0] = word
    _add_spread(spreading(HS_SCCH_SF, *shares), others * amplitudes, chips)

    shared, amplitudes = channels(HS_PDSCH_SF, *[share / codes] * codes)
    shared[HS_PDSCH_BLOCKS.start * BLOCK // HS_PDSCH_SF :][: len(data)] = data
    _add_spread(hs_pdsch_codes(codes), shared * amplitudes, chips)

    sch = np.kron(HAS_SCH * BROADCAST**0.5, synchronisation_chips()).astype(np.complex64)
    chips = chips.reshape(CHIPS, 2, FRAMES)
    _scramble(scrambling(tti), sch, chips)
    return chips


def _add_spread(codes: Matrix, symbols: Bundle, chips: Bundle) -> None:
    chips += simd.transform(codes, symbols).reshape(chips.shape)


@compiled
def _scramble(code: Matrix, unscrambled: Matrix, chips: Bundle) -> None:
    x = lanes(chips)
    for chip in range(len(x)):
        x[chip] = x[chip] * every(code[chip]) + every(unscrambled[chip])
