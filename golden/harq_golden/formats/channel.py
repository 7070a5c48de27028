"""The transport channels: which stages each has, and which sizes it can send."""

from collections.abc import Sequence

from .modulation import Modulation
from .names import Named

SYMBOLS_PER_CODE = 480
MAX_CODES = 15
MAX_TDD_BITS = 16896
MAX_N_DATA = 57600

_EDCH_2MS = [
    *((bits,) for bits in (30, 60, 120, 240, 480, 960, 1920)),
    (1920, 1920),
    (3840, 3840),
    (3840, 3840, 1920, 1920),
]
EDCH_SEGMENTS = {
    times * sum(segments): tuple(times * segment for segment in segments)
    for times in (1, 5)
    for segments in _EDCH_2MS
}
"""The bits on each physical channel, by N_data, for the 2 ms and 10 ms TTI."""


def is_10_ms(n_data: int) -> bool:
    """Whether an N_data of E-DCH belongs to the 10 ms TTI. None belongs to both."""
    return EDCH_SEGMENTS[n_data] not in _EDCH_2MS


class Channel(Named):
    """Which coding chain a format follows."""

    HSDSCH = "hsdsch"
    EDCH = "edch"
    TDD = "tdd"
    GENERIC = "generic"

    @property
    def modulations(self) -> tuple[Modulation, ...]:
        if self is Channel.EDCH:
            return (Modulation.BPSK,)
        if self is Channel.TDD:
            return (Modulation.QPSK, Modulation.QAM16)
        return (Modulation.QPSK, Modulation.QAM16, Modulation.QAM64)

    @property
    def is_uplink(self) -> bool:
        """An uplink chain has no first rate matching, and does not scramble before coding."""
        return self in (Channel.EDCH, Channel.TDD)

    def symbol_counts(self, modulation: Modulation) -> Sequence[int]:
        """The numbers of symbols that one TTI can carry, in ascending order."""
        if self is Channel.HSDSCH:
            return range(SYMBOLS_PER_CODE, SYMBOLS_PER_CODE * MAX_CODES + 1, SYMBOLS_PER_CODE)
        if self is Channel.EDCH:
            return sorted(EDCH_SEGMENTS)
        most = MAX_TDD_BITS if self is Channel.TDD else MAX_N_DATA
        return range(1, most // modulation.bits_per_symbol + 1)

    def segments(self, modulation: Modulation, n_data: int) -> tuple[int, ...]:
        """The lengths of the segments that are interleaved apart. The generic link has none."""
        if self is Channel.HSDSCH:
            per_code = SYMBOLS_PER_CODE * modulation.bits_per_symbol
            return (per_code,) * (n_data // per_code)
        if self is Channel.EDCH:
            return EDCH_SEGMENTS[n_data]
        return (n_data,) if self is Channel.TDD else ()
