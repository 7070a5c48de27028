"""What a core's data ports carry, and counts of beats or clocks that follow from a format."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from harq_golden import FixedPoint, Format
from harq_golden.control.tables import HS_SCCH_LENGTH
from harq_rtl import DESCRIPTOR, HS_SCCH_CODES
from harq_rtl.addressing.segments import GENERIC_SEGMENT
from harq_rtl.job import PLACE

from .transactions import Lanes

_TERMS = {
    "store_or_send": "max(N_TTI / 3, N_data)",
    "combine_or_read": "max(N_data, N_buffer)",
    "triples": "N_TTI / 3",
    "n_data": "N_data",
    "symbols": "symbols",
    "n_buffer": "N_buffer",
    "segments": "segments",
    "longest": "longest segment",
    "payload_bytes": "⌈tb_size / 8⌉",
    "code_block": "K",
}


@dataclass(frozen=True, kw_only=True)
class Count:
    """A weighted sum of a format's sizes. It can be worked out, and printed in the manual."""

    store_or_send: int | Fraction = 0
    combine_or_read: int | Fraction = 0
    triples: int | Fraction = 0
    n_data: int = 0
    symbols: int = 0
    n_buffer: int | Fraction = 0
    segments: int = 0
    longest: int = 0
    payload_bytes: int = 0
    code_block: int = 0
    plus: int = 0

    def __call__(self, fmt: Format) -> int:
        generic = [GENERIC_SEGMENT] * math.ceil(fmt.n_data / GENERIC_SEGMENT)
        segments = fmt.channel.segments(fmt.modulation, fmt.n_data) or generic
        sizes = [max(fmt.n_sys, fmt.n_data), max(fmt.n_data, fmt.n_buffer)]
        sizes += [fmt.n_sys, fmt.n_data, fmt.symbols, fmt.n_buffer, len(segments), max(segments)]
        sizes += [math.ceil(fmt.tb_size / 8), fmt.code_block_size]
        weights = (getattr(self, term) for term in _TERMS)
        return int(sum(w * size for w, size in zip(weights, sizes, strict=True))) + self.plus

    def __str__(self) -> str:
        weights = {name: getattr(self, term) for term, name in _TERMS.items()}
        terms = [name if w == 1 else f"{w} · {name}" for name, w in weights.items() if w]
        return " + ".join(terms + [f"{self.plus:,}"] * bool(self.plus))


@dataclass(frozen=True)
class Beats:
    """A kind of beat, and how many of them make the block of one transmission."""

    name: str
    length: Count
    values: int = 1
    width: Literal["iq_width", "soft_width"] | int = 1
    """Of an unsigned value, or the field of `FixedPoint` that gives that of a signed one."""

    def lanes(self, fixed_point: FixedPoint) -> Lanes:
        if isinstance(self.width, int):
            return Lanes(self.values, self.width, signed=False)
        return Lanes(self.values, getattr(fixed_point, self.width))


BITS = Beats("bit", Count(n_data=1))
BYTES = Beats("payload byte", Count(payload_bytes=1), 1, 8)
PLACES = Beats("place", Count(code_block=1), 1, PLACE)
CODED_TRIPLES = Beats("coded triple", Count(triples=1), 3)
SAMPLES = Beats("sample", Count(symbols=1), 2, "iq_width")
SOFT_VALUES = Beats("soft value", Count(n_data=1), 1, "soft_width")
SOFT_TRIPLES = Beats("soft triple", Count(triples=1), 3, "soft_width")
DESCRIPTORS = Beats("descriptor", Count(plus=1), DESCRIPTOR.size)
WORD_BITS = Beats("bit", Count(plus=HS_SCCH_LENGTH))
WORD_VALUES = Beats("soft value", Count(plus=HS_SCCH_LENGTH), 1, "soft_width")
CODE_SETS = Beats("code set", Count(plus=1), 1, HS_SCCH_CODES.size)
NOTHING = Beats("nothing", Count())
