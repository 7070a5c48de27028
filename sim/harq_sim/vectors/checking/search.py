"""Finding the fewest mistakes that reproduce a dump exactly."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from math import inf, lgamma, log
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harq_golden.arrays import Soft

from .comparison import Dump

# About 2^7 single mistakes are tried in place, and 2^24 with a second one or at an offset. So many
# values keep the chance that noise meets one below 2^-24.
EVIDENCE = 32
MORE_EVIDENCE = 64
FEW = 8
_LEAST_PATTERNS = 20
_MARGIN = 8
"""In bits: how much less likely than a mistake the same errors must be by chance."""
_NEARLY_AS_SIMPLE = 14
_MOST_WAYS = 3
_BEATS: dict[str, Any] = {"parameter": "beats"}


class Mistake(NamedTuple):
    name: str
    text: str
    details: Mapping[str, Any] = {}
    cost: float = 0
    """About the bits that it takes to pick it out from its kind: 0 for the commonest."""


Mistakes = tuple[Mistake, ...]
Guess = tuple[Mistake, Soft]
"""A mistake, and what the design then gives."""


def search(
    dump: Dump,
    right: Soft,
    guesses: Iterable[tuple[Mistakes, Soft]],
    garble: Callable[[Soft], Iterable[Guess]],
    least_wrong: int = 1,
) -> list[Mistakes]:
    """The simplest explanations by one guess, or else by two. A wrong start or end counts as one.

    `guesses` are mistakes within the chain, and `garble` gives those that befall any output.
    One of no cost that changes fewer than `least_wrong` values could be met by chance.
    """
    if evidence(dump, dump.values) < EVIDENCE:
        return []
    guesses = [guess for guess in guesses if _is_telling(dump, right, *guess, least_wrong)]
    singles = [*guesses, *(((mistake,), model) for mistake, model in garble(right))]

    def by_one() -> Iterator[Mistakes]:
        whole = [mistakes for mistakes, model in singles if _is(dump, model, EVIDENCE)]
        # Codes that are rotated look like an offset, but what it calls junk has a cause.
        least = min((cost(way) for way in whole if not _are_all("beats", way)), default=inf)
        places = _misplaced(dump, right, EVIDENCE)
        yield from (way for way in places if abs(way[0].details.get("offset", 0)) <= least)
        yield from whole

    def by_two() -> Iterator[Mistakes]:
        for mistakes, model in singles:
            # To find a shift is slow, and a fitted guess already lies where the dump does.
            places = _misplaced(dump, model, MORE_EVIDENCE, shifts=not cost(mistakes))
            yield from ((*mistakes, *place) for place in places)
        for first, model in guesses:
            for second, garbled in garble(model):
                if _is(dump, garbled, MORE_EVIDENCE):
                    yield *first, second

    return _simplest(list(by_one()) or list(by_two()))


def cost(mistakes: Mistakes) -> float:
    return sum(each.cost for each in mistakes)


def surprise(count: int, wrong: int) -> float:
    """The bits that it takes to say which of so many values are wrong."""
    return (lgamma(count + 1) - lgamma(wrong + 1) - lgamma(count - wrong + 1)) / log(2)


def _is_telling(dump: Dump, right: Soft, mistakes: Mistakes, model: Soft, least: int) -> bool:
    """Whether a guess changes so much that stray errors would not imitate it."""
    shared = min(len(right), len(model), len(dump.values))
    changed = int((right[:shared] != model[:shared]).sum())
    if len(right) != len(model) and not dump.fits(right):
        changed = max(changed, 2, least)
    if not cost(mistakes):
        return changed >= least
    is_rare = surprise(shared, min(changed, shared // 2)) >= cost(mistakes) + _MARGIN
    return is_rare and (changed > 1 or cost(mistakes) <= 1)


def _simplest(ways: list[Mistakes]) -> list[Mistakes]:
    kept: dict[frozenset[str], Mistakes] = {}
    for way in sorted(ways, key=lambda way: (cost(way), len(way), way[0].name == "stage")):
        texts, least = frozenset(each.text for each in way), min(map(cost, ways))
        # Variants of one mistake share its words, and a further mistake that hides adds nothing.
        is_new = not any(texts >= each or _claims(way) == _claims(kept[each]) for each in kept)
        if is_new and cost(way) <= (least and least + _NEARLY_AS_SIMPLE):
            kept[texts] = way
    simplest = list(kept.values())
    # r moves nothing but e_ini, so a slip in that formula looks just like another version.
    slips = [way for way in ways if _are_all("second-stage", way)]
    if slips and all(_are_all("version", way) for way in simplest):
        simplest.insert(_MOST_WAYS - 1, min(slips, key=lambda way: (cost(way), len(way))))
    return simplest[:_MOST_WAYS]


def _are_all(name: str, way: Mistakes) -> bool:
    return all(each.name == name for each in way)


def _claims(way: Mistakes) -> object:
    """Two fits of the same parameters say the same."""
    keys = "stream", "parameter"
    return [(m.name, *map(m.details.get, keys)) if cost(way) else m.text for m in way]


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


def _misplaced(dump: Dump, model: Soft, needed: int, shifts: bool = True) -> Iterator[Mistakes]:
    """How the dump holds the model, if it starts or ends at the wrong place."""
    size, unit = len(dump.values), dump.unit
    span, wrong = dump.compare(model)
    if not len(wrong):
        if dump.fits(model) or not _agrees(dump, model, 0, needed):
            return
        if size > len(model):
            text = f"the dump goes on for {counted(size - len(model), unit)} after the end"
            lengths = {"count": size - len(model), "found": size, "expected": len(model)}
            yield (Mistake("extra", text, _BEATS | lengths),)
        else:
            text = f"the dump stops after {len(span)} of {counted(len(model), unit)}"
            yield (Mistake("truncated", text, {"count": len(model) - len(span)}),)
        return

    shift = dump.only_shift(model) if shifts else None
    if shift is None or not _agrees(dump, model, shift, MORE_EVIDENCE):
        return
    span, _ = dump.compare(model, shift)
    moved = counted(abs(shift), unit)
    text = f"the dump starts with {moved} of junk" if shift > 0 else f"the start lacks {moved}"
    if lost := len(model) + shift - span.stop:
        text += f", and the end lacks {counted(lost, unit)}"
    elif not dump.fits(model, shift):
        text += f", and the end has {counted(size - span.stop, unit)} more"
    yield (Mistake("offset", text, _BEATS | {"offset": shift}),)


def counted(count: int, unit: str) -> str:
    return f"{count} {unit}{'' if count == 1 else 's'}"
