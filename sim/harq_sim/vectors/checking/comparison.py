"""Laying a dump against a model of it, in place or shifted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harq_golden.arrays import Indices, Soft

MAX_JUNK = 2**16


@dataclass(frozen=True)
class Dump:
    """What a user's design gave. At a `shift`, value `n + shift` stands for the model's `n`."""

    values: Soft
    unit: str
    """ "bit" or "value"."""
    word_width: int = 1
    """The last word of the file may end in padding."""
    tolerance: float = 0

    def fits(self, model: Soft, shift: int = 0) -> bool:
        """Whether the two end together, but for padding."""
        return 0 <= len(self.values) - shift - len(model) < self.word_width

    def compare(self, model: Soft, shift: int = 0) -> tuple[range, Indices]:
        """The positions of the dump that the model covers, and the wrong ones among them."""
        size = len(self.values)
        start, stop = max(shift, 0), min(size, len(model) + shift)
        differs = self._differ(self.values[start:stop], model[start - shift : stop - shift])
        wrong = start + np.flatnonzero(differs)
        if size < len(model) + shift:
            # The dump stops early, so the zeros that end its last word may be padding.
            last_word = wrong[wrong > size - self.word_width]
            stop = next((int(n) for n in last_word if not self.values[n:].any()), stop)
        return range(start, stop), wrong[wrong < stop]

    def only_shift(self, model: Soft) -> int | None:
        """The shift at which nothing is wrong, if there is exactly one.

        The model must cover half of the dump, or lie within it: junk explains nothing.
        """
        size = len(self.values)
        overlap = max(min(size // 2, len(model)), 1)
        shifts = np.arange(overlap - len(model), min(size - overlap, MAX_JUNK) + 1)
        found: list[int] = []
        while len(shifts) and len(found) < 2:
            shift = int(shifts[len(shifts) // 2])
            shifts = shifts[shifts != shift]
            _, wrong = self.compare(model, shift)
            if not len(wrong):
                found.append(shift)
            # Whatever refutes one shift refutes many, even where the values repeat.
            for at in wrong[:: max(len(wrong) // 3, 1)][:4]:
                shifts = shifts[~self._refuted(model, at, at - shifts)]
                shifts = shifts[~self._refuted(model, at - shift + shifts, at - shift)]
        return found[0] if len(found) == 1 else None

    def _refuted(self, model: Soft, ours: Indices, theirs: Indices) -> NDArray[np.bool_]:
        inside = (ours >= 0) & (ours <= len(self.values) - self.word_width)
        inside &= (theirs >= 0) & (theirs < len(model))
        pairs = self.values.take(ours, mode="clip"), model.take(theirs, mode="clip")
        return inside & self._differ(*pairs)

    def _differ(self, ours: Soft, theirs: Soft) -> NDArray[np.bool_]:
        return abs(ours - theirs) > self.tolerance if self.tolerance else ours != theirs
