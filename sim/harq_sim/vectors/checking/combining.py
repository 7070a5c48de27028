"""A soft buffer whose every step can be replaced by a faulty one."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from harq_golden import Format, Version, stages
from harq_golden.arrays import Indices, Soft
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.combining import to_collected


class SoftInput(NamedTuple):
    soft: Soft
    fmt: Format
    version: Version


class Writes(NamedTuple):
    """What one transmission adds to the buffer, in the order of bit collection."""

    positions: Indices
    values: Soft

    @classmethod
    def of(cls, soft: Soft, fmt: Format, version: Version) -> Self:
        collected = to_collected(stages.undo_rearrangement(soft, fmt, version), fmt)
        return cls(collected_positions(fmt, version), collected)

    def layers(self, size: int) -> Soft:
        """(copies, size): the first value that reaches each position, the second, and so on."""
        order = np.argsort(self.positions, kind="stable")
        positions = self.positions[order]
        copy = np.arange(len(order)) - np.searchsorted(positions, positions)
        layers = np.zeros((copy.max() + 1, size), self.values.dtype)
        layers[copy, positions] = self.values[order]
        return layers


def added(transmissions: Sequence[Soft], limits: tuple[int, int] | None) -> Soft:
    """The sum of the layers of each transmission, held within the limits after every addition."""
    total = np.zeros_like(transmissions[0][0])
    for layer in chain(*transmissions):
        total += layer
        if limits:
            total.clip(*limits, out=total)
    return total
