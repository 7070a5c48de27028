"""The modem's decoder, compiled: a code block of another frame in each lane.

Its branch metrics and its penalty are below those of `bcjr`, so no sum wraps here either.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Indices, Integers
from ..coding.trellis import STATES
from ..coding.turbo_encoder import MEMORY
from ..coding.turbo_interleaver import turbo_interleaver
from ..constellation.fixed_point import FixedPoint
from ..formats.format import Format
from ..modem import (
    KNOWN_LIMITS,
    SURE,
    USUAL_ITERATIONS,
    WINDOW,
    ModemDecoded,
    decoder_input,
    verdict,
)
from .compiling import compiled
from .lanes import (
    LANES,
    Masks,
    Rows,
    across_lanes,
    empty_rows,
    larger,
    load,
    negative_lanes,
    smaller,
    splat,
    store,
    zero_lanes,
)
from .metrics import at_rest, best, branches, forward, keep, kept, likeliest


def decode_modem_compiled(
    soft_values: ArrayLike,
    fmt: Format,
    *,
    fixed_point: FixedPoint | None = None,
    iterations: int = USUAL_ITERATIONS,
    early_stop: bool = True,
    signed: bool = False,
) -> ModemDecoded:
    """Exactly `decode_modem`. It is fastest on the transpose of a (N_TTI, frames) array."""
    soft, width = decoder_input(soft_values, fmt, fixed_point, iterations, signed)
    limit, k, blocks = 2 ** (width - 1) - 1, fmt.code_block_size, fmt.code_blocks
    by_frame = across_lanes(soft.astype(np.int16)).clip(-limit, limit)
    by_frame[: 3 * fmt.fillers : 3] = limit
    frames, groups = soft.size // fmt.n_tti, by_frame.shape[1] // LANES
    coded = by_frame.reshape(blocks, fmt.n_tti // blocks, groups, LANES)

    # Each encoder's tail follows the code block, at places of its own.
    tails = k + np.arange(2 * MEMORY).reshape(2, MEMORY)
    orders = np.hstack([np.stack([np.arange(k), turbo_interleaver(k)]), tails])
    systematic = np.r_[: 3 * k : 3, 3 * k : 3 * k + 4 * MEMORY : 2]
    parities = np.hstack([systematic[:k] + np.array([[1], [2]]), systematic[tails] + 1])
    scratch = empty_rows(WINDOW * STATES), empty_rows(2, ((k + MEMORY) // WINDOW + 2) * STATES)
    masks = np.empty((blocks, k + 1, groups), f"<u{LANES // 8}")
    used = np.zeros((blocks, groups, LANES), np.int64)
    settings = KNOWN_LIMITS[width], SURE[width], int(iterations), bool(early_stop)
    for block, group in np.ndindex(blocks, groups):
        own, count = coded[block, :, group], min(LANES, frames - group * LANES)
        given = own.take(systematic, axis=0), own.take(parities, axis=0), orders, *settings
        masks[block, :, group] = _iterate(*given, used[block, group, :count], *scratch)

    lanes = np.unpackbits(masks.view(np.uint8), axis=-1, count=frames, bitorder="little")
    flags, used = lanes.transpose(2, 0, 1), used.reshape(blocks, groups * LANES).T[:frames]
    return verdict(flags[..., :k], flags[..., k] == 1, used, fmt, soft.shape[:-1])


@compiled
def _iterate(
    systematic: Rows,
    parities: Rows,
    orders: Indices,
    limit: int,
    sure: int,
    iterations: int,
    early_stop: bool,
    used: Integers,
    window: Rows,
    boundaries: Rows,
) -> Masks:
    """The lanes in which each bit is 1, and then those with an undecided one. Counts in `used`."""
    k = orders.shape[1] - MEMORY
    known, ones, result = systematic.copy(), np.empty(k + 1, np.int64), np.zeros(k + 1, np.int64)
    for t in range(k):
        ones[t] = negative_lanes(load(systematic, t))
    boundaries[:] = 0
    running = (1 << len(used)) - 1
    for _ in range(iterations):
        unsettled = 0
        for half in range(2):
            inputs = known, systematic, parities[half], orders[half], limit, sure
            unsettled |= _pass(*inputs, window, boundaries[half], ones)
        for t in range(k + 1):
            result[t] = result[t] & ~running | ones[t] & running
        for lane in range(len(used)):
            used[lane] += running >> lane & 1
        if early_stop:
            running &= unsettled
        if not running:
            break
    return result


@compiled
def _pass(
    known: Rows,
    systematic: Rows,
    parity: Rows,
    order: Indices,
    limit: int,
    sure: int,
    window: Rows,
    boundaries: Rows,
    ones: Masks,
) -> int:
    """Renews `known` and `ones`, and returns the lanes with a decision changed or in doubt."""
    k, unsettled, ties = len(order) - MEMORY, 0, 0
    alpha, margin = at_rest(limit + 1), splat(sure)
    keep(boundaries, (len(order) - 1) // WINDOW + 1, alpha)
    for number, start in enumerate(range(0, len(order), WINDOW)):
        end = min(start + WINDOW, len(order))
        for t in range(start, end):
            keep(window, t - start, alpha)
            alpha = forward(alpha, load(known, order[np.uintp(t)]), load(parity, t), t)
        beta = kept(boundaries, number + 1)
        for t in range(end - 1, start - 1, -1):
            bit = np.uintp(order[np.uintp(t)])
            x, before = load(known, bit), kept(window, t - start)
            if_zero, if_one = branches(beta, x, load(parity, t))
            posterior = likeliest(before, if_zero) - likeliest(before, if_one)
            beta = best(if_zero, if_one, t)
            if t < k:
                unsettled |= ones[bit] ^ negative_lanes(posterior)
                unsettled |= negative_lanes(posterior - margin) ^ negative_lanes(posterior + margin)
                ones[bit], ties = negative_lanes(posterior), ties | zero_lanes(posterior)
                # Beyond this the sum saturates anyway, and three times it would wrap.
                e = smaller(larger(posterior - x, splat(-2 * limit)), splat(2 * limit))
                scaled = e + e + e + splat(2) + (e >> splat(15)) >> splat(2)
                total = load(systematic, bit) + scaled
                store(known, bit, smaller(larger(total, splat(-limit)), splat(limit)))
        keep(boundaries, number, beta)
    ones[k] = ties
    return unsettled
