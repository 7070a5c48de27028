"""From bit separation to bit collection, as one step: each part's lengths follow from the last."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from harq_golden import Channel, Format, Stage, Version
from harq_golden.arrays import Bits, Indices

from .collection import CODED_ORDER, IN_TURN, RECTANGLE, Collection
from .patterns import Key, Stream, sieve, streams
from .step import Gather


@dataclass(frozen=True, eq=False)
class RateMatching(Gather):
    fmt: Format
    version: Version
    collection: Collection
    changed: Mapping[Key, Any] = field(default_factory=dict)
    separation: tuple[int, ...] = (0, 1, 2)
    _maps: dict[int, Indices] = field(default_factory=dict, init=False)
    stage = Stage.COLLECTED

    @classmethod
    def of(cls, fmt: Format, version: Version) -> Self:
        collection = Collection(RECTANGLE, (0, 2, 1), fmt.modulation.bits_per_symbol)
        if fmt.channel is Channel.EDCH:
            collection = Collection(IN_TURN if fmt.repeats else CODED_ORDER, (0, 1, 2), 1)
        return cls(fmt, version, collection)

    def changing(self, changes: Mapping[Key, Any]) -> Self:
        return replace(self, changed={**self.changed, **changes})

    def streams(self, length: int) -> list[Stream]:
        return streams(length // 3, self.fmt.n_ir, self.fmt.n_data, self.version, self.changed)

    def triples(self, length: int) -> list[Indices]:
        """For each stream, the triple of each bit that it sends."""
        return [each.source(np.arange(each.sent)) for each in self.streams(length)]

    def coded(self, stream: Any, triple: Any) -> Any:
        return np.where(triple < 0, -1, 3 * triple + np.array(self.separation)[stream])

    def places(self, length: int) -> list[Indices]:
        """For each stream, where its bits are among the collected ones."""
        triples = self.triples(length)
        ends = np.cumsum([len(each) for each in triples])
        return np.split(np.argsort(self.collection.order(triples)), ends[:2])

    def order(self, length: int) -> Indices:
        if length not in self._maps:
            triples = self.triples(length)
            coded = np.concatenate([self.coded(*each) for each in enumerate(triples)])
            self._maps[length] = np.where(coded < length, coded, -1)[self.collection.order(triples)]
        return self._maps[length]

    def fitting(self, given: Bits, seen: Bits, key: Key, values: Indices) -> Indices:
        """The values of a parameter that give `seen`, with all the lengths that follow from it."""
        length, bits = len(given), np.append(given, np.uint8(0))

        def is_wrong(values: Indices, positions: Indices) -> Any:
            streams = self.changing({key: values}).streams(length)
            stream, j = self.collection.place(positions, streams[0].sent, self.fmt.n_data)
            triple = np.choose(stream, [each.source(j) for each in streams])
            coded = self.coded(stream, triple).clip(max=length)
            return (seen[positions] ^ bits[coded] == 1) & (j >= 0)

        return sieve(values, np.arange(self.fmt.n_data), is_wrong)

    def fitting_n_ir(self, given: Bits, seen: Bits) -> Indices:
        """The roundest first."""
        values = self.fitting(given, seen, "n_ir", np.arange(len(given) // 3 + 2, len(given)))
        return values[np.argsort(-np.gcd(values, 9600), kind="stable")]

    def clause(self, part: int) -> str:
        """Of bit separation, the two stages or bit collection, counted from 0."""
        return "§4.8.4" if self.fmt.channel is Channel.EDCH else f"§4.5.4.{part + 1}"
