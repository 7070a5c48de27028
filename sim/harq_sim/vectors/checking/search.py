"""Finding the fewest mistakes that reproduce a dump exactly."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harq_golden.arrays import Soft

from .comparison import Dump

# About 2^7 single mistakes are tried in place, and 2^24 with a second one or at an offset. So many
# values keep the chance that noise meets one below 2^-24.
EVIDENCE = 32
MORE_EVIDENCE = 64
_LEAST_PATTERNS = 20


class Mistake(NamedTuple):
    name: str
    text: str
    details: Mapping[str, Any] = {}


Mistakes = tuple[Mistake, ...]
Guess = tuple[Mistake, Soft]
"""A mistake, and what the design then gives."""


def search(
    dump: Dump,
    right: Soft,
    guesses: Iterable[Guess],
    garble: Callable[[Soft], Iterable[Guess]],
    least_wrong: int = 1,
) -> list[Mistakes]:
    """Every explanation by one mistake, or else by two. A wrong start or end counts as one.

    `guesses` are mistakes within the chain, and `garble` gives those that befall any output.
    A mistake that changes fewer than `least_wrong` values could be met by chance.
    """
    if evidence(dump, dump.values) < EVIDENCE or 0 < len(dump.compare(right)[1]) < least_wrong:
        return []
    guesses = [guess for guess in guesses if not np.array_equal(guess[1], right)]
    singles = [*guesses, *garble(right)]

    def by_one() -> Iterator[Mistakes]:
        yield from _misplaced(dump, right, EVIDENCE)
        yield from ((mistake,) for mistake, model in singles if _is(dump, model, EVIDENCE))

    def by_two() -> Iterator[Mistakes]:
        for mistake, model in singles:
            yield from ((mistake, *place) for place in _misplaced(dump, model, MORE_EVIDENCE))
        for first, model in guesses:
            for second, garbled in garble(model):
                if _is(dump, garbled, MORE_EVIDENCE):
                    yield first, second

    found = list(by_one()) or list(by_two())
    # Variants of one mistake share its words.
    return list({tuple(each.text for each in mistakes): mistakes for mistakes in found}.values())


def evidence(dump: Dump, values: Soft) -> int:
    """How many of these values say something. A stuck or idling output matches too much."""
    if dump.unit != "bit":
        return int((abs(values) > dump.tolerance).sum())
    if len(values) < 8:
        return 0
    patterns = np.packbits(sliding_window_view(values, 8), axis=-1)
    return len(values) if len(np.unique(patterns)) >= _LEAST_PATTERNS else 0


def _is(dump: Dump, model: Soft, needed: int) -> bool:
    return dump.fits(model) and _agrees(dump, model, 0, needed)


def _agrees(dump: Dump, model: Soft, shift: int, needed: int) -> bool:
    span, wrong = dump.compare(model, shift)
    return not len(wrong) and evidence(dump, dump.values[span.start : span.stop]) >= needed


def _misplaced(dump: Dump, model: Soft, needed: int) -> Iterator[Mistakes]:
    """How the dump holds the model, if it starts or ends at the wrong place."""
    size, unit = len(dump.values), dump.unit
    span, wrong = dump.compare(model)
    if not len(wrong):
        if dump.fits(model) or not _agrees(dump, model, 0, needed):
            return
        if size > len(model):
            text = f"the dump goes on for {counted(size - len(model), unit)} after the end"
            yield (Mistake("extra", text, {"count": size - len(model)}),)
        else:
            text = f"the dump stops after {len(span)} of {counted(len(model), unit)}"
            yield (Mistake("truncated", text, {"count": len(model) - len(span)}),)
        return

    shift = dump.only_shift(model)
    if shift is None or not _agrees(dump, model, shift, MORE_EVIDENCE):
        return
    span, _ = dump.compare(model, shift)
    moved = counted(abs(shift), unit)
    text = f"the dump starts with {moved} of junk" if shift > 0 else f"the start lacks {moved}"
    if lost := len(model) + shift - span.stop:
        text += f", and the end lacks {counted(lost, unit)}"
    elif not dump.fits(model, shift):
        text += f", and the end has {counted(size - span.stop, unit)} more"
    yield (Mistake("offset", text, {"offset": shift}),)


def counted(count: int, unit: str) -> str:
    return f"{count} {unit}{'' if count == 1 else 's'}"
