"""The block sizes of TS 25.321, and the HS-SCCH index or the E-TFCI that signals one."""

from ..errors import HarqError, whole_number
from .channel import MAX_CODES
from .modulation import Modulation

MAX_INDEX = 62
MAX_E_TFCI = 127

BLOCK_SIZES = tuple(125 + 12 * k if k < 40 else 296 * 2085**k // 2048**k for k in range(1, 255))
"""L(k) of the bit-aligned table, at place k − 1."""
OCTET_SIZES = (
    *(8 * (14 + k if k < 40 else int(27 * (5274 / 27) ** (k / 295))) for k in range(1, 295)),
    8 * 5274,
)

# k0, the k of index 0, for 1 to 15 codes.
_FIRST = {
    Modulation.QPSK: (1, 40, 63, 79, 92, 102, 111, 118, 125, 131, 136, 141, 145, 150, 153),
    Modulation.QAM16: (40, 79, 102, 118, 131, 141, 150, 157, 164, 169, 175, 180, 184, 188, 192),
}
_FIRST_OCTETS = {
    Modulation.QPSK: (1, 58, 81, 97, 109, 119, 128, 136, 142, 148, 153, 158, 163, 167, 171),
    Modulation.QAM16: (58, 97, 119, 136, 148, 158, 167, 174, 181, 187, 192, 197, 201, 206, 209),
    Modulation.QAM64: (81, 119, 142, 158, 171, 181, 190, 197, 204, 209, 215, 220, 224, 228, 233),
}

E_TFCI_SIZES = {
    tti_ms: (18, *(int(120 * (most / 120) ** (n / 126)) for n in range(126)), most)
    for tti_ms, most in ((2, 11484), (10, 20000))
}
"""Table 0 of Annex B, for each TTI in ms."""


def block_size(
    index: int, modulation: Modulation | str, codes: int, *, octet_aligned: bool = False
) -> int:
    """The block size in bits that an HS-SCCH index means on this modulation and these codes.

    64QAM has only the octet-aligned table.
    """
    modulation = Modulation(modulation)
    if modulation not in _FIRST_OCTETS:
        raise HarqError(f"the block size table is for HS-DSCH, which does not use {modulation}")
    in_octets = octet_aligned or modulation is Modulation.QAM64
    sizes, first = (OCTET_SIZES, _FIRST_OCTETS) if in_octets else (BLOCK_SIZES, _FIRST)
    k0 = first[modulation][whole_number("the number of codes", codes, 1, MAX_CODES) - 1]
    return sizes[k0 + whole_number("the block size index", index, 0, MAX_INDEX) - 1]


def e_tfci_size(e_tfci: int, tti_ms: int) -> int:
    """The E-DCH block size in bits that an E-TFCI means in table 0 of a 2 ms or a 10 ms TTI."""
    if tti_ms not in E_TFCI_SIZES:
        raise HarqError(f"an E-DCH TTI lasts 2 or 10 ms, not {tti_ms!r}")
    if (whole_number("the E-TFCI", e_tfci, 0, MAX_E_TFCI), tti_ms) == (120, 2):
        raise HarqError("the E-TFCI 120 has no block size at 2 ms")
    return E_TFCI_SIZES[tti_ms][e_tfci]
