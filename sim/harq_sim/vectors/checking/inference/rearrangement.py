"""Constellation rearrangement, with any source for each bit of a symbol."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from harq_golden import Format, Stage, Version
from harq_golden.arrays import Bits

from .step import UNKNOWN, Step, Suspect, contradictions

Wire = tuple[int, int]
"""The input bit that it carries, or −1 for a 0, and whether it inverts."""


@dataclass(frozen=True, eq=False)
class Rearrangement(Step):
    wires: tuple[Wire, ...]
    stage = Stage.CHANNEL

    @classmethod
    def of(cls, fmt: Format, version: Version) -> Self:
        pairs = version.pairs(fmt.modulation)
        wires = tuple(
            (2 * abs(pair) - 2 + axis, int(pair < 0)) for pair in pairs for axis in (0, 1)
        )
        return cls(wires or ((0, 0),))

    def apply(self, given: Bits) -> Bits:
        sources, inverted = np.array(self.wires).T
        return (self._symbols(given)[:, sources] ^ inverted.astype(np.uint8)).ravel()

    def undo(self, given: Bits, seen: Bits) -> Bits:
        sources, inverted = np.array(self.wires).T
        before = np.full_like(self._symbols(given), UNKNOWN)
        before[:, sources] = np.minimum(self._symbols(seen)[:, :-1] ^ inverted, UNKNOWN)
        return before[:, :-1].ravel()

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        width, inputs = len(self.wires), self._symbols(given)
        straight = tuple((bit, 0) for bit in range(width))
        mistake = self.mistake("skipped-rearrangement", "the rearrangement is skipped", None, 0)
        yield Suspect((mistake,), Rearrangement(straight))

        wires = [(bit, inverted) for bit in range(-1, width) for inverted in (0, 1)]
        fitted = tuple(
            min([own, *wires], key=lambda wire: contradictions(shown, inputs[:, wire[0]] ^ wire[1]))
            for own, shown in zip(self.wires, self._symbols(seen).T, strict=False)
        )
        found, expected = (" ".join(map(_named, each)) for each in (fitted, self.wires))
        text = f"the bits of a symbol leave as {found}, and §4.5.7 gives {expected}"
        details: dict[str, Any] = {"found": found, "expected": expected}
        mistake = self.mistake("rearrangement", text, "order", 3 * width, **details)
        yield Suspect((mistake,), Rearrangement(fitted))

    def _symbols(self, bits: Bits) -> Bits:
        """With a column of zeros at the end."""
        return np.pad(bits.reshape(-1, len(self.wires)), ((0, 0), (0, 1)))


def _named(wire: Wire) -> str:
    bit, inverted = wire
    return f"(always {inverted})" if bit < 0 else f"{'-' * inverted}{bit + 1}"
