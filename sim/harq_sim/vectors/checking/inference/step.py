"""What all steps of the chain share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from harq_golden import Stage
from harq_golden.arrays import Bits, Indices, Soft

from ..search import Mistake, Mistakes

UNKNOWN = 2
"""In place of a bit of which the dump says nothing."""
USUAL = 3
"""The cost of a variant that has no free value."""


class Suspect(NamedTuple):
    mistakes: Mistakes
    step: "Step"
    """As a design with those mistakes does it."""


class Step(ABC):
    """`given` is the model's input to it, and `seen` its output as the dump shows it."""

    stage: Stage
    """The first tap that it changes."""

    @abstractmethod
    def apply(self, given: Bits) -> Bits: ...

    @abstractmethod
    def undo(self, given: Bits, seen: Bits) -> Bits:
        """Its input as the dump shows it, in the shape of `given`."""

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        """The ways to get it wrong that may give `seen`. The caller tries each on the dump."""
        return iter(())

    def mistake(
        self, name: str, text: str, parameter: str | None, cost: float = USUAL, **details: Any
    ) -> Mistake:
        known = {"stage": self.stage.value, "parameter": parameter} | details
        return Mistake(name, text, {k: v for k, v in known.items() if v is not None}, cost)


class Gather(Step):
    """A step that only moves bits."""

    @abstractmethod
    def order(self, length: int) -> Indices:
        """The input index of each output, or −1 for a 0."""

    def apply(self, given: Bits) -> Bits:
        return gathered(given, self.order(len(given)))

    def undo(self, given: Bits, seen: Bits) -> Bits:
        before, known = np.full(len(given) + 1, UNKNOWN, np.uint8), seen != UNKNOWN
        before[self.order(len(given))[known]] = seen[known]
        return before[:-1]


@dataclass(frozen=True, eq=False)
class Reordered(Gather):
    stage: Stage
    sources: Indices

    def order(self, length: int) -> Indices:
        return np.where(self.sources < length, self.sources, -1)


def gathered(bits: Bits, order: Indices) -> Bits:
    return np.append(bits, np.uint8(0))[order]


def contradictions(seen: Bits, bits: Soft, axis: int | None = None) -> Any:
    return np.count_nonzero(seen ^ bits == 1, axis=axis)


def resized(values: Any, length: int, fill: int) -> Any:
    return np.pad(values[:length], (0, max(length - len(values), 0)), constant_values=fill)


def listed(values: Any) -> str:
    return ", ".join(map(str, values))
