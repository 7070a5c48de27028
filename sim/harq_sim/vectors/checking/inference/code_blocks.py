"""Code block segmentation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from harq_golden import Stage
from harq_golden.arrays import Bits, Indices
from harq_golden.formats.format import MAX_CODE_BLOCK, MIN_CODE_BLOCK

from .step import Step, Suspect, resized

_FILLER_PLACES: dict[str, Callable[[int, int, int], Indices]] = {
    "at the start of the first code block": lambda count, c, k: np.arange(count),
    "at the end of the last code block": lambda count, c, k: np.arange(c * k - count, c * k),
    "at the end of the first code block": lambda count, c, k: np.arange(k - count, k),
    "at the start of the last code block": lambda count, c, k: (c - 1) * k + np.arange(count),
    "one at the start of each code block": lambda count, c, k: k * np.arange(count),
}
_RIGHT_PLACE = next(iter(_FILLER_PLACES))


@dataclass(frozen=True, eq=False)
class Segmentation(Step):
    """Its output is (C, K)."""

    count: int | None = None
    size: int | None = None
    fillers: int | None = None
    place: str = _RIGHT_PLACE
    filler: int = 0
    reverses: bool = False
    stage = Stage.CODED

    def apply(self, given: Bits) -> Bits:
        shape, carrying = self._layout(len(given))
        blocks = np.full(len(carrying), self.filler, np.uint8)
        blocks[carrying] = resized(given, carrying.sum(), 0)
        return blocks.reshape(shape)[:: -1 if self.reverses else 1]

    def undo(self, given: Bits, seen: Bits) -> Bits:
        carried = seen[:: -1 if self.reverses else 1].ravel()[self._layout(len(given))[1]]
        return np.concatenate([carried, given[len(carried) :]])[: len(given)]

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        (c, k), carrying = self._layout(len(given))
        for place in _FILLER_PLACES if not carrying.all() else ():
            text = f"the fillers are {place}, and §4.2.2.2 puts them {_RIGHT_PLACE}"
            mistake = self.mistake("fillers", text, "fillers", found=place, expected=_RIGHT_PLACE)
            yield Suspect((mistake,), replace(self, place=place))
        due = int((~carrying).sum())
        for count in {0, c, due + 1, due + 2, abs(due - 1)}:
            text = f"the number of fillers is {count}, and §4.2.2.2 gives {due}"
            mistake = self.mistake("fillers", text, "fillers", found=count, expected=due)
            yield Suspect((mistake,), replace(self, fillers=count))
        text = "the fillers are 1, and §4.2.2.2 gives 0"
        mistake = self.mistake("fillers", text, "fillers", found=1, expected=0)
        yield Suspect((mistake,), replace(self, filler=1))
        text = "the code blocks are sent last one first"
        yield Suspect((self.mistake("code-blocks", text, "order"),), replace(self, reverses=True))

        for count in c - 1, c + 1, c + 2:
            if count and len(given) <= count * (MAX_CODE_BLOCK + 20):
                text = f"there are C = {count} code blocks, and §4.2.2.2 gives {c}"
                mistake = self.mistake("code-blocks", text, "length", found=count, expected=c)
                yield Suspect((mistake,), replace(self, count=count))
        sizes = {k - 1, k + 1, k + 2, -(-len(given) // c), *(k + -k % n for n in (4, 8, 16, 32))}
        for size in sorted(each for each in sizes if each <= MAX_CODE_BLOCK + 20):
            text = f"a code block has K = {size} bits, and §4.2.2.2 gives {k}"
            mistake = self.mistake("code-blocks", text, "length", found=size, expected=k)
            yield Suspect((mistake,), replace(self, size=size))

    def _layout(self, length: int) -> tuple[tuple[int, int], np.typing.NDArray[np.bool_]]:
        """C and K, and which places hold no filler."""
        c = self.count or -(-length // MAX_CODE_BLOCK)
        k = self.size or max(MIN_CODE_BLOCK, -(-length // c))
        count = max(c * k - length, 0) if self.fillers is None else self.fillers
        fillers = _FILLER_PLACES[self.place](count, c, k)
        return (c, k), ~np.isin(np.arange(c * k), fillers)
