"""The turbo code's interleaver with any parameters, §4.2.3.2.3."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from math import gcd
from typing import Any, NamedTuple, Self

import numpy as np

from harq_golden.arrays import Indices
from harq_golden.coding.turbo_interleaver import (
    PRIMITIVE_ROOTS,
    SPECIAL_ROWS,
    USUAL_ROWS,
    prime_and_columns,
    row_order,
)

from .step import listed, resized

_PRIMES = (2, 3, 5, *PRIMITIVE_ROOTS)


class Matrix(NamedTuple):
    """None stands for what follows from the fields before it."""

    k: int
    rows: tuple[int, ...] | None = None
    p: int | None = None
    columns: int | None = None
    v: int | None = None
    steps: tuple[int, ...] | None = None
    """q, for the rows in the order in which they are read."""
    offset: int | None = None
    """What is taken from each column's number."""
    added: tuple[int, int] | None = None
    """The last two columns' numbers."""
    exchanges: bool | None = None
    inverse: bool = False

    def whole(self) -> Any:
        rows = self.rows or row_order(self.k)
        p = self.p or prime_and_columns(self.k, len(rows))[0]
        fitting = (n for n in range(p - 1, self.k + p) if self.k <= len(rows) * n)
        columns = self.columns or (p if 481 <= self.k <= 530 and p == 53 else next(fitting))
        derived = Matrix(
            *(self.k, rows, p, columns, PRIMITIVE_ROOTS[p], _steps(len(rows), p - 1)),
            *(int(columns == p - 1), (0, p), columns == p + 1 and self.k == len(rows) * columns),
        )
        return Matrix._make(d if own is None else own for own, d in zip(self, derived, strict=True))

    def order(self) -> Indices:
        k, rows, p, columns, v, steps, offset, added, exchanges, inverse = self.whole()
        powers = np.array([pow(v, j, p) for j in range(p - 1)])
        within = powers[np.outer(steps, np.arange(p - 1)) % (p - 1)] - offset
        within = np.hstack([within, np.tile(added, (len(rows), 1))])[:, :columns]
        if exchanges:
            last = int(np.argmax(rows))
            within[last, [0, -1]] = within[last, [-1, 0]]
        indices = (np.array(rows)[:, None] * columns + within).T.ravel()
        # A faulty matrix may prune too few or too many.
        order = resized(kept := indices[indices < k], max(k, len(kept)), 0)
        return np.argsort(order) if inverse else order

    def order_for(self, k: int) -> Indices:
        """Its faults are those of its own K alone."""
        return _order(self if k == self.k else Matrix(k))

    def variants(self) -> Iterator[tuple[str, object, object, Self]]:
        """With one parameter changed: its name, its value, the right one, and the matrix."""
        right = self.whole()
        count, p = len(right.rows), right.p
        heights = [n for n in {5, 10, 20, count - 1, count + 1} if self.k <= 258 * n]
        patterns = [tuple(range(count)), tuple(np.argsort(right.rows).tolist())]
        patterns += [tuple(reversed(range(n))) for n in heights] + [USUAL_ROWS, SPECIAL_ROWS]
        steps = [_steps(count, factors, least) for factors in (p - 1, 1) for least in (2, 3, 5, 7)]
        steps += [_steps(count, p - 1, 11), *(_steps(count, p + n) for n in (-2, 0, 1))]
        steps += [(first, *right.steps[1:]) for first in (0, 2)] + [(1,) * count]
        steps += [_steps(count + 1, p - 1)[1:], tuple(right.steps[row] for row in right.rows)]
        steps += [(1, *[n for n in range(7, 300) if gcd(n, p - 1) == 1][: count - 1])]
        choices: dict[str, tuple[str, Any]] = {
            "rows": ("the row pattern T", [*patterns, *_mistyped(right.rows)]),
            "p": ("the prime p", [n for n in PRIMITIVE_ROOTS if 2 * n > p]),
            "columns": ("the number of columns C", range(p - 2, p + 3)),
            "v": ("the primitive root v", range(p)),
            "steps": ("the sequence q", steps),
            "offset": ("what is taken from each column's number", (-1, 0, 1, 2)),
            "added": ("the last two columns", [(1, p), (-1, p), (p, 0), (0, 0), (0, p - 1)]),
            "exchanges": ("the exchange in the last row", (False, True)),
        }
        for field, (name, values) in choices.items():
            for value in values:
                if value != getattr(right, field):
                    yield name, value, getattr(right, field), self._replace(**{field: value})


_order = lru_cache(maxsize=16)(Matrix.order)


def worded(name: str, found: Any, expected: Any) -> str:
    if isinstance(found, tuple):
        if len(found) == len(expected):
            wrong = np.flatnonzero(np.not_equal(found, expected))
            if len(wrong) == 1:
                return worded(f"entry {wrong[0]} of {name}", found[wrong[0]], expected[wrong[0]])
        found, expected = listed(found), listed(expected)
    elif isinstance(found, bool):
        found, expected = ("made" if each else "left out" for each in (found, expected))
    return f"in the turbo interleaver {name} is {found}, and §4.2.3.2.3 gives {expected}"


def _steps(count: int, factors: int, least: int = 7) -> tuple[int, ...]:
    return (1, *(q for q in _PRIMES if q >= least and gcd(q, factors) == 1))[:count]


def _mistyped(rows: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """With any two entries exchanged."""
    for a, b in combinations(range(len(rows)), 2):
        yield (*rows[:a], rows[b], *rows[a + 1 : b], rows[a], *rows[b + 1 :])
