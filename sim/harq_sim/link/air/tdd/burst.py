"""The 1.28 Mcps TDD burst: its fields, its codes, and where the symbols go."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harq_golden.arrays import Indices
from harq_golden.errors import whole_number

from .. import simd
from ..fading import Radio
from ..ovsf import ovsf
from ..simd import Bundle, Matrix

RADIO = Radio("tdd", 2e9, 1.28e6, hold=16)
"""At 120 km/h the steps of the taps are 49 dB below the signal."""
SUBFRAME = 6400
SF = 16
FIELD = 352
MIDAMBLE = 144
PERIOD = 128
"""The midamble is a code of this length, after a cyclic extension."""
SLOT = 864
TAPS = MIDAMBLE - PERIOD
"""The longest channel that the cyclic extension and the guard absorb."""
FIELD_STARTS = (0, FIELD + MIDAMBLE)
FIELD_SYMBOLS = FIELD // SF
CODE_SYMBOLS = 2 * FIELD_SYMBOLS
USUAL_SLOTS, MOST_SLOTS = 3, 6

# A stand-in for the cell's scrambling code: its autocorrelation sidelobes are at most 2 of 16.
_SCRAMBLING = "-++-+----+++-+++"


@dataclass(frozen=True)
class BurstLayout:
    """Three slots, or more if 16 codes are too few, and then the fewest codes that will do."""

    symbols: int

    def __post_init__(self) -> None:
        most = MOST_SLOTS * SF * CODE_SYMBOLS
        whole_number("the number of symbols in a TDD subframe", self.symbols, 1, most)

    @property
    def slots(self) -> int:
        return max(USUAL_SLOTS, -(-self.symbols // (SF * CODE_SYMBOLS)))

    @property
    def codes(self) -> int:
        return -(-self.symbols // (self.slots * CODE_SYMBOLS))

    @property
    def capacity(self) -> int:
        return self.slots * CODE_SYMBOLS * self.codes

    @cached_property
    def places(self) -> Indices:
        """Each symbol's place, counted by code and then by time. Spare ones fall evenly between."""
        return np.arange(self.symbols) * self.capacity // self.symbols

    @cached_property
    def spreading(self) -> Matrix:
        """(chips, codes): the first OVSF codes, scrambled, each of energy 1."""
        signs = np.array([1 if sign == "+" else -1 for sign in _SCRAMBLING])
        scrambling = signs * 1j ** np.arange(1, SF + 1)
        return (ovsf(SF, range(self.codes)) * scrambling[:, None] / SF**0.5).astype(np.complex64)

    @cached_property
    def midamble(self) -> Matrix:
        """A stand-in, as strong as the data: a Chu code, whose cyclic shifts are orthogonal."""
        chips = np.arange(-TAPS, PERIOD)
        code = np.exp(1j * np.pi * chips**2 / PERIOD)
        return (code * np.sqrt(self.codes / SF)).astype(np.complex64)

    def bursts(self, symbols: Bundle) -> Bundle:
        """(slots, 864) chips, from a symbol for every place."""
        by_time = symbols.reshape(-1, self.codes, 2, simd.FRAMES)
        fields = simd.transform(self.spreading, by_time)
        fields = fields.reshape(self.slots, 2, FIELD, 2, simd.FRAMES)
        chips = simd.empty(self.slots, SLOT)
        for field, start in enumerate(FIELD_STARTS):
            chips[:, start : start + FIELD] = fields[:, field]
        chips[:, FIELD : FIELD + MIDAMBLE] = self.midamble.view(np.float32).reshape(-1, 2, 1)
        chips[:, 2 * FIELD + MIDAMBLE :] = 0
        return chips
