"""A soft buffer whose every step can be replaced by a faulty one."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from harq_golden import Format, Version, stages
from harq_golden.arrays import Indices, Soft
from harq_golden.mapping.collection import collected_positions
from harq_golden.mapping.combining import to_collected


class SoftInput(NamedTuple):
    soft: Soft
    fmt: Format
    version: Version

    def collected(self) -> Soft:
        return to_collected(stages.undo_rearrangement(*self), self.fmt)

    def positions(self) -> Indices:
        return collected_positions(self.fmt, self.version)

    def layers(self, positions: Indices | None = None, values: Soft | None = None) -> Soft:
        """(copies, n_buffer): the first value that reaches each position, the second, and so on."""
        positions = self.positions() if positions is None else positions
        values = self.collected() if values is None else values
        order = np.argsort(positions, kind="stable")
        copy = np.arange(len(order)) - np.searchsorted(positions[order], positions[order])
        layers = np.zeros((copy.max() + 1, self.fmt.n_buffer), values.dtype)
        layers[copy, positions[order]] = values[order]
        return layers


def added(transmissions: Sequence[Soft], limits: tuple[int, int] | None) -> Soft:
    """The sum of the layers of each transmission, held within the limits after every addition."""
    total = np.zeros_like(transmissions[0][0])
    for layer in chain(*transmissions):
        total += layer
        if limits:
            total.clip(*limits, out=total)
    return total
