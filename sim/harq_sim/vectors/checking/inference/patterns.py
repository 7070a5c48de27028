"""Both rate-matching stages in closed form. Any parameter may be an array of values to try."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from harq_golden import Version
from harq_golden.arrays import Indices

A = (1, 2, 1)
ZEROS, HELD, AGAIN = ENDINGS = "sends zeros", "holds its last bit", "starts again"
"""What a stream does once a faulty pattern has run out of bits."""
_TRIALS_EACH = 100


class Pattern(NamedTuple):
    e_ini: Any
    e_plus: Any
    e_minus: Any
    repeats: Any = False

    def source(self, j: Any) -> Any:
        """The input bit that the loop of §4.2.7.5 sends as its bit j."""
        e_ini, e_plus, e_minus, repeats = self
        punctured = np.maximum(j, ((j + 1) * e_plus - e_ini) // np.maximum(e_plus - e_minus, 1))
        repeated = np.clip((j * e_plus + e_ini - 1) // np.maximum(e_plus + e_minus, 1), 0, j)
        return np.where(repeats, repeated, punctured)

    def kept(self, length: Any) -> Any:
        moved = np.maximum((length * self.e_minus - self.e_ini) // self.e_plus + 1, 0)
        return np.where(self.repeats, length + moved, np.maximum(length - moved, 0))


class Stream(NamedTuple):
    length: Any
    first: Pattern
    stored: Any
    second: Pattern
    sent: Any
    ending: str

    def source(self, j: Any) -> Any:
        """The triple of its bit j, or −1 for a 0."""
        if self.ending != ZEROS:
            count = np.maximum(self.second.kept(self.stored), self.sent // 2 + 1)
            j = np.minimum(j, count - 1) if self.ending == HELD else j % count
        stored = self.second.source(j)
        triple = self.first.source(stored)
        return np.where((stored < self.stored) & (triple < self.length), triple, -1)


Key = str | tuple[int, int, str]
"""A parameter of the whole, or the stage, the stream and the name of a pattern's."""


def streams(
    x: Any, n_ir: Any, n_data: int, version: Version, changed: Mapping[Key, Any]
) -> list[Stream]:
    """For coded streams of `x` bits. All that follows from a `changed` parameter follows it."""

    def with_changes(stage: int, stream: int, right: Pattern) -> Pattern:
        return Pattern(*(changed.get((stage, stream, k), v) for k, v in right._asdict().items()))

    def shared(systematic: Any, total: Any, odd: str) -> tuple[Any, Any, Any]:
        first = (total - systematic + changed.get(odd, 0)) // 2
        return systematic, first, total - systematic - first

    x = changed.get("coded", x)
    kept = shared(
        x, np.clip(changed.get("n_ir", 3 * x if n_ir is None else n_ir), x + 2, 3 * x), "odd stored"
    )
    first = [with_changes(1, n, Pattern(x, a * x, a * (x - kept[n]))) for n, a in enumerate(A)]
    stored = kept if changed.get("stored by formula") else [each.kept(x) for each in first]
    if changed.get("cut off"):
        first = [pattern._replace(e_minus=0) for pattern in first]
    repeats = n_data > sum(stored)
    punctured = (
        np.minimum(x, n_data) if version.s else np.maximum(n_data - stored[1] - stored[2], 0)
    )
    systematic = np.where(repeats, x * n_data // (x + 2 * stored[1]), punctured)
    sent = shared(changed.get("systematic", systematic), n_data, "odd sent")
    second = [
        with_changes(2, n, second_pattern(a, stored[n], sent[n], repeats, version))
        for n, a in enumerate(A)
    ]
    endings = [changed.get((2, n, "ending"), ZEROS) for n in range(3)]
    return [Stream(x, *each) for each in zip(first, stored, second, sent, endings, strict=True)]


def second_pattern(a: int, stored: Any, sent: Any, repeats: Any, version: Version) -> Pattern:
    e_plus = np.maximum(a * stored, 1)
    shift = (version.s * repeats + 2 * version.r) * e_plus // (2 * version.r_max)
    return Pattern((stored - shift - 1) % e_plus + 1, e_plus, a * abs(stored - sent), repeats)


def sieve(values: Indices, places: Indices, is_wrong: Callable[[Indices, Indices], Any]) -> Indices:
    """The values that are wrong at none of the places. `is_wrong` takes a column and a row.

    Each place refutes about half of the values, so ever more places are tried at a time. Bits
    that are too regular to do so give no value.
    """
    places, count = np.random.default_rng(0).permutation(places), 4
    allowed = _TRIALS_EACH * (len(values) + len(places))
    while len(values) and len(places):
        if (allowed := allowed - len(values) * count) < 0:
            return values[:0]
        wrong = is_wrong(values[:, None], places[:count])
        values = values[~np.broadcast_to(wrong.any(axis=-1), len(values))]
        places, count = places[count:], 2 * count
    return values
