"""Every stage of the chain alone, each followed by its inverse. Leading axes are a batch."""

from .coding.code_blocks import desegment, segment
from .coding.crc import attach_crc, check_crc
from .coding.scrambling import descramble_soft, scramble
from .coding.turbo_decoder import turbo_decode
from .coding.turbo_encoder import turbo_encode
from .coding.turbo_interleaver import turbo_interleaver
from .mapping.collection import collect
from .mapping.combining import soft_combine
from .mapping.interleaving import deinterleave, interleave
from .mapping.rate_matching import first_rate_dematch, first_rate_match, second_rate_match
from .mapping.rearrangement import rearrange, undo_rearrangement

__all__ = [  # noqa: RUF022
    "attach_crc",
    "check_crc",
    "scramble",
    "descramble_soft",
    "segment",
    "desegment",
    "turbo_interleaver",
    "turbo_encode",
    "turbo_decode",
    "first_rate_match",
    "first_rate_dematch",
    "second_rate_match",
    "collect",
    "soft_combine",
    "interleave",
    "deinterleave",
    "rearrange",
    "undo_rearrangement",
]
