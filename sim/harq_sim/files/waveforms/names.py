"""From the name that a user gives to the bits of a waveform's signals."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from itertools import product
from typing import NamedTuple

from harq_golden import HarqError

from ..text import quoted
from .waveform import Signal

RANGE = re.compile(r"(.*?) ?[\[(<](\d{1,6})(?:(?::|\.\.| downto )(\d{1,6}))?[\])>]")
_NUMBERED = re.compile(r"(.*?\D)[_ ]?(\d{1,6})")
_MOST_LISTED = 12


class Part(NamedTuple):
    signal: Signal
    bits: slice = slice(None)
    """Counted from the highest."""


def find(name: str, signals: Sequence[Signal]) -> list[Part]:
    """The parts of what `name` stands for, highest first."""
    sliced = RANGE.fullmatch(name)
    for matches, buses in product(_matchers(name, sliced[1] if sliced else None), _buses(signals)):
        found = {path: each for path, each in buses.items() if matches(path) is not None}
        if len({tuple(signal.key for signal in each) for each in found.values()}) > 1:
            raise HarqError(f"could be {_listed(list(found))}; give more of its path")
        for path, pieces in found.items():
            if sliced and matches(path) == sliced[1]:
                return _slice(path, pieces, int(sliced[2]), int(sliced[3] or sliced[2]))
            return _whole(path, pieces)
    paths = list(dict.fromkeys(each.path for each in signals))
    leaves = {path: re.split(r"[./|]", path)[-1].lower() for path in paths}
    close = get_close_matches(re.split(r"[./|]", name)[-1].lower(), set(leaves.values()), 6, 0.5)
    paths.sort(key=lambda path: [*close, leaves[path]].index(leaves[path]))
    raise HarqError(f"is no signal; choose {_listed(paths)}" if paths else "is no signal")


def _matchers(name: str, stem: str | None) -> list[Callable[[str], str | None]]:
    """From the strictest: the full path, its last levels, and any end. VHDL ignores case."""

    def matcher(text: str, start: str, flags: int) -> Callable[[str], str | None]:
        levels = "[./|]".join(map(re.escape, re.split(r"[./|]", text.lstrip("/"))))
        pattern = re.compile(rf"{start}{levels}\Z", flags)
        return lambda path: text if pattern.search(path) else None

    starts = [(start, flags) for flags in (0, re.I) for start in ("^/?", "[./|:]")] + [("", re.I)]
    texts = [text.replace("\\", "") for text in (name, stem) if text]
    return [matcher(text, *each) for each in starts for text in texts]


def _buses(signals: Sequence[Signal]) -> list[dict[str, list[Signal]]]:
    """Each path's pieces. Bits such as d[0] make a bus, and so do d_0 or D0 as a second choice."""
    buses: dict[str, list[Signal]] = defaultdict(list)
    bits: dict[str, list[Signal]] = defaultdict(list)
    numbered: dict[str, list[Signal]] = defaultdict(list)
    for each in dict.fromkeys(signals):
        buses[each.path].append(each)
        if each.width in (1, None):
            for pattern, groups in (RANGE, bits), (_NUMBERED, numbered):
                if match := pattern.fullmatch(each.path):
                    groups[match[1].rstrip("_ ")].append(each._replace(width=1, low=int(match[2])))
    for path, pieces in bits.items():
        # SignalTap gives a bus and its bits too, and those need no radix.
        single = {each.low for each in pieces}
        wider = [each for each in buses[path] if not single.issuperset(_numbers(each))]
        held = {bit for each in wider for bit in _numbers(each)}
        buses[path] = wider + [each for each in pieces if each.low not in held]
    return [buses, {path: pieces for path, pieces in numbered.items() if len(pieces) > 1}]


def _numbers(signal: Signal) -> range:
    return range(signal.low, signal.low + (signal.width or 1))


def _whole(path: str, pieces: list[Signal]) -> list[Part]:
    if len(pieces) == 1:
        return [Part(pieces[0])]
    high = max(_numbers(each)[-1] for each in pieces)
    return _slice(path, pieces, high, min(each.low for each in pieces))


def _slice(path: str, pieces: list[Signal], first: int, last: int) -> list[Part]:
    # A simulator's file tells us only the width, so any range of that width is the whole.
    if len(pieces) == 1 and (pieces[0].width or 0) == abs(first - last) + 1:
        return [Part(pieces[0])]
    holders: dict[int, list[Signal]] = defaultdict(list)
    for each in pieces:
        for bit in _numbers(each):
            holders[bit].append(each)
    parts = []
    step = 1 if last > first else -1
    for bit in range(first, last + step, step):
        if not holders[bit]:
            raise HarqError(f"needs bit {bit} of {quoted(path)}, which the file lacks")
        signal, *others = holders[bit]
        if others:
            raise HarqError(
                f"could be several signals called {quoted(path)};"
                " dump it once, and the bits of a bus in their order"
            )
        at = _numbers(signal)[-1] - bit
        parts.append(Part(signal, slice(at, at + 1)))
    return parts


def _listed(paths: list[str]) -> str:
    *first, last = [repr(path[-200:]) for path in paths[:_MOST_LISTED]]
    if len(paths) > _MOST_LISTED:
        first, last = [*first, last], f"{len(paths) - _MOST_LISTED} more"
    return f"{', '.join(first)} or {last}" if first else last
