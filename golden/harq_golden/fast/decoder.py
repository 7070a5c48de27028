"""The compiled turbo decoder: frames go through it in the lanes of vectors, or else alone."""

from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Bits, Indices, as_vectors
from ..coding.scrambling import scramble_block
from ..coding.turbo_decoder import check_settings
from ..coding.turbo_interleaver import turbo_interleaver
from ..formats.format import CRC_BITS, Format
from ..receiver import Decoded
from ..signs import as_coded_llrs
from .alone import KNOWN, empty_frame, iterate_alone, quantise_frame
from .bcjr import Scaling
from .compiling import compiled
from .integer import SCALE_BITS, as_reals, scale_factor
from .lanes import LANES, Masks, across_lanes, lanes_of
from .screening import have_signs, level_scales
from .together import empty_lanes, iterate_together, quantise_lanes
from .widths import Width, width_of

# A frame alone takes as long as so many lanes, if it had so many more bits.
_LANES_FOR_ONE, _SETTING_UP = 5, 150
_POOL = 4
"""So many vectors refill each other's lanes. More of them would leave the cache."""


def decode_compiled(
    coded_llrs: ArrayLike,
    fmt: Format,
    *,
    iterations: int = 8,
    extrinsic_scale: float = 1.0,
    early_stop: bool = True,
    signed: bool = False,
    width: int = 16,
) -> Decoded:
    """Exactly the decisions of `decode_integer`, on (..., N_TTI) LLRs.

    A batch is fastest as the transpose of a (N_TTI, frames) float32 array, in multiples of 32,
    or of 64 for a `width` of 8 bits.
    """
    check_settings(iterations, extrinsic_scale)
    # The largest fraction, 1 − 2^−15, leaves so small a value as it is.
    fraction = min(scale_factor(extrinsic_scale) << 15 - SCALE_BITS, 2**15 - 1)
    plan = _plan(fmt, width_of(width))
    scaling = plan.width.extrinsic_limit, fraction
    check = partial(as_coded_llrs, coded_llrs, fmt, signed, decode_compiled)
    llrs = coded_llrs if _are_reals(coded_llrs, fmt.n_tti) else as_reals(check())
    batch, by_frame = llrs.shape[:-1], llrs.reshape(-1, llrs.shape[-1])
    frames = len(by_frame)
    columns = across_lanes(by_frame, plan.lanes if frames > plan.few else 1)
    if llrs is coded_llrs and not have_signs(columns, frames):
        check()
    bits = _decisions(columns, frames, plan, int(iterations), scaling, bool(early_stop))
    return Decoded(bits[:-1].T.reshape(*batch, fmt.tb_size), (bits[-1] == 1).reshape(batch))


def _are_reals(llrs: object, length: int) -> TypeGuard[NDArray[Any]]:
    """Whether compiled code can read them as they are."""
    return type(llrs) is np.ndarray and llrs.shape[-1:] == (length,) and llrs.dtype in ("f4", "f8")


class _Plan(NamedTuple):
    width: Width
    lanes: int
    blocks: int
    k: int
    fillers: int
    orders: Indices
    """The order in which each encoder reads a code block, and the inverse of the second."""
    scrambler: Masks
    """The lanes that scrambling inverts."""
    few: int
    """So many frames take less time one after another than a vector does."""


@lru_cache(maxsize=16)
def _plan(fmt: Format, width: Width) -> _Plan:
    k, zeros = fmt.code_block_size, np.zeros(fmt.tb_size + CRC_BITS, np.uint8)
    order, inverted = turbo_interleaver(k), scramble_block(zeros, fmt.channel)
    orders = np.stack([np.arange(k), order, np.argsort(order)])
    few = max(1, LANES * k // (_LANES_FOR_ONE * (k + _SETTING_UP))) if width.bits == 16 else 0
    sizes = width, lanes_of(f"int{width.bits}"), fmt.code_blocks, k, fmt.fillers
    return _Plan(*sizes, orders, -inverted.astype(np.int64), few)


def _decisions(
    llrs: NDArray[Any],
    frames: int,
    plan: _Plan,
    iterations: int,
    scaling: Scaling,
    early_stop: bool,
) -> Bits:
    """(tb_size + 1, frames): each payload, and whether it passes the CRC."""
    width, lanes, blocks, k, fillers, orders, scrambler, few = plan
    scales, alone = level_scales(llrs, 3 * fillers, tuple(width)), empty_frame(blocks, k)
    bits = np.empty((len(scrambler) - CRC_BITS + 1, frames), np.uint8)
    settings, pool = (orders, scrambler, scaling, early_stop), _POOL if early_stop else 1
    # Leaving its vector costs a frame an iteration or two, so fewer do than start alone.
    stragglers = -(-few // 3)
    if frames > few:
        pooled, checkpoints = empty_lanes(min(pool, -(-frames // lanes)), blocks, k, width.bits)
    for first in range(0, frames, pool * lanes):
        count, left = min(pool * lanes, frames - first), iterations
        results = np.zeros((-(-count // lanes), len(bits)), np.int64)
        if count > few:
            streams = pooled[: len(results)]
            _require(quantise_lanes(llrs, scales, first, fillers, width.input_limit, streams), llrs)
            together = streams, checkpoints, count, stragglers, iterations
            places, left = iterate_together(*together, *settings, results)
            rest = places.tolist()
        else:
            rest = [(frame, None, None) for frame in range(count)]
        for frame, vector, lane in rest:
            _require(quantise_frame(llrs, scales, first + frame, fillers, orders, alone), llrs)
            if left < iterations:
                alone[:, 0, KNOWN, :k] = streams[vector, :, 3 * k : 4 * k, lane]
            iterate_alone(alone, frame % lanes, left, *settings, results[frame // lanes])
        _unpack(results, lanes, first, count, bits)
    return bits


def _require(finite: bool, llrs: NDArray[Any]) -> None:
    """Quantising reads each value anyway, and so saves this check a pass of its own."""
    if not finite:
        as_vectors(llrs, "coded LLRs")


@compiled
def _unpack(results: Masks, lanes: int, first: int, count: int, bits: Bits) -> None:
    for vector in range(len(results)):
        start, used = first + vector * lanes, min(lanes, count - vector * lanes)
        for n in range(len(bits)):
            mask = results[vector, n]
            for lane in range(used):
                bits[n, np.uintp(start + lane)] = mask >> lane & 1
