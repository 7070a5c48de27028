"""The turbo code's internal interleaver, TS 25.212 §4.2.3.2.3."""

from functools import lru_cache
from math import gcd

import numpy as np

from ..arrays import Indices, read_only
from ..errors import whole_number
from ..formats.format import MAX_CODE_BLOCK, MIN_CODE_BLOCK

PRIMITIVE_ROOTS = {
    p: next(v for v in range(2, p) if all(pow(v, order, p) > 1 for order in orders))
    for p in range(7, 258)
    if all(p % d for d in range(2, p))
    for orders in [[d for d in range(1, p - 1) if (p - 1) % d == 0]]
}
"""The least one of each prime."""
USUAL_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11)
SPECIAL_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10)


@lru_cache(maxsize=64)
def turbo_interleaver(size: int) -> Indices:
    """The input index of each output, for a code block of K = `size` bits."""
    k = whole_number("the code block size", size, MIN_CODE_BLOCK, MAX_CODE_BLOCK)
    pattern = row_order(k)
    rows = len(pattern)
    p, columns = prime_and_columns(k, rows)

    # Line i of `within` belongs to row T(i), whose step is q(i).
    steps = [1, *(q for q in PRIMITIVE_ROOTS if gcd(q, p - 1) == 1)][:rows]
    powers = np.array([pow(PRIMITIVE_ROOTS[p], j, p) for j in range(p - 1)])
    within = powers[np.outer(steps, np.arange(p - 1)) % (p - 1)]
    if columns == p - 1:
        within -= 1
    else:
        within = np.hstack([within, np.tile([0, p][: columns - p + 1], (rows, 1))])
    if columns == p + 1 and k == rows * columns:
        last_row = pattern.index(rows - 1)
        within[last_row, [0, p]] = within[last_row, [p, 0]]

    indices = (np.array(pattern)[:, None] * columns + within).T.ravel()
    return read_only(indices[indices < k])


def row_order(k: int) -> tuple[int, ...]:
    if k <= 159:
        return tuple(reversed(range(5)))
    if k <= 200 or 481 <= k <= 530:
        return tuple(reversed(range(10)))
    return SPECIAL_ROWS if 2281 <= k <= 2480 or 3161 <= k <= 3210 else USUAL_ROWS


def prime_and_columns(k: int, rows: int) -> tuple[int, int]:
    if 481 <= k <= 530:
        return 53, 53
    p = next(p for p in PRIMITIVE_ROOTS if k <= rows * (p + 1))
    return p, next(columns for columns in (p - 1, p, p + 1) if k <= rows * columns)
