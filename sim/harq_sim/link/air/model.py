"""What every propagation channel is given, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from harq_golden import Format

from ..cell import Cell
from ..draws import Draws, Floats


class Received(NamedTuple):
    samples: Floats
    """(2, symbols, frames): I and Q after equalisation, scaled so that they are unbiased."""
    variance: Floats
    """(symbols or 1, frames): the receiver's idea of the complex noise on each sample."""


class Air(Protocol):
    def __call__(self, sent: Floats, n0: Floats, draws: Draws, attempt: int) -> Received:
        """Carry (2, symbols, frames) symbols of mean energy 1, at a mean Es/N0 of 1 / n0.

        `n0` has one value for each frame. A frame's fading and noise depend on `draws` and on
        `attempt` alone, counted from 0: not on the symbols, on `n0`, or on the other frames.
        """


class AirSettings(NamedTuple):
    """The part of a link that a channel may depend on."""

    fmt: Format
    ideal_estimation: bool
    processes: int
    """The TTIs from one attempt to the next."""
    cell: Cell | None = None


Model = Callable[[AirSettings], Air]
"""It raises `HarqError` for a link that it cannot carry."""
