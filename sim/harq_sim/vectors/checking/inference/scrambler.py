"""The bit scrambler, whose sequence is what the dump adds to the model's input."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from harq_golden import Stage, stages
from harq_golden.arrays import Bits, Soft
from harq_golden.coding.scrambling import SCRAMBLER_TAPS
from harq_golden.formats.format import CRC_BITS

from ..search import Guess, Mistake
from .step import UNKNOWN, Step, Suspect, listed, resized

_MEMORY = max(SCRAMBLER_TAPS)
_PERIOD = 2**_MEMORY - 1
_LONGEST_REGISTER = 32


@dataclass(frozen=True, eq=False)
class Scrambler(Step):
    code_block_size: int | None
    """None in TDD, which scrambles the collected bits."""
    sequence: Bits | None = None
    stage = Stage.SCRAMBLED

    def apply(self, given: Bits) -> Bits:
        return given ^ resized(_period() if self.sequence is None else self.sequence, len(given), 0)

    def undo(self, given: Bits, seen: Bits) -> Bits:
        return np.where(seen == UNKNOWN, seen, self.apply(seen))

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        if self.sequence is None:
            for mistake, sequence in self._sequences(given, seen):
                yield Suspect((mistake,), replace(self, sequence=sequence))

    def _sequences(self, given: Bits, seen: Bits) -> Iterator[Guess]:
        length = len(given)
        right = _period()[:length]
        yield self.mistake("skipped-scrambler", "the scrambler is skipped", None, 0), 0 * right
        usual: dict[str, Soft] = {"is inverted": right ^ 1}
        if self.code_block_size:
            usual["leaves out the CRC"] = right[:-CRC_BITS]
            usual["restarts in each code block"] = np.resize(right[: self.code_block_size], length)
        for text, sequence in usual.items():
            yield self.mistake("scrambler", f"the scrambling sequence {text}", None), sequence

        shown = ((seen ^ given) & 1)[: 4 * _LONGEST_REGISTER].tolist()
        taps, memory = _shortest_register(shown)
        if 0 < memory <= min(_LONGEST_REGISTER, len(shown) // 4):
            sequence = _continued(shown[:memory], taps, length)
            yield self._register(taps, sequence, memory), sequence

    def _register(self, taps: Sequence[int], sequence: Bits, memory: int) -> Mistake:
        found: object = list(taps)
        expected: object = list(SCRAMBLER_TAPS)
        text = f"the scrambler feeds back the delays {listed(taps) or 'of nothing'}"
        text += f", and §4.5.1a gives {listed(SCRAMBLER_TAPS)}"
        if found == expected:
            found, expected = ("".join(map(str, each[:memory])) for each in (sequence, _period()))
            text = f"the scrambling sequence starts with {found}, and §4.5.1a gives {expected}"
            ahead = np.tile(_period(), 2).tobytes().find(sequence[:memory].tobytes())
            if 0 < ahead < 64 or ahead > _PERIOD - 64:
                steps = f"{ahead} early" if ahead < 64 else f"{_PERIOD - ahead} late"
                text += f": it is {steps}"
        return self.mistake("scrambler", text, None, 2 * memory, found=found, expected=expected)


@cache
def _period() -> Bits:
    return _continued(
        stages.scramble(np.zeros(_MEMORY, np.uint8)).tolist(), SCRAMBLER_TAPS, _PERIOD
    )


def _continued(start: Sequence[int], taps: Sequence[int], length: int) -> Bits:
    bits = list(start)
    while len(bits) < length:
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return np.array(bits, np.uint8)


def _shortest_register(bits: list[int]) -> tuple[list[int], int]:
    """The taps and the length of the shortest shift register that gives these bits (Massey)."""
    current, previous, memory, window = 1, 1, 0, 0
    for n, bit in enumerate(bits):
        window, previous = window << 1 | bit, previous << 1
        if (window & current).bit_count() % 2:
            corrected = current ^ previous
            if 2 * memory <= n:
                previous, memory = current, n + 1 - memory
            current = corrected
    return [tap for tap in range(1, memory + 1) if current >> tap & 1], memory
