"""What the two kinds of file have in common: named signals, and their changes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from harq_golden.arrays import Integers

MAX_CHANGES = 2**22
MAX_LEVELS = 2**26
"""A signal's changes, times its width."""
MAX_DATA_WIDTH = 2**16

UNKNOWN = 2
Levels = NDArray[np.uint8]
"""0, 1 or `UNKNOWN`: a row for each moment, with the highest bit first."""

_LEVELS = np.full(256, UNKNOWN, np.uint8)
_LEVELS[list(b"0l")], _LEVELS[list(b"1h")] = 0, 1  # VHDL's weak levels count.


class Signal(NamedTuple):
    path: str
    """Without the range of a bus."""
    key: int
    """What the file knows it by. Aliases share it."""
    width: int | None
    low: int = 0
    """The number of its lowest bit."""


class Trace(NamedTuple):
    times: Integers
    levels: Levels

    @classmethod
    def of(cls, times: Sequence[int], digits: str, width: int) -> "Trace":
        """From `width` lower-case digits for each change. The last change at one time counts."""
        when = np.array(times, np.int64)
        levels = _LEVELS[np.frombuffer(digits.encode(), np.uint8)].reshape(-1, width)
        settled = np.diff(when, append=-1) != 0
        return cls(when[settled], levels[settled])

    def before(self, times: Integers) -> Levels:
        unset = np.full((1, self.levels.shape[1]), UNKNOWN, np.uint8)
        return np.concatenate([unset, self.levels])[np.searchsorted(self.times, times)]


class Waveform(Protocol):
    name: str
    signals: list[Signal]

    def traces(self, signals: Sequence[Signal]) -> list[Trace]: ...

    def place(self, time: int) -> str:
        """The file and the moment, to start a message."""
