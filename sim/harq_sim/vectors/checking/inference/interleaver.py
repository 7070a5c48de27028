"""Physical channel segmentation and interleaving."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations, product
from typing import Any, Self

import numpy as np

from harq_golden import Channel, Format, Stage
from harq_golden.arrays import Bits, Indices
from harq_golden.mapping.interleaving import COLUMN_ORDER

from ..search import Mistake, counted
from .step import Gather, Reordered, Suspect, contradictions, listed

_WIDEST = 64


@dataclass(frozen=True, eq=False)
class Interleaver(Gather):
    segments: tuple[int, ...]
    lanes: int
    """The block interleavers that share a segment."""
    clause: str
    dealt: int = 2
    gathered: int = 2
    """The bits that go to an interleaver, and come from it, at a time."""
    turned: int = 0
    columns: tuple[int, ...] = COLUMN_ORDER
    width: int = len(COLUMN_ORDER)
    upwards: bool = False
    inverse: bool = False
    stage = Stage.INTERLEAVED

    @classmethod
    def of(cls, fmt: Format) -> Self:
        segments = fmt.channel.segments(fmt.modulation, fmt.n_data)
        clause = "§4.8.6" if fmt.channel is Channel.EDCH else "§4.5.6"
        return cls(segments, max(fmt.modulation.pairs, 1), clause)

    def order(self, length: int) -> Indices:
        return self._order

    @cached_property
    def _order(self) -> Indices:
        orders, start = [], 0
        for size in self.segments:
            inputs, outputs = self._lanes(size, self.dealt), self._lanes(size, self.gathered)
            read = [np.arange(column, inputs.shape[1], self.width) for column in self.columns]
            cells = np.concatenate([each[:: -1 if self.upwards else 1] for each in read])
            order = np.empty(size, int)
            order[outputs] = np.roll(inputs, self.turned, 0)[:, np.resize(cells, inputs.shape[1])]
            orders += [start + (np.argsort(order) if self.inverse else order)]
            start += size
        return np.concatenate(orders)

    def _lanes(self, size: int, group: int) -> Indices:
        """(lanes, size / lanes): each interleaver's places in a segment."""
        lane = np.arange(size) // group % self.lanes
        return np.argsort(lane, kind="stable").reshape(self.lanes, -1)

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        mistake = self.mistake(
            "skipped-interleaver", "the interleaver is skipped", "interleaver", 0
        )
        yield Suspect((mistake,), Reordered(self.stage, np.arange(len(given))))
        for text, parameter, changes in self._variants():
            mistake = self.mistake("interleaver", f"{text}, unlike in {self.clause}", parameter, 4)
            yield Suspect((mistake,), replace(self, **changes))
        for width in range(2, _WIDEST + 1):
            columns = self._fitted_columns(given, seen, width)
            if columns and columns != self.columns:
                faulty = replace(self, columns=columns, width=width)
                yield Suspect((self._columns(columns, width),), faulty)

    def _variants(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        text = "the interleaver runs backwards: it is written by columns and read by rows"
        yield text, "interleaver", {"inverse": True}
        yield "the interleaver's columns are read from the last row up", "order", {"upwards": True}
        for text, parameter, columns in (
            ("are not permuted", "order", range(self.width)),
            ("are permuted by the inverse of the table", "interleaver", np.argsort(self.columns)),
            ("are read from the end of the table", "order", self.columns[::-1]),
        ):
            yield f"the interleaver's columns {text}", parameter, {"columns": tuple(columns)}
        if len(self.segments) > 1:
            whole = (sum(self.segments),)
            yield "all codes are interleaved together", "interleaver", {"segments": whole}
        for parts in 2, 3, 4, 6:
            size, rest = divmod(self.segments[0], parts * 2 * self.lanes)
            if not rest and len(set(self.segments)) == 1:
                sizes = (size * 2 * self.lanes,) * parts * len(self.segments)
                text = f"{sizes[0]} bits are interleaved at a time, not {self.segments[0]}"
                yield text, "length", {"segments": sizes}
        for lanes in 1, 2, 3, 4, 6:
            if lanes != self.lanes and not any(size % (2 * lanes) for size in self.segments):
                text = f"each code has {lanes} interleaver{'s' * (lanes > 1)}, not {self.lanes}"
                yield text, "interleaver", {"lanes": lanes}
        if self.lanes > 1:
            for dealt, gathered in product((1, 2, 3, 4, self.segments[0] // self.lanes), repeat=2):
                text = f"the interleavers take {dealt} and give {gathered} bits in turn, not 2"
                yield text, "interleaver", {"dealt": dealt, "gathered": gathered}
            for turned in range(1, self.lanes):
                yield "the interleavers' outputs are exchanged", "order", {"turned": turned}

    def _fitted_columns(self, given: Bits, seen: Bits, width: int) -> tuple[int, ...] | None:
        """The column that each stretch of the output was read from."""
        size = self.segments[0]
        starts = size * np.arange(self.segments.count(size))[:, None, None]
        inputs = given[starts + self._lanes(size, self.dealt)]
        outputs = seen[starts + self._lanes(size, self.gathered)]
        columns: list[int] = []
        while outputs.size and len(columns) < width:
            for column in self.columns[len(columns) % len(self.columns)] % width, *range(width):
                bits = inputs[..., column::width][..., : outputs.shape[-1]]
                if bits.size and not contradictions(outputs[..., : bits.shape[-1]], bits):
                    break
            else:
                return None
            columns, outputs = [*columns, column], outputs[..., bits.shape[-1] :]
        return tuple(columns)

    def _columns(self, found: tuple[int, ...], width: int) -> Mistake:
        expected = self.columns
        wrong = [n for n, each in enumerate(found) if (each,) != expected[n : n + 1]]
        text = f"the interleaver has {width} columns and reads them as {listed(found)}"
        text += f", and §4.2.11 gives {listed(expected)}"
        if len(found) == len(expected) and len(wrong) <= 4:
            theirs, ours = (listed(each[n] for n in wrong) for each in (found, expected))
            text = f"at place {listed(wrong)} of the interleaver's table the column is {theirs}"
            text += f", and §4.2.11 gives {ours}"
        details: dict[str, Any] = {"found": list(found), "expected": list(expected)}
        return self.mistake("columns", text, "order", 10 + 10 * len(wrong), **details)


@dataclass(frozen=True, eq=False)
class Codes(Gather):
    """The order in which the physical channels leave."""

    segments: tuple[int, ...]
    stage = Stage.INTERLEAVED

    def order(self, length: int) -> Indices:
        return np.arange(length)

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        codes = np.split(np.arange(len(given)), np.cumsum(self.segments)[:-1])
        found, expected = [], list(range(len(codes)))
        for own, places in enumerate(codes):
            alike = [n for n in (own, *expected) if len(codes[n]) == len(places)]
            found += [min(alike, key=lambda n: contradictions(seen[places], given[codes[n]]))]
        # Codes of two sizes change each other's places, but E-DCH has only four.
        others = permutations(expected) if len(set(self.segments)) > 1 else ()
        for sent in found, *map(list, others):
            text = f"the codes are sent in the order {listed(sent)}, and must be {listed(expected)}"
            cost = 2 + len(codes)
            mistake = self.mistake("code-order", text, "order", cost, found=sent, expected=expected)
            sources = np.concatenate([codes[n] for n in sent])
            yield Suspect((mistake,), Reordered(self.stage, sources))
        for group, order in _in_turn(self.segments):
            text = f"the codes are sent in turn, {counted(group, 'bit')} at a time"
            mistake = self.mistake("code-order", f"{text}, and must follow whole", "order")
            yield Suspect((mistake,), Reordered(self.stage, order))


class Segments(Codes):
    """How the collected bits are shared among the physical channels."""

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        for group, order in _in_turn(self.segments):
            text = (
                f"the codes are filled in turn, {counted(group, 'bit')} at a time, unlike in §4.5.5"
            )
            mistake = self.mistake("code-order", text, "order")
            yield Suspect((mistake,), Reordered(self.stage, np.argsort(order)))


def _in_turn(segments: tuple[int, ...]) -> Iterator[tuple[int, Indices]]:
    for group in (1, 2, 4, 6) if len(segments) > 1 else ():
        turns = np.concatenate([np.arange(size) // group for size in segments])
        yield group, np.argsort(turns, kind="stable")
