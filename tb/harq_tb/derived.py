"""What a user's design may be handed beside the descriptor's fields, in place of deriving it."""

from collections.abc import Mapping
from functools import cache

from harq_golden import Version
from harq_golden.formats.channel import SYMBOLS_PER_CODE
from harq_golden.formats.version import XRV_TABLES
from harq_golden.mapping.rate_matching import second_stage_patterns
from harq_rtl.descriptors import MODULATIONS, VERSION_FIELDS, version_fields

from .prediction.decoding import Described

STREAMS = ("sys", "p1", "p2")
_OF_FORMAT = {"n_tti": 17, "n_buffer": 17, "code_blocks": 4, "code_block_size": 13, "fillers": 4}
_OF_PATTERN = {"n": "length", "nt": "sent"} | {e: e for e in ("e_ini", "e_plus", "e_minus")}

OF_FIELDS = {"xrv": 3, "b": 2, "r_max": 3, "codes": 4, "n_data": 16}
"""The width of each value that any descriptor has."""
OF_BLOCK = _OF_FORMAT | {
    f"{name}_{stream}": 17 if name.startswith("e_") else 16
    for name in _OF_PATTERN
    for stream in STREAMS
}
"""Likewise, those that need a legal block size and N_IR."""


def of_fields(fields: Mapping[str, int]) -> dict[str, int]:
    """A version that has no Xrv gets 0 for it, and for b."""
    xrv, b = _numbers().get((fields["modulation"], *map(fields.get, VERSION_FIELDS)), (0, 0))
    return {
        "xrv": xrv,
        "b": b,
        "r_max": 4 if fields["r_max_4"] else 2,
        "codes": fields["symbols"] // SYMBOLS_PER_CODE,
        "n_data": fields["symbols"] * MODULATIONS[fields["modulation"]].bits_per_symbol,
    }


def of_block(sent: Described | None) -> dict[str, int]:
    """All are 0 for a descriptor that describes no transmission."""
    if sent is None:
        return dict.fromkeys(OF_BLOCK, 0)
    patterns = second_stage_patterns(sent.fmt, sent.version)
    return {name: getattr(sent.fmt, name) for name in _OF_FORMAT} | {
        f"{name}_{stream}": getattr(pattern, attribute)
        for name, attribute in _OF_PATTERN.items()
        for stream, pattern in zip(STREAMS, patterns, strict=True)
    }


@cache
def _numbers() -> dict[tuple[int | None, ...], tuple[int, int]]:
    """Xrv and b, by the modulation's code and the version's fields."""
    return {
        (code, *version_fields(version, modulation).values()): (xrv, version.b(modulation) or 0)
        for code, modulation in enumerate(MODULATIONS)
        for xrv in range(len(XRV_TABLES[modulation]))
        for version in [Version.from_xrv(xrv, modulation)]
    }
