"""The integer decoder's widths, and how LLRs are fitted into each.

A block's scale is judged by three sizes among those of its probes that were sent: a strong one,
a weak one, which is a lower quartile, and the smallest. Their bounds are octaves: 2 stands for
4 up to 8.
"""

from typing import NamedTuple

from ..errors import HarqError

LARGE = 3
"""For the weak size's sake, the strong one is only raised into this octave, or lowered from it."""

_ANY = 3000


class Width(NamedTuple):
    bits: int
    steps_per_llr: int
    input_limit: int
    extrinsic_limit: int
    strong_rank: int
    """So many probes are above the strong size, but at most three quarters of those sent."""
    weak_stride: int
    """With 3, only systematic bits give the weak size: faded parity can be done without."""
    least_strong: int
    least_weak: int
    most_weak: int
    most_smallest: int
    """It overrules the others. An extrinsic value must be able to outweigh many hard decisions."""


WIDTHS = {
    16: Width(16, 8, 255, 1023, 0, 1, 2, -_ANY, 2, _ANY),
    # The limits add up to less than 127, so that a saturated extrinsic value outweighs the rest.
    8: Width(8, 4, 47, 79, 15, 3, 1, -1, -1, 0),
}


def width_of(bits: int) -> Width:
    if bits not in tuple(WIDTHS):
        raise HarqError(f"the decoder's width must be 16 or 8 bits, not {bits!r}")
    return WIDTHS[bits]
