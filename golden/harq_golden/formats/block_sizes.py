"""The bit-aligned HS-DSCH block sizes of TS 25.321, and the index that signals one."""

from ..errors import HarqError, whole_number
from .channel import MAX_CODES
from .modulation import Modulation

MAX_INDEX = 62

BLOCK_SIZES = tuple(125 + 12 * k if k < 40 else 296 * 2085**k // 2048**k for k in range(1, 255))
"""L(k), at place k − 1."""

# k0, the k of index 0, for 1 to 15 codes.
_FIRST = {
    Modulation.QPSK: (1, 40, 63, 79, 92, 102, 111, 118, 125, 131, 136, 141, 145, 150, 153),
    Modulation.QAM16: (40, 79, 102, 118, 131, 141, 150, 157, 164, 169, 175, 180, 184, 188, 192),
}


def block_size(index: int, modulation: Modulation | str, codes: int) -> int:
    """The block size in bits that an HS-SCCH index means on this modulation and these codes."""
    modulation = Modulation(modulation)
    if modulation is Modulation.QAM64:
        raise HarqError("64QAM uses the octet-aligned table of block sizes, which is not included")
    if modulation not in _FIRST:
        raise HarqError(f"the block size table is for HS-DSCH, which does not use {modulation}")
    k0 = _FIRST[modulation][whole_number("the number of codes", codes, 1, MAX_CODES) - 1]
    return BLOCK_SIZES[k0 + whole_number("the block size index", index, 0, MAX_INDEX) - 1]
