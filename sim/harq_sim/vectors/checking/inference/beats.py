"""Beats that were lost, doubled or put in on their way to the dump."""

from collections.abc import Iterator
from math import log2
from typing import Any

import numpy as np

from harq_golden.arrays import Bits

from ..search import Mistake, counted, surprise

_WINDOW = 24
"""So many bits must agree after a slip."""
_LEAST_WINDOW = 6
_MOST_SLIPS = 64
_MOST_NAMED = 4
_WIDTHS = (32, 16, 8, 6, 4, 3, 2, 1)

Slip = tuple[str, int, int]
"""What befell how many bits, and where in the right output."""


def slipped(right: Bits, dump: Bits) -> Iterator[tuple[Mistake, Bits]]:
    """Each account of the dump, with the bits that it gives."""
    slips, bits = _few(right.tobytes(), dump.tobytes())
    # A faulty interleaver or pattern can look like slips of all kinds, with a wrong end.
    if len({kind for kind, _, _ in slips}) == 1 and len(dump) + 64 > min(len(bits), len(right)):
        cost = sum(4 + log2(len(right) * n) + 2 * n * (kind == "put in") for kind, n, _ in slips)
        yield _mistake(slips, cost), np.frombuffer(bits, np.uint8)
    for width in _WIDTHS:
        if len(right) % width == 0 == len(dump) % width and (slips := _many(right, dump, width)):
            beats = max(len(right), len(dump)) // width
            yield _mistake(slips, 40 + surprise(beats, len(slips))), dump
            break


def _few(right: bytes, dump: bytes) -> tuple[list[Slip], bytes]:
    """Slips of any size, far enough apart for the bits between them to show where each ends."""
    slips: list[Slip] = []
    ours = theirs = 0
    while len(slips) <= _MOST_SLIPS:
        same = _shared(right[ours:], dump[theirs:])
        ours, theirs = ours + same, theirs + same
        if ours == len(right) or theirs == len(dump):
            return slips, dump[:theirs] + right[ours:]
        next_bits = dump[theirs : theirs + _WINDOW]
        ways = {
            "lost": right.find(next_bits, ours + 1) - ours,
            "doubled": ours - right.rfind(next_bits, 0, ours + len(next_bits) - 1),
            "put in": dump.find(right[ours : ours + _WINDOW], theirs + 1) - theirs,
        }
        if ways["doubled"] > ours:
            del ways["doubled"]
        ways = {kind: count for kind, count in ways.items() if count > 0}
        if not ways or len(next_bits) < _LEAST_WINDOW:
            break
        kind = min(ways, key=ways.__getitem__)
        count = ways[kind]
        # The first wrong bit may come after the slip. A beat starts at a multiple of its size.
        start = ours - ours % count
        after = {"lost": count, "doubled": -count}.get(kind, 0)
        if (
            not after
            or start + after < 0
            or right[start:ours] != right[start + after : ours + after]
        ):
            start = ours
        slips.append((kind, count, start + min(after, 0)))
        ours, theirs = ours + after, theirs + count * (not after)
    return [], b""


def _many(right: Bits, dump: Bits, width: int) -> list[Slip]:
    """Any number of single beats, all lost or all doubled."""
    ours, theirs = (
        (bits.reshape(-1, width) @ 2 ** np.arange(width)).tolist() for bits in (right, dump)
    )
    kind = "lost" if len(theirs) < len(ours) else "doubled"
    longer, shorter = (ours, theirs) if kind == "lost" else (theirs, ours)
    slips: list[Slip] = []
    for n, beat in enumerate(longer):
        matched = n - len(slips)
        if [beat] == shorter[matched : matched + 1]:
            continue
        if kind == "doubled" and (n == 0 or beat != longer[n - 1]):
            return []
        slips.append((kind, width, width * (n if kind == "lost" else matched - 1)))
    # Half of any bits can be found among others, in order.
    is_telling = kind == "doubled" or width * len(shorter) > 1.5 * len(longer)
    return slips if len(slips) == len(longer) - len(shorter) and is_telling else []


def _shared(a: bytes, b: bytes) -> int:
    size = min(len(a), len(b))
    differs = np.frombuffer(a[:size], np.uint8) != np.frombuffer(b[:size], np.uint8)
    return int(differs.argmax()) if differs.any() else size


def _mistake(slips: list[Slip], cost: float) -> Mistake:
    named = [f"{counted(n, 'bit')} {kind} at position {at}" for kind, n, at in slips[:_MOST_NAMED]]
    if len(slips) > _MOST_NAMED:
        named += [f"and {len(slips) - _MOST_NAMED} more such slips"]
    found = [{"kind": kind, "count": n, "position": at} for kind, n, at in slips[:_MOST_SLIPS]]
    details: dict[str, Any] = {"parameter": "beats", "found": found}
    return Mistake("beats", f"the output is right but for {', '.join(named)}", details, cost)
