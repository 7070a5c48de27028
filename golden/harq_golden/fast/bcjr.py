"""One max-log BCJR pass over many frames at once, in either width.

In 16 bits a branch metric is at most G = 2·255 + 1023 = 1533 from another. Any state is
three steps from any other, so state metrics lie within 3G of state 0's. Both recursions are
normalised at the same places, 8 steps apart. No sum exceeds 14G, or 11G + PENALTY, so none wraps.
"""

import numpy as np

from ..arrays import Indices
from ..coding.turbo_encoder import MEMORY
from .compiling import compiled, inlined
from .intrinsics import align_stack
from .lanes import (
    Masks,
    Rows,
    Vector,
    held,
    load,
    negative_lanes,
    prefetch,
    rounded_product,
    store,
    zero_lanes,
)
from .metrics import best, branches, crossing, forward, in_state_zero, keep, kept, shares
from .paths import impossible, likelier, ratio

Scaling = tuple[int, int]
"""The limit of an extrinsic value, and its scale times 2^15."""

_AHEAD = 16
"""Steps from asking for a row to using it. The CPU cannot foresee the interleaver."""


@compiled
def bcjr(
    known: Rows,
    systematic: Rows,
    parity: Rows,
    tail: Rows,
    order: Indices,
    scaling: Scaling,
    checkpoints: Rows,
    deciding: bool,
    ones: Masks,
    ties: Masks,
) -> None:
    """Step t decodes bit `order[t]`. `known` is systematic plus prior, and gets the new prior.

    If `deciding`, `ones` and `ties` get the lanes in which a bit's LLR is negative, and zero.
    The steps go in pairs, so that only every second step's forward metrics are kept.
    """

    def inputs(t: int) -> tuple[Vector, Vector]:
        return load(known, order[np.uintp(t)]), load(parity, t)

    def conclude(t: int, x: Vector, extrinsic: Vector) -> None:
        bit = np.uintp(order[np.uintp(t)])
        if deciding:
            ones[bit], ties[bit] = negative_lanes(x + extrinsic), zero_lanes(x + extrinsic)
        store(known, bit, load(systematic, bit) + scaled(extrinsic, scaling))

    align_stack()
    alpha = beta = in_state_zero(impossible(load(checkpoints, 0)))
    pairs = len(order) // 2
    for pair in range(pairs):
        keep(checkpoints, pair, alpha)
        for step in range(2):
            prefetch(known, order[np.uintp(min(2 * pair + step + _AHEAD, len(order) - 1))])
            x, z = inputs(2 * pair + step)
            alpha = forward(alpha, x, z, 2 * pair + step)

    for t in range(MEMORY - 1, -1, -1):
        beta = best(*branches(beta, load(tail, 2 * t), load(tail, 2 * t + 1)), len(order) + t)
    if len(order) % 2:
        x, z = inputs(2 * pairs)
        zero, one = crossing(alpha, beta, z)
        conclude(2 * pairs, x, ratio(zero, one))
        beta = best(*branches(beta, x, z), 2 * pairs)

    for pair in range(pairs - 1, -1, -1):
        t = 2 * pair
        for step in range(2):
            soon = order[np.uintp(max(t - _AHEAD, 0) + step)]
            prefetch(known, soon)
            prefetch(systematic, soon)
        (x, z), (next_x, next_z) = inputs(t), inputs(t + 1)
        alpha = kept(checkpoints, pair)
        then_zero, then_one = branches(beta, next_x, next_z)
        zero_zero, one_zero = crossing(alpha, then_zero, z)
        zero_one, one_one = crossing(alpha, then_one, z)
        conclude(t, x, ratio(likelier(zero_zero, zero_one), likelier(one_zero, one_one)))
        (if_zero, if_one), (next_if_zero, next_if_one) = shares(x), shares(next_x)
        zero = likelier(zero_zero + if_zero, one_zero + if_one)
        one = likelier(zero_one + if_zero, one_one + if_one)
        # Each path has its share of the next x. Given the other's too, it cancels.
        conclude(t + 1, next_x, ratio(zero + next_if_one, one + next_if_zero))
        beta = best(*branches(best(then_zero, then_one, t + 1), x, z), t)


@inlined
def scaled(extrinsic: Vector, scaling: Scaling) -> Vector:
    limit, fraction = scaling
    return rounded_product(held(extrinsic, limit), fraction)
