"""One max-log BCJR pass over many frames at once, in 16 bits.

A branch metric is at most G = 2·INPUT_LIMIT + EXTRINSIC_LIMIT = 1533 from another. Any state is
three steps from any other, so state metrics lie within 3G of state 0's, and they drift by at
most 4G between normalisations. No sum exceeds 15G, or 12G − _IMPOSSIBLE, so none wraps.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices
from ..coding.turbo_encoder import MEMORY
from .compiling import compiled, inlined
from .integer import EXTRINSIC_LIMIT, SCALE_BITS
from .lanes import (
    Rows,
    Shorts,
    high_half,
    larger,
    load,
    negative_lanes,
    smaller,
    splat,
    store,
    zero_lanes,
)

Masks = NDArray[np.int64]
"""One bit for each lane."""
_Metrics = tuple[Shorts, ...]

STATES = 2**MEMORY
WINDOW = 32
"""The forward metrics are kept once a window, and then computed again into the nearest cache."""

_NORMALISE_EVERY = 4
_IMPOSSIBLE = -10_000  # Below −6G, which no path makes up for.


@compiled
def bcjr(
    known: Rows,
    systematic: Rows,
    parity: Rows,
    tail: Rows,
    order: Indices,
    factor: int,
    checkpoints: Rows,
    window: Rows,
    deciding: bool,
    ones: Masks,
    ties: Masks,
) -> None:
    """Step t decodes bit `order[t]`. `known` is systematic plus prior, and gets the new prior.

    If `deciding`, `ones` and `ties` get the lanes in which a bit's LLR is negative, and zero.
    """
    last_window = (len(order) - 1) // WINDOW
    alpha = _at_rest()
    for number in range(last_window):
        _keep(checkpoints, number, alpha)
        for t in range(number * WINDOW, (number + 1) * WINDOW):
            alpha = _forward(alpha, load(known, order[np.uintp(t)]), load(parity, t), t)
    _keep(checkpoints, last_window, alpha)

    beta = _at_rest()
    for t in range(MEMORY - 1, -1, -1):
        beta = _best(*_branches(beta, load(tail, 2 * t), load(tail, 2 * t + 1)), 0)

    for number in range(last_window, -1, -1):
        start, end = number * WINDOW, min((number + 1) * WINDOW, len(order))
        alpha = _kept(checkpoints, number)
        for t in range(start, end):
            _keep(window, t - start, alpha)
            alpha = _forward(alpha, load(known, order[np.uintp(t)]), load(parity, t), t)
        for t in range(end - 1, start - 1, -1):
            bit = np.uintp(order[np.uintp(t)])
            x = load(known, bit)
            if_zero, if_one = _branches(beta, x, load(parity, t))
            alpha = _kept(window, t - start)
            posterior = _likeliest(alpha, if_zero) - _likeliest(alpha, if_one)
            beta = _best(if_zero, if_one, t)
            if deciding:
                ones[bit], ties[bit] = negative_lanes(posterior), zero_lanes(posterior)
            store(known, bit, load(systematic, bit) + _scaled(posterior - x, factor))


@inlined
def _at_rest() -> _Metrics:
    no = splat(_IMPOSSIBLE)
    return splat(0), no, no, no, no, no, no, no


# A branch gains x if its input bit is 0, and z if its parity bit is 0.
@inlined
def _forward(a: _Metrics, x: Shorts, z: Shorts, t: int) -> _Metrics:
    xz = x + z
    by_zero = a[0] + xz, a[4] + xz, a[1] + x, a[5] + x, a[6] + x, a[2] + x, a[7] + xz, a[3] + xz
    by_one = a[4], a[0], a[5] + z, a[1] + z, a[2] + z, a[6] + z, a[3], a[7]
    return _best(by_zero, by_one, t + 1)


@inlined
def _branches(b: _Metrics, x: Shorts, z: Shorts) -> tuple[_Metrics, _Metrics]:
    """The metric of the rest of the block from each state, for an input of 0 and of 1."""
    xz = x + z
    if_zero = b[0] + xz, b[2] + x, b[5] + x, b[7] + xz, b[1] + xz, b[3] + x, b[4] + x, b[6] + xz
    if_one = b[1], b[3] + z, b[4] + z, b[6], b[0], b[2] + z, b[5] + z, b[7]
    return if_zero, if_one


@inlined
def _best(p: _Metrics, q: _Metrics, t: int) -> _Metrics:
    a, b, c, d = larger(p[0], q[0]), larger(p[1], q[1]), larger(p[2], q[2]), larger(p[3], q[3])
    e, f, g, h = larger(p[4], q[4]), larger(p[5], q[5]), larger(p[6], q[6]), larger(p[7], q[7])
    if t % _NORMALISE_EVERY:
        return a, b, c, d, e, f, g, h
    return a - a, b - a, c - a, d - a, e - a, f - a, g - a, h - a


@inlined
def _likeliest(a: _Metrics, b: _Metrics) -> Shorts:
    low = larger(larger(a[0] + b[0], a[1] + b[1]), larger(a[2] + b[2], a[3] + b[3]))
    high = larger(larger(a[4] + b[4], a[5] + b[5]), larger(a[6] + b[6], a[7] + b[7]))
    return larger(low, high)


@inlined
def _scaled(extrinsic: Shorts, factor: int) -> Shorts:
    held = smaller(larger(extrinsic, splat(-EXTRINSIC_LIMIT)), splat(EXTRINSIC_LIMIT))
    if factor == 2**SCALE_BITS:
        return held
    doubled = high_half(held << splat(17 - SCALE_BITS), splat(factor))
    return doubled + splat(1) >> splat(1)


@inlined
def _keep(rows: Rows, place: int, metrics: _Metrics) -> None:
    for state in range(STATES):
        store(rows, place * STATES + state, metrics[state])


@inlined
def _kept(rows: Rows, place: int) -> _Metrics:
    n = place * STATES
    low = load(rows, n), load(rows, n + 1), load(rows, n + 2), load(rows, n + 3)
    return (*low, load(rows, n + 4), load(rows, n + 5), load(rows, n + 6), load(rows, n + 7))
