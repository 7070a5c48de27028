"""The iterations of one frame alone in 16 bits, for frames too few to pay for a vector of them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices
from ..coding.trellis import STATES
from ..coding.turbo_encoder import MEMORY
from .bcjr import Scaling, scaled
from .butterflies import STRIDE, approach, both_at_rest, depart, load_ends, store_ends
from .compiling import compiled
from .lanes import LANES, Masks, load, store
from .paths import PENALTY
from .settling import deliver, failing_lanes
from .widths import WIDTHS

Values = NDArray[np.int16]

SYSTEMATIC, PARITY, KNOWN = range(3)
_INPUT_LIMIT = WIDTHS[16].input_limit


def empty_frame(blocks: int, k: int) -> Values:
    """Each code block's three streams for each encoder, with room for a tail, in whole vectors."""
    return np.empty((blocks, 2, 3, -(-(k + MEMORY) // LANES) * LANES), np.int16)


@compiled
def quantise_frame(
    llrs: NDArray[Any], scales: NDArray[Any], frame: int, fillers: int, orders: Indices, out: Values
) -> bool:
    """Fill an `empty_frame` from a column of `llrs`, and say if that is finite."""
    k, soft, finite = orders.shape[1], np.empty(len(llrs), np.int16), True
    first, second, limit = scales[0, frame], scales[1, frame], llrs.dtype.type(_INPUT_LIMIT)
    for n in range(len(llrs)):
        finite &= np.isfinite(llrs[n, frame])
        soft[n] = np.rint(min(max(llrs[n, frame] * first * second, -limit), limit))
    for t in range(fillers):
        soft[3 * t] = _INPUT_LIMIT
    for block in range(len(out)):
        coded = soft[block * (len(llrs) // len(out)) :]
        for half in range(2):
            own, tail = out[block, half], coded[3 * k + 2 * MEMORY * half :]
            for t in range(k):
                own[SYSTEMATIC, t] = own[KNOWN, t] = coded[np.uintp(3 * orders[half, t])]
                own[PARITY, t] = coded[np.uintp(3 * t + 1 + half)]
            # After the tail come certain zeros, which leave the backward metrics at rest.
            for t in range(own.shape[1] - k):
                x, z = (tail[2 * t], tail[2 * t + 1]) if t < MEMORY else (PENALTY, 0)
                own[SYSTEMATIC, k + t], own[KNOWN, k + t], own[PARITY, k + t] = x, x, z
    return finite


@compiled
def iterate_alone(
    streams: Values,
    lane: int,
    iterations: int,
    orders: Indices,
    scrambler: Masks,
    scaling: Scaling,
    early_stop: bool,
    result: Masks,
) -> None:
    """Put the frame's decisions into that lane of `result`."""
    (blocks, _, _, steps), k = streams.shape, orders.shape[1]
    ones, ties = np.empty(blocks * k, np.int64), np.empty(blocks * k, np.int64)
    posterior, passed_on = np.empty(steps, np.int16), np.empty(steps, np.int16)
    kept = np.empty(steps * STATES, np.int16)
    for left in range(iterations - 1, -1, -1):
        checking = early_stop or not left
        for block in range(blocks):
            for half in range(2):
                own, other = streams[block, half], streams[block, 1 - half, KNOWN]
                known, systematic, order = own[KNOWN], own[SYSTEMATIC], orders[1 + half]
                _bcjr(known, own[PARITY], kept, posterior)
                for row in range(steps // LANES):
                    prior = scaled(load(posterior, row) - load(known, row), scaling)
                    store(passed_on, row, load(systematic, row) + prior)
                for t in range(k):
                    other[t] = passed_on[np.uintp(order[t])]
            if checking:
                for t in range(k):
                    llr, bit = posterior[np.uintp(orders[2, t])], np.uintp(block * k + t)
                    ones[bit], ties[bit] = -np.int64(llr < 0), -np.int64(llr == 0)
        if checking:
            failing = failing_lanes(ones, ties, scrambler)
            if not (failing and left):
                return deliver(ones, failing, np.intp(0), np.intp(1), lane, result)


@compiled
def _bcjr(known: Values, parity: Values, kept: Values, posterior: Values) -> None:
    """One pass from both ends at once. The bounds of `bcjr` hold as far as the tail."""
    metrics, strides = both_at_rest(), len(known) // STRIDE
    for ahead in range(strides):
        behind = strides - 1 - ahead
        x, z = load_ends(known, ahead, behind), load_ends(parity, ahead, behind)
        if ahead < behind:
            metrics = approach(metrics, x, z, kept, ahead)
        else:
            metrics, llrs = depart(metrics, x, z, kept, behind)
            store_ends(posterior, ahead, behind, llrs)
