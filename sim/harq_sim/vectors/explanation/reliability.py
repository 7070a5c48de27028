"""How well each bit of a symbol is protected, from the geometry of the constellation.

Without noise, a bit's max-log |LLR| is d² / N0, where d is the distance to the nearest point
whose bit differs. In units of d_min² / N0 this does not depend on Es/N0, and combining adds it up.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from harq_golden import Modulation, Version


def reliabilities(
    modulation: Modulation, versions: Sequence[Version]
) -> Iterator[list[dict[str, float]]]:
    """After each attempt, for each bit pair before rearrangement: |LLR| per attempt so far.

    The mean, the least and the most are taken over the values that the symbol may have.
    """
    width = modulation.bits_per_axis
    # I and Q are alike, so one axis tells all. A row of bits is also its level's index.
    bits = np.array(list(product((0, 1), repeat=width)))
    levels = np.array(modulation.levels)
    squares = (levels[:, None] - levels)[..., None] ** 2 / 4
    nearest = np.where(bits[:, None] != bits, squares, np.inf).min(axis=1)

    total = np.zeros(bits.shape)
    for count, version in enumerate(versions, 1):
        pairs = np.array(version.pairs(modulation) or (1,))
        source = abs(pairs) - 1
        sent = (bits[:, source] ^ (pairs < 0)) @ 2 ** np.arange(width)[::-1]
        total[:, source] += nearest[sent]
        yield [
            {"mean": float(each.mean()), "least": float(each.min()), "most": float(each.max())}
            for each in total.T / count
        ]
