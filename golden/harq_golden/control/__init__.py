"""The FDD control channels: HS-SCCH type 1, E-DPCCH and HS-DPCCH. Leading axes are a batch."""

from .fields import HsScch, HsScchPart2
from .hs_scch import (
    HsScchDecoded,
    HsScchStatus,
    decode_hs_scch,
    encode_hs_scch,
    encode_hs_scch_bits,
)
from .uplink import (
    NO_CQI,
    Acknowledgement,
    EDpcchDecoded,
    decode_acknowledgement,
    decode_cqi,
    decode_e_dpcch,
    encode_acknowledgement,
    encode_cqi,
    encode_e_dpcch,
)

__all__ = [
    "NO_CQI",
    "Acknowledgement",
    "EDpcchDecoded",
    "HsScch",
    "HsScchDecoded",
    "HsScchPart2",
    "HsScchStatus",
    "decode_acknowledgement",
    "decode_cqi",
    "decode_e_dpcch",
    "decode_hs_scch",
    "encode_acknowledgement",
    "encode_cqi",
    "encode_e_dpcch",
    "encode_hs_scch",
    "encode_hs_scch_bits",
]
