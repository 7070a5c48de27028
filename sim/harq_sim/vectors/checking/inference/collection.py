"""Bit collection, and the other orders in which three streams may be sent."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple, Self

import numpy as np

from harq_golden.arrays import Indices
from harq_golden.mapping.rate_matching import STREAM_NAMES

from .step import listed

RECTANGLE, CODED_ORDER, IN_TURN = "in a rectangle", "in coded order", "in turn"
_WHOLE = "one whole stream after another"
_RECTANGLES = {
    "low": "the systematic bits fill the last rows of the rectangle, and not the first",
    "late": "the N_c columns with one more systematic bit come last, and not first",
    "read_by_rows": "the rectangle is read by rows, and not by columns",
    "systematic_by_rows": "the systematic bits are written by rows, and not by columns",
    "parity_by_rows": "the parity bits are written by rows, and not by columns",
    "parity_apart": "the parity streams follow each other whole, and do not alternate",
}


class Collection(NamedTuple):
    kind: str
    turns: tuple[int, ...]
    rows: int
    faults: frozenset[str] = frozenset()

    def order(self, triples: Sequence[Indices]) -> Indices:
        """For each collected bit, its index in the streams laid end to end."""
        ranks, counts = np.argsort(self.turns), [len(each) for each in triples]
        keys = [3 * np.arange(count) + rank for count, rank in zip(counts, ranks, strict=True)]
        if self.kind == CODED_ORDER:
            keys = [3 * each + rank for each, rank in zip(triples, ranks, strict=True)]
        if self.kind == _WHOLE or "parity_apart" in self.faults:
            keys = [np.full(count, rank) for count, rank in zip(counts, ranks, strict=True)]
        order = np.argsort(np.concatenate(keys), kind="stable")
        return self._in_rectangle(order, counts[0]) if self.kind == RECTANGLE else order

    def _in_rectangle(self, order: Indices, systematic: int) -> Indices:
        columns = len(order) // self.rows
        column, row = np.indices((columns, self.rows))
        n_r, n_c = divmod(systematic, columns)
        cells = row < n_r + (column < n_c)
        cells = cells[:: -1 if "late" in self.faults else 1, :: -1 if "low" in self.faults else 1]
        filled = np.empty(cells.shape, int)
        for name, own, bits in (
            ("systematic", cells, np.arange(systematic)),
            ("parity", ~cells, order[order >= systematic]),
        ):
            if f"{name}_by_rows" in self.faults:
                filled.T[own.T] = bits
            else:
                filled[own] = bits
        return filled.ravel("F" if "read_by_rows" in self.faults else "C")

    def place(self, position: Indices, systematic: Any, n_data: int) -> tuple[Any, Any]:
        """The stream of a bit, and its number there, or −1 if there is no closed form for it."""
        if self.kind == IN_TURN:
            j, turn = np.divmod(position, 3)
            all_last = j < np.minimum(systematic, (n_data - systematic) // 2)
            return np.array(self.turns)[turn], np.where(all_last, j, -1)
        column, row = np.divmod(position, self.rows)
        n_r, n_c = np.divmod(systematic, n_data // self.rows)
        before, here = column * n_r + np.minimum(column, n_c), n_r + (column < n_c)
        pair, turn = np.divmod(position - before - here, 2)
        stream = np.where(row < here, 0, np.array(self.turns)[1 + turn])
        return stream, np.where(row < here, before + row, pair)

    def position(self, stream: int, j: Indices, systematic: Any, n_data: int) -> Any:
        """The inverse of `place`, for a rectangle."""
        n_r, n_c = np.divmod(systematic, n_data // self.rows)
        # The stream's cells in each of the first N_c columns, and after.
        early, late = n_r + 1, n_r
        if stream:
            j = 2 * j + self.turns.index(stream) - 1
            early, late = self.rows - early, self.rows - late
        is_early = j < n_c * early
        cells = np.where(is_early, early, late)
        column, row = np.divmod(np.where(is_early, j, j - n_c * early), np.maximum(cells, 1))
        return self.rows * (column + n_c * ~is_early) + row + (self.rows - cells) * (stream > 0)

    def variants(self, n_data: int) -> Iterator[tuple[str, Self]]:
        for kind in CODED_ORDER, IN_TURN, _WHOLE:
            for turns in permutations(range(3)):
                names = listed(STREAM_NAMES[n] for n in turns)
                yield f"the streams are sent {kind} ({names})", type(self)(kind, turns, self.rows)
        if self.kind == RECTANGLE:
            for fault, text in _RECTANGLES.items():
                yield text, self._replace(faults=self.faults | {fault})
            both = self.faults | {"systematic_by_rows", "parity_by_rows"}
            yield "the rectangle is written by rows, and not by columns", self._replace(faults=both)
        for rows in range(1, 9):
            if n_data % rows == 0 and (rows, RECTANGLE) != (self.rows, self.kind):
                yield f"the rectangle has {rows} rows", type(self)(RECTANGLE, (0, 2, 1), rows)
