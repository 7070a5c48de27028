"""Fitting the lengths and the order of the three streams."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from harq_golden.arrays import Bits
from harq_golden.formats.format import CRC_BITS, TAIL_TRIPLES
from harq_golden.mapping.rate_matching import STREAM_NAMES

from ..search import Mistake
from .collection import IN_TURN, RECTANGLE
from .encoder import stream_order
from .pattern_mistakes import SHORTEST, fitted_patterns, nearest, span, usual_patterns, values_of
from .patterns import Key
from .rate_matching import RateMatching
from .step import Suspect

_MOST_TRIED = 48


class SuspectedRateMatching(RateMatching):
    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        # A pattern that runs out gives zeros, as a great many faults do.
        ones = np.ones_like(given)
        return (each for each in self._all(given, seen) if each.step.apply(ones).mean() > 0.5)

    def _all(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        yield from self._orders()
        yield from self._usual_lengths(len(given))
        yield from usual_patterns(self, given)
        yield from fitted_patterns(self, given, seen)
        if self.collection.kind in (RECTANGLE, IN_TURN) and not self.collection.faults:
            yield from self._fitted_lengths(given, seen)

    def _orders(self) -> Iterator[Suspect]:
        for order in product(range(3), repeat=3):
            yield Suspect((stream_order(self, order),), replace(self, separation=order))
        text = "parity 1 and parity 2 are swapped in bit collection"
        swapped = self.collection._replace(turns=tuple(-n % 3 for n in self.collection.turns))
        found, expected = ([STREAM_NAMES[n] for n in c.turns] for c in (swapped, self.collection))
        mistake = self.mistake("swapped-parity", text, "order", 0, found=found, expected=expected)
        yield Suspect((mistake,), replace(self, collection=swapped))
        for text, collection in self.collection.variants(self.fmt.n_data):
            mistake = self.mistake("collection", f"{text}, unlike in {self.clause(3)}", "order", 5)
            yield Suspect((mistake,), replace(self, collection=collection))

    def _usual_lengths(self, length: int) -> Iterator[Suspect]:
        text = "the first rate matching is skipped, as if N_IR held every coded bit"
        details: dict[str, Any] = {"found": length, "expected": self.fmt.n_ir}
        mistake = self.mistake("skipped-first-stage", text, "n_ir", 0, **details)
        yield Suspect((mistake,), self.changing({"n_ir": length}))
        text = (
            f"the first stage drops the end of each parity stream, and {self.clause(1)} punctures"
        )
        mistake = self.mistake("first-stage", f"{text} it evenly", "e_minus", found=0)
        yield Suspect((mistake,), self.changing({"cut off": True}))
        for odd in "odd stored", "odd sent":
            yield self._lengths(length, {odd: 1}, 3)
        systematic = int(self.streams(length)[0].sent)
        for count in range(max(systematic - 3, 0), min(systematic + 3, self.fmt.n_data) + 1):
            yield self._lengths(length, {"systematic": count}, 5)
        for fewer in -1, 1, CRC_BITS, TAIL_TRIPLES * self.fmt.code_blocks:
            yield self._coded_length(length, length // 3 - fewer, 5)

    def _coded_length(self, length: int, triples: int, cost: float) -> Suspect:
        text = f"each coded stream is taken to have {triples} bits, and has {length // 3}"
        details: dict[str, Any] = {"found": triples, "expected": length // 3}
        mistake = self.mistake("coded-length", text, "length", cost, **details)
        return Suspect((mistake,), self.changing({"coded": triples}))

    def _fitted_lengths(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        length, n_data = len(given), self.fmt.n_data
        fitting = partial(self.fitting, given, seen)
        # A stream that is all but empty leaves too few places to test.
        for count in fitting("systematic", np.arange(n_data + 1))[:_MOST_TRIED]:
            yield self._lengths(length, {"systematic": int(count)}, 12)
        for count in fitting("coded", np.arange(1, length))[:_MOST_TRIED]:
            yield self._coded_length(length, int(count), 12)
        if self.fmt.channel.is_uplink:
            return
        if len(values := self.fitting_n_ir(given, seen)):
            found, n_ir = int(values[0]), self.fmt.n_ir
            due = f"the format has {n_ir}" if n_ir else "the format keeps every coded bit"
            text = f"the first stage ({self.clause(1)}) was built for N_IR = {found}, and {due}"
            mistake = self.mistake(
                "n-ir", text + span(values), "n_ir", 4, found=found, expected=n_ir
            )
            yield Suspect((mistake,), self.changing({"n_ir": found}))
        for stream, own in enumerate(self.streams(length)):
            for name in ("e_minus", "e_plus") if SHORTEST <= own.stored < own.length else ():
                if len(values := fitting((1, stream, name), values_of(own.first, name, 1))):
                    mistakes, changes = nearest(self, length, 1, stream, name, values)
                    yield Suspect(mistakes, self.changing(changes))

    def _lengths(self, length: int, changes: dict[Key, int], cost: float) -> Suspect:
        """A step for each stream whose length the changes alter."""
        faulty, mistakes = self.changing(changes), list[Mistake]()
        stage, what = (1, "stored") if "odd stored" in changes else (2, "sent")
        for n, both in enumerate(zip(faulty.streams(length), self.streams(length), strict=True)):
            found, expected = (int(getattr(each, what)) for each in both)
            if found != expected:
                text = f"{found} {STREAM_NAMES[n]} bits are {what}, and {self.clause(stage)}"
                details = {"stream": STREAM_NAMES[n], "found": found, "expected": expected}
                name, text = f"{what}-length", f"{text} gives {expected}"
                mistakes += [self.mistake(name, text, "length", cost * (not mistakes), **details)]
        return Suspect(tuple(mistakes), faulty)
