"""One max-log BCJR pass over many frames at once, in 16 bits.

A branch metric is at most G = 2·INPUT_LIMIT + EXTRINSIC_LIMIT = 1533 from another. Any state is
three steps from any other, so state metrics lie within 3G of state 0's. Both recursions are
normalised at the same places, 8 steps apart. No sum exceeds 14G, or 11G + PENALTY, so none wraps.
"""

import numpy as np

from ..arrays import Indices
from ..coding.turbo_encoder import MEMORY
from .compiling import compiled, inlined
from .integer import EXTRINSIC_LIMIT, SCALE_BITS
from .lanes import (
    Masks,
    Rows,
    Shorts,
    larger,
    load,
    negative_lanes,
    prefetch,
    rounded_product,
    smaller,
    splat,
    store,
    zero_lanes,
)
from .metrics import PENALTY, at_rest, best, branches, crossing, forward, keep, kept

_AHEAD = 16
"""Steps from asking for a row to using it. The CPU cannot foresee the interleaver."""


@compiled
def bcjr(
    known: Rows,
    systematic: Rows,
    parity: Rows,
    tail: Rows,
    order: Indices,
    factor: int,
    checkpoints: Rows,
    deciding: bool,
    ones: Masks,
    ties: Masks,
) -> None:
    """Step t decodes bit `order[t]`. `known` is systematic plus prior, and gets the new prior.

    If `deciding`, `ones` and `ties` get the lanes in which a bit's LLR is negative, and zero.
    The steps go in pairs, so that only every second step's forward metrics are kept.
    """

    def inputs(t: int) -> tuple[Shorts, Shorts]:
        return load(known, order[np.uintp(t)]), load(parity, t)

    def conclude(t: int, x: Shorts, extrinsic: Shorts) -> None:
        bit = np.uintp(order[np.uintp(t)])
        if deciding:
            ones[bit], ties[bit] = negative_lanes(x + extrinsic), zero_lanes(x + extrinsic)
        store(known, bit, load(systematic, bit) + scaled(extrinsic, factor))

    alpha, pairs = at_rest(PENALTY), len(order) // 2
    for pair in range(pairs):
        keep(checkpoints, pair, alpha)
        for step in range(2):
            prefetch(known, order[np.uintp(min(2 * pair + step + _AHEAD, len(order) - 1))])
            x, z = inputs(2 * pair + step)
            alpha = forward(alpha, x, z, 2 * pair + step)

    beta = at_rest(PENALTY)
    for t in range(MEMORY - 1, -1, -1):
        beta = best(*branches(beta, load(tail, 2 * t), load(tail, 2 * t + 1)), 0)
    if len(order) % 2:
        x, z = inputs(2 * pairs)
        zero, one = crossing(alpha, beta, z)
        conclude(2 * pairs, x, zero - one)
        beta = best(*branches(beta, x, z), 0)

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
        conclude(t, x, larger(zero_zero, zero_one) - larger(one_zero, one_one))
        posterior = larger(zero_zero + x, one_zero) - larger(zero_one + x, one_one)
        conclude(t + 1, next_x, posterior - next_x)
        beta = best(*branches(best(then_zero, then_one, t + 1), x, z), t)


@inlined
def scaled(extrinsic: Shorts, factor: int) -> Shorts:
    held = smaller(larger(extrinsic, splat(-EXTRINSIC_LIMIT)), splat(EXTRINSIC_LIMIT))
    # The largest fraction, 1 − 2^−15, leaves so small a value as it is.
    return rounded_product(held, splat(min(factor << 15 - SCALE_BITS, 2**15 - 1)))
